#pragma once

#include "rules/categories.hpp"
#include "rules/directions.hpp"
#include "rules/folding.hpp"
#include "searches/search.hpp"

namespace fastswarm::detail {

/// The covariance matrix adaptation evolution strategy with negative weights (Hansen 2016),
/// sampled through a Cholesky factor (Krause, Arbones and Igel 2016). Beyond
/// largest_dense_dimension it keeps a diagonal (Ros and Hansen 2008) and a few Directions.
///
/// Its samples are the swarm's positions. It works on the variables that are not fixed, each
/// in a unit of its own.
class RefinementSearch final : public Search {
 public:
  explicit RefinementSearch(const Ground& ground);
  static bool suits(const Ground& ground) {
    return ground.method.refinement && Search::suits(ground);
  }

  /// Starts from the better half of the personal bests, or with a focus below 1 at the best.
  bool start(const Standing& standing) override;
  bool review(const Standing& standing) override;
  bool is_settled() const override { return ground_.watch.stalled() || exhausted_; }
  std::optional<Optimum> minimum() const override;
  /// The largest standard deviation of a continuous variable.
  double reach() const override;

  void begin(const Progress&) override;
  void propose(std::size_t first, std::size_t last) override;
  void transfer(Archive archive) override;

 private:
  bool finish_sweep() override;
  void set_rates();
  double first_focus(const Standing& standing) const;
  bool left_leader_unpolished(const Standing& standing) const;
  /// Starts again with short steps at the leader, and with shorter ones each time. That is how a
  /// good x0, or a lucky point in a narrow basin, gets polished.
  void return_to_leader();
  /// Forgets all that was learned, except the mean.
  void reset(double sigma);
  double variance(std::size_t k) const { return covariance_[dense_ ? k : 0][k]; }
  /// Of variable k along the unfolded line, in the user's units.
  double deviation(std::size_t k) const { return sigma_ * std::sqrt(variance(k)) * units_[k]; }
  void limit_steps();
  void draw_steps();
  void set_scales();
  void adapt_covariance(std::span<const std::uint32_t> order, bool path_grew);
  void factorise();

  Categories categories_{space_};
  Folding mean_;
  std::size_t size_;
  bool dense_;

  Numbers weights_;  ///< by rank; negative for the worse half
  double effective_ = 0, step_rate_ = 0, damping_ = 0, path_rate_ = 0;
  double rank_one_rate_ = 0, rank_mu_rate_ = 0;

  Row units_, step_path_, path_;
  Row scales_;   ///< from a row of steps_ to the user's units
  Row stretch_;  ///< keeps the steps of integers from vanishing
  Matrix covariance_, factor_;
  Directions directions_;
  Matrix normals_;
  Matrix steps_;                      ///< one row per sample, and a last one as room for the path
  std::vector<std::uint32_t> order_;  ///< of the generation that has just ended
  double sigma_ = 1;
  std::int64_t generation_ = 0;
  bool exhausted_ = false;  ///< whether rounding has put an end to progress
  std::int64_t returns_ = 0;
};

}  // namespace fastswarm::detail
