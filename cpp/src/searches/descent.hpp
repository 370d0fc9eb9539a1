#pragma once

#include "rules/linearisation.hpp"
#include "rules/output_model.hpp"
#include "searches/local_search.hpp"

namespace fastswarm::detail {

/// A quasi-Newton descent from the leader, on gradients by differences. Under constraints it is
/// sequential quadratic programming whose points are kept feasible. Integers are held.
class DescentSearch final : public LocalSearch {
 public:
  explicit DescentSearch(const Ground& ground);
  /// Whether the method has a descent, and the problem allows one.
  static bool applies(const Setup& setup);
  static bool suits(const Ground& ground) { return applies(ground.setup); }

  bool start(const Standing&) override;
  bool end_stage() override { return finished_ || task_ == Task::probing; }
  bool review(const Standing& standing) override;
  std::optional<Optimum> minimum() const override;

  void begin(const Progress&) override;
  void transfer(Archive archive) override;

 private:
  enum class Task { probing, aiming, searching, measuring };

  /// Whether the gradient has been vanishing, as it does at a smooth minimum and not at a kink.
  bool is_converging() const;
  /// Whether its last few steps gained next to nothing, beside what it lacks to reach `record`.
  bool is_hopeless(const Score& record) const;
  void learn() override;
  std::size_t probes_each() const { return central_ ? 2 : 1; }
  std::size_t probed_together() const;
  /// Starts a model of the outputs, from an evaluation of x.
  void learn_outputs();
  void offer_probes();
  void learn_slopes();
  void aim();
  void offer_trials();
  void learn_trials();
  /// Says whether the trials get another go, because their outputs have missed the limits.
  bool correct_trials();
  /// The next length to try along the step, or 0 if the best so far will do.
  double next_length() const;
  void take_step();
  void recover();

  const Row& units_ = ground_.widths;  ///< the lengths over which each variable should matter
  bool starts_central_;
  std::optional<Linearisation> near_;
  bool near_is_current_ = false;
  Curvature curvature_;
  Task task_ = Task::probing;

  Row x_, best_x_;
  OutputModel model_;
  Numbers best_outputs_;
  std::vector<Numbers> errors_;  ///< of the model, at each trial
  double missed_by_ = infinity;  ///< the violation that the last correction was made for
  Score score_, best_score_;
  Numbers gradient_, step_, multipliers_;
  Numbers last_move_, last_gradient_;  ///< the gradient is that of the Lagrangian
  std::size_t probed_ = 0;             ///< variables
  bool central_ = false;
  double spacing_ = 0;  ///< of the differences, in units

  Numbers lengths_, gains_;  ///< tried along the step, and how much better each was than x
  double length_ = 1;

  Numbers recent_gains_;
  std::int64_t steps_ = 0, failures_ = 0;
  std::size_t smooth_steps_ = 0;
  Numbers least_slopes_;  ///< the least length of the gradient, up to each step
};

}  // namespace fastswarm::detail
