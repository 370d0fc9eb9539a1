#pragma once

#include "searches/search.hpp"

namespace fastswarm::detail {

/// Differential evolution among the personal bests, whose rates follow their successes and whose
/// population shrinks as its budget is spent: L-SHADE (Tanabe and Fukunaga 2014).
class EvolutionSearch final : public Search {
 public:
  explicit EvolutionSearch(const Ground& ground);
  static bool suits(const Ground& ground) {
    return ground.method.evolution && Search::suits(ground);
  }
  /// Without restarts it has the last share of the run. This goes from 0 to 1 within that share.
  static double progress(const Method& method, const Standing& standing) {
    return (standing.completion - (1 - method.evolution->share)) / method.evolution->share;
  }

  bool start(const Standing& standing) override;
  bool review(const Standing& standing) override;

  void begin(const Progress&) override;
  void propose(std::size_t first, std::size_t last) override;
  void accept(std::size_t first, std::size_t last, const Outcomes& outcomes) override;
  void transfer(Archive archive) override;

 private:
  static constexpr std::size_t memory = 6;

  bool finish_sweep() override;
  void follow_the_run(const Standing& standing);
  void select();
  void shrink();

  std::size_t least_;    ///< members, which keep the workers busy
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
