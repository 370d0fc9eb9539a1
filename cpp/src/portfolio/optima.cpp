#include "portfolio/optima.hpp"

namespace fastswarm::detail {
namespace {

constexpr std::size_t most_optima = 100;

}  // namespace

bool Optima::is_near(const Optimum& a, const Optimum& b) const {
  const auto same = [&](std::size_t j) { return a.x[j] == b.x[j]; };
  const auto close = [&](std::size_t j) {
    const double scale = std::min(space_->scale(j, a.x[j]), space_->home_range[j]);
    return std::abs(a.x[j] - b.x[j]) <= 0.005 * scale;
  };
  return std::ranges::all_of(space_->integers, same) &&
         std::ranges::all_of(space_->continuous, close);
}

void Optima::add(Optimum found) {
  space_->round_integers(found.x.data());
  const auto near = [&](const Optimum& other) { return is_near(found, other); };
  const auto first = std::ranges::find_if(known_, near);
  if (first != known_.end() && first->fun <= found.fun) return;
  std::erase_if(known_, near);
  const auto place = std::ranges::upper_bound(known_, found.fun, {}, &Optimum::fun);
  known_.insert(place, std::move(found));
  if (known_.size() > most_optima) known_.pop_back();
}

std::vector<Optimum> Optima::list(Optimum best) const {
  std::vector<Optimum> listed = {std::move(best)};
  for (const Optimum& other : known_) {
    if (!is_near(listed[0], other)) listed.push_back(other);
  }
  return listed;
}

void Optima::transfer(Archive archive) {
  if (!archive.includes("count")) return;
  std::size_t count = known_.size();
  archive.count("count", count, most_optima);
  known_.resize(count, {Numbers(space_->dimension), 0});
  for (std::size_t k = 0; k < count; ++k) {
    Archive optimum = archive.section(std::to_string(k));
    optimum.fixed("x", known_[k].x);
    optimum.field("fun", known_[k].fun);
    require(std::isfinite(known_[k].fun), "an optimum must have a finite value");
  }
}

}  // namespace fastswarm::detail
