#include "rules/curvature.hpp"

#include <cmath>

namespace fastswarm::detail {
namespace {

constexpr std::size_t most_pairs = 100;

}  // namespace

void Curvature::reset(double scale) {
  *this = Curvature();
  scale_ = scale;
}

void Curvature::keep(Numbers step, Numbers change) {
  const double product = dot(step, change);
  if (!(product > 1e-10 * std::sqrt(dot(step, step) * dot(change, change)))) return;
  if (steps_.size() == most_pairs) {
    steps_.pop_front();
    changes_.pop_front();
    products_.pop_front();
  }
  steps_.push_back(std::move(step));
  changes_.push_back(std::move(change));
  products_.push_back(product);
}

void Curvature::learn(Numbers step, Numbers change) {
  const double product = dot(step, change);
  // What has not been explored is taken to be flatter than the flattest that has, because a step
  // that is too long is mended sooner than one that is too short.
  const double flatness = 2 * dot(step, step) / product;
  if (flatness > 0 && std::isfinite(flatness))
    scale_ = empty() ? flatness : std::max(scale_, flatness);
  keep(std::move(step), std::move(change));
}

Numbers Curvature::times(Numbers vector) const {
  Numbers shares(steps_.size());
  for (std::size_t k = steps_.size(); k-- > 0;) {
    shares[k] = dot(steps_[k], vector) / products_[k];
    add_scaled(vector, -shares[k], changes_[k]);
  }
  for (double& value : vector) value *= scale_;
  for (std::size_t k = 0; k < steps_.size(); ++k) {
    add_scaled(vector, shares[k] - dot(changes_[k], vector) / products_[k], steps_[k]);
  }
  return vector;
}

Curvature Curvature::holding(const std::vector<std::size_t>& held) const {
  Curvature reduced;
  reduced.scale_ = scale_;
  for (std::size_t k = 0; k < steps_.size(); ++k) {
    Numbers step = steps_[k], change = changes_[k];
    for (const std::size_t j : held) step[j] = change[j] = 0;
    reduced.keep(std::move(step), std::move(change));
  }
  return reduced;
}

void Curvature::transfer(Archive archive, std::size_t dimension) {
  std::size_t pairs = steps_.size();
  archive.count("pairs", pairs, most_pairs);
  archive.field("scale", scale_);
  steps_.resize(pairs, Numbers(dimension));
  changes_.resize(pairs, Numbers(dimension));
  products_.resize(pairs);
  for (std::size_t k = 0; k < pairs; ++k) {
    archive.fixed("step." + std::to_string(k), steps_[k]);
    archive.fixed("change." + std::to_string(k), changes_[k]);
    products_[k] = dot(steps_[k], changes_[k]);
  }
}

}  // namespace fastswarm::detail
