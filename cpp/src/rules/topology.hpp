#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "swarm/scene.hpp"

namespace fastswarm::detail {

/// Who informs whom.
class Neighbourhoods {
 public:
  Neighbourhoods(Topology topology, std::size_t size);

  /// The adaptive random topology draws new links after an iteration without progress.
  void begin(Swarm& swarm);
  /// The particles that inform particle i. Under the global topology that includes i itself.
  std::span<const std::uint32_t> informants(std::size_t i) const;
  /// The row of Swarm::bests that is best among particle i and its informants.
  std::uint32_t best_known_to(std::size_t i, const Swarm& swarm) const;

  void transfer(Archive archive);

 private:
  /// Sorts `listeners_` into lists of informants.
  void connect();

  Topology topology_;
  std::size_t size_;
  std::vector<std::uint32_t> listeners_;  ///< whom each particle informs, equally many each
  std::vector<std::uint32_t> informants_;
  std::vector<std::size_t> starts_;  ///< where each particle's list begins in informants_
};

}  // namespace fastswarm::detail
