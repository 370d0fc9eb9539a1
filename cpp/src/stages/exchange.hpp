#pragma once

#include "stages/stage.hpp"

namespace fastswarm::detail {

/// Each personal best tries one coordinate from the others. Where variables interact little,
/// this assembles the good values that different particles have found.
class ExchangeStage final : public Stage {
 public:
  explicit ExchangeStage(const Scene& scene)
      : Stage(scene), trials_(swarm_.size, space_.dimension) {
    propose_in(trials_, Update::sync, false);
  }

  void propose(std::size_t first, std::size_t last) override;
  void accept(std::size_t first, std::size_t last, const Outcomes& outcomes) override;
  void transfer(Archive archive) override { archive.field("trials", trials_); }

 private:
  Matrix trials_;
};

}  // namespace fastswarm::detail
