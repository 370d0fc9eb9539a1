#pragma once

#include "rules/evidence.hpp"
#include "stages/stage.hpp"

namespace fastswarm::detail {

/// Ends a noisy run. Repeated evaluations halve the candidates until one is left (Karnin, Koren and
/// Somekh 2013), and fresh ones then measure it, so that its mean owes nothing to luck. With
/// outputs, the candidates of each round are those that all the evidence so far speaks for.
class Retest final : public Stage {
 public:
  /// The candidates come in order of promise, point after point.
  Retest(const Scene& scene, Numbers candidates, std::int64_t evaluations,
         Evidence* evidence = nullptr);

  bool finished() const { return left_ == 0; }
  std::span<const double> point() const {
    return {&candidates_[order_[0] * space_.dimension], space_.dimension};
  }
  /// Of the fresh evaluations so far: NaN without any, and the error also with one.
  double mean() const;
  double standard_error() const;
  /// Their means likewise, or none.
  Numbers outputs() const;
  /// The most by which one of those breaks its limit, leaving out what its error explains.
  double violation() const { return violation_beyond(2); }

  void accept(std::size_t first, std::size_t last, const Outcomes& outcomes) override;
  void transfer(Archive archive) override;

 private:
  struct Sample {
    Moments values;  ///< the finite ones
    double failures = 0;
  };

  bool finish_sweep() override;
  void halve();
  void halve_by_evidence();
  double violation_beyond(double errors) const;
  void start_round();
  void fill_batch();
  std::size_t candidate_in(std::size_t slot) const {
    return order_[(static_cast<std::size_t>(round_left_) - slot) % order_.size()];
  }

  const OutputLimits& limits_;
  Evidence* evidence_;
  Numbers candidates_;
  std::vector<Sample> samples_;
  std::vector<std::size_t> order_;  ///< of those that are still in the running
  std::int64_t left_;
  std::int64_t round_left_ = 0;
  Matrix points_;
  Numbers values_;
  std::vector<Moments> outputs_;  ///< of the fresh evaluations
};

}  // namespace fastswarm::detail
