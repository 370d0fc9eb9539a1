#pragma once

#include "rules/linearisation.hpp"
#include "stages/local_stage.hpp"

namespace fastswarm::detail {

/// A quasi-Newton descent from the leader, on gradients by differences. Under constraints it is
/// sequential quadratic programming whose points are kept feasible. Integers are held.
class QuasiNewton final : public LocalStage {
 public:
  /// `units` are the lengths over which each variable is expected to matter.
  QuasiNewton(const Scene& scene, const Row& units, std::size_t fill);
  static bool suits(const Space& space, const Constraints& constraints);
  static std::size_t rows(const Space& space, std::size_t fill);

  void start();
  /// Whether the gradient has been vanishing, as it does at a smooth minimum and not at a kink.
  bool is_converging() const;
  /// Whether its last few steps gained next to nothing, beside what it lacks to reach `record`.
  bool is_hopeless(const Score& record) const;

  bool ends_iteration() const override { return task_ == Task::probing; }
  void begin(const Progress&) override;
  void transfer(Archive archive) override;

 private:
  enum class Task { probing, aiming, searching };

  void learn() override;
  std::size_t probes_each() const { return central_ ? 2 : 1; }
  std::size_t probed_together() const;
  void offer_probes();
  void learn_slopes();
  void aim();
  void offer_trials();
  void learn_trials();
  /// The next length to try along the step, or 0 if the best so far will do.
  double next_length() const;
  void take_step();
  void recover();

  const Row& units_;
  Linearisation near_;
  bool near_is_current_ = false;
  Curvature curvature_;
  Task task_ = Task::probing;

  Row x_, best_x_;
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
