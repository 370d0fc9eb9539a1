#pragma once

#include "stages/stage.hpp"

namespace fastswarm::detail {

/// Differential evolution's mutation and crossover (Ali and Kaelo 2008, eqs 18-19): as a phase
/// of a swarm, or as the whole method.
class Differential final : public Stage {
 public:
  explicit Differential(const Scene& scene);

  /// Whether this iteration is one of differential evolution. The first call sets the scale.
  bool takes_over();

  void begin(const Progress&) override;
  void propose(std::size_t first, std::size_t last) override;
  void accept(std::size_t first, std::size_t last, const Outcomes& outcomes) override;
  void transfer(Archive archive) override;

 private:
  Trial draw_trial(std::size_t i);

  bool alone_;
  Matrix trials_;
  double crossover_rate_ = 0;
  double first_spread_ = 0;
};

}  // namespace fastswarm::detail
