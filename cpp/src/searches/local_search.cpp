#include "searches/local_search.hpp"

namespace fastswarm::detail {

void LocalSearch::offer(std::size_t count, bool exact) {
  for (; count < fill_; ++count) {
    double* const x = points_[count];
    kernels_.uniform(swarm_.streams.back(), x, space_.stride);
    for (std::size_t j = 0; j < space_.stride; ++j) {
      x[j] = space_.at_home(j, x[j]);
    }
  }
  propose_first(points_, count_ = count, exact_ = exact);
}

bool LocalSearch::finish_sweep() {
  for (std::size_t i = 0; i < count_; ++i)
    swarm_.remember(swarm_.leader_owner, points_[i], scores_[i]);
  swarm_.promote(swarm_.leader_owner);
  learn();
  return true;
}

void LocalSearch::transfer(Archive archive) {
  archive.field("points", points_);
  transfer_scores(archive, "scores", scores_);
  archive.lists("outputs", outputs_);
  archive.field("finished", finished_);
  archive.count("count", count_, points_.rows());
  archive.field("exact", exact_);
  require(count_ > 0, "a batch must have a point");
  if (archive.is_reading()) propose_first(points_, count_, exact_);
}

}  // namespace fastswarm::detail
