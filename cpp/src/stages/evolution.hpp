#pragma once

#include "stages/stage.hpp"

namespace fastswarm::detail {

/// Differential evolution among the personal bests, whose rates follow their successes and whose
/// population shrinks as its budget is spent: L-SHADE (Tanabe and Fukunaga 2014).
class EvolutionStage final : public Stage {
 public:
  /// The population stays at `fill` or above.
  EvolutionStage(const Scene& scene, std::size_t fill);

  void start(double budget);
  /// For a run whose end is not counted in evaluations.
  void set_progress(double share) { spent_ = share * budget_; }
  /// Whether the budget is spent, or all members are equally good.
  bool finished() const;

  void begin(const Progress&) override;
  void propose(std::size_t first, std::size_t last) override;
  void accept(std::size_t first, std::size_t last, const Outcomes& outcomes) override;
  void transfer(Archive archive) override;

 private:
  static constexpr std::size_t memory = 6;

  bool finish_sweep() override;
  void select();
  void shrink();

  std::size_t least_;
  std::size_t members_;  ///< the first particles. The others have dropped out
  double budget_ = 1, spent_ = 0;
  Matrix trials_;
  std::vector<Score> trial_scores_;
  Numbers scales_, rates_;  ///< F and CR of each trial
  std::vector<std::uint32_t> order_;
  Matrix beaten_;  ///< members that were replaced, which still lend their differences
  std::size_t beaten_count_ = 0;
  Numbers good_scales_, good_rates_;
  std::size_t next_memory_ = 0;
};

}  // namespace fastswarm::detail
