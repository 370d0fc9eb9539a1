#include "outcome/finalists.hpp"

namespace fastswarm::detail {

using std::size_t;

void Finalists::observe(const Swarm& swarm) {
  const size_t d = setup_.space.dimension, count = (swarm.size + 1) / 2;
  const std::vector<std::uint32_t> order = ranking(swarm.scores);
  quick_.resize(d);
  slow_.resize(d);
  ++age_;
  for (size_t j = 0; j < d; ++j) {
    double centre = 0;
    for (size_t rank = 0; rank < count; ++rank)
      centre += swarm.positions[order[rank]][j] / static_cast<double>(count);
    // They reach back over about a tenth and a third of the episode.
    quick_[j] += std::min(1.0, 10 / age_) * (centre - quick_[j]);
    slow_[j] += std::min(1.0, 3 / age_) * (centre - slow_[j]);
  }
}

void Finalists::end_episode() {
  earlier_.insert(earlier_.begin(), slow_.begin(), slow_.end());
  earlier_.resize(std::min(earlier_.size(), 4 * setup_.space.dimension));
  age_ = 0;
}

Numbers Finalists::list(const Swarm& swarm, const Numbers& luckiest) const {
  const Space& space = setup_.space;
  Numbers wanted = age_ > 0 ? quick_ : Numbers(), listed;
  if (age_ > 0) wanted.insert(wanted.end(), slow_.begin(), slow_.end());
  wanted.insert(wanted.end(), earlier_.begin(), earlier_.end());
  const std::vector<std::uint32_t> order = ranking(swarm.personal_scores());
  for (size_t rank = 0; rank < swarm.size && wanted.size() < 7 * space.dimension; ++rank) {
    wanted.insert(wanted.end(), swarm.bests[order[rank]],
                  swarm.bests[order[rank]] + space.dimension);
  }
  Row x(space.stride);
  for (size_t first = 0; first < wanted.size(); first += space.dimension) {
    for (size_t j = 0; j < space.dimension; ++j)
      x[j] = std::clamp(wanted[first + j], space.low[j], space.high[j]);
    const Row position = x;
    space.round_integers(x.data());
    if (setup_.projection.is_needed()) setup_.projection.apply(position.data(), x.data());
    double violation = 0, largest = 0;
    setup_.constraints.measure({x.data(), 1, space.dimension, space.stride}, &violation, &largest);
    if (violation == 0) listed.insert(listed.end(), x.data(), x.data() + space.dimension);
  }
  listed.insert(listed.end(), luckiest.begin(), luckiest.end());
  return listed;
}

void Finalists::transfer(Archive archive) {
  archive.field("quick", quick_);
  archive.field("slow", slow_);
  archive.field("earlier", earlier_);
  archive.field("age", age_);
  const size_t d = setup_.space.dimension;
  require(quick_.size() % d == 0 && slow_.size() % d == 0 && earlier_.size() % d == 0,
          "a finalist is cut short");
}

}  // namespace fastswarm::detail
