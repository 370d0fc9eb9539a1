#include "stages/stage.hpp"

namespace fastswarm::detail {

void Stage::accept(std::size_t first, std::size_t last, const Outcomes& outcomes) {
  swarm_.remember_positions(first, last, outcomes);
}

void Stage::transfer(Archive archive) {
  std::size_t next = batch_.first;
  archive.count("next", next, batch_.rows->rows() - (batch_.last - batch_.first));
  move_batch_to(next);
}

}  // namespace fastswarm::detail
