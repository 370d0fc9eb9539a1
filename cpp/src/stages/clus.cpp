#include "stages/clus.hpp"

namespace fastswarm::detail {

ClusStage::ClusStage(const Scene& scene)
    : Stage(scene),
      settings_(*method_.local_search),
      scale_(space_.stride),
      trial_(1, space_.dimension) {
  propose_in(trial_, Update::sync, true);
  for (std::size_t j = 0; j < space_.dimension; ++j) {
    scale_[j] = settings_.relative ? space_.home_range[j] / 2 : 1;
  }
}

void ClusStage::begin(const Progress&) {
  radius_ = settings_.max_radius;
  made_ = 0;
}

void ClusStage::propose(std::size_t, std::size_t) {
  const Donors donors{swarm_.bests[0], swarm_.size, space_.dimension,
                      settings_.donor == Donor::any};
  kernels_.collect(space_.box(), donors, radius_, scale_.data(), trial_[0], swarm_.streams.back());
}

void ClusStage::accept(std::size_t, std::size_t, const Outcomes& outcomes) {
  ++made_;
  if (swarm_.remember(swarm_.leader(), trial_[0], outcomes[0])) return;
  const double share = static_cast<double>(made_) / static_cast<double>(settings_.trials);
  const double factor =
      (settings_.max_radius - settings_.min_radius) * share + settings_.min_radius;
  radius_ = std::min(radius_ * factor, 1e300);  // eq 6
}

void ClusStage::transfer(Archive archive) {
  archive.field("trial", trial_);
  archive.field("radius", radius_);
  archive.count("made", made_);
}

}  // namespace fastswarm::detail
