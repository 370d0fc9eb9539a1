#include "swarm/mapping.hpp"

#include <cmath>
#include <numeric>

#include "support/random.hpp"
#include "swarm/score.hpp"

namespace fastswarm::detail {
namespace {

// How many units away an open end lies. Its sixth power is still finite.
constexpr double far_end = 1e50;

}  // namespace

Mapping::Axis Mapping::axis_of(const Variable& variable, double start, double scale) {
  using enum Variable::Kind;
  Axis axis;
  axis.home_low = axis.lower = variable.lower;
  axis.home_high = axis.upper = variable.upper;
  axis.is_open = std::isinf(variable.lower) || std::isinf(variable.upper);
  axis.is_whole = variable.kind == integer;
  if (variable.kind == logarithmic) axis.curve = Curve::exponential;
  if (variable.kind == among || variable.kind == choice) {
    axis.curve = Curve::listed;
    axis.listed = variable.values;
    if (variable.kind == choice) {
      axis.listed.resize(static_cast<std::size_t>(variable.upper) + 1);
      std::iota(axis.listed.begin(), axis.listed.end(), 0.0);
    }
  }
  if (!axis.is_open) return axis;

  // Anchored at the number nearest zero, every value keeps its relative precision.
  axis.anchor = std::clamp(0.0, variable.lower, variable.upper);
  if (std::isnan(start)) start = axis.anchor;
  const double distance = std::abs(start - axis.anchor);
  if (!(scale < infinity)) scale = distance > 0 ? distance : std::max(1.0, std::abs(start));
  if (axis.is_whole) scale = std::max(scale, 2.0);
  axis.unit = 2 * std::max(distance, scale);
  const double reach = std::min(axis.unit * far_end, axis.is_whole ? 1e15 : 1e300);
  if (std::isinf(axis.lower)) axis.lower = std::min(axis.anchor - reach, start);
  if (std::isinf(axis.upper)) axis.upper = std::max(axis.anchor + reach, start);
  const bool in_ratios = variable.kind == logarithmic;
  axis.home_low = std::max(axis.lower, in_ratios ? start / 100 : start - 2 * scale);
  axis.home_high = std::min(axis.upper, in_ratios ? start * 100 : start + 2 * scale);
  if (!in_ratios) axis.curve = Curve::hyperbolic;
  return axis;
}

Mapping::Mapping(const Domain& domain, const std::vector<Numbers>& x0, const Numbers& x0_scale)
    : domain_(domain) {
  for (std::size_t j = 0; j < domain.variables.size(); ++j) {
    axes_.push_back(axis_of(domain.variables[j], x0.empty() ? Score().value : x0[0][j],
                            x0_scale.empty() ? HUGE_VAL : x0_scale[j]));
    Axis& axis = axes_.back();
    if (axis.curve != Curve::exponential && axis.curve != Curve::hyperbolic) continue;
    Numbers values = {axis.lower, axis.upper};
    for (const Numbers& x : x0) values.push_back(x[j]);
    for (const double x : values) {
      if (!std::isnan(x)) axis.exact.emplace_back(to_place(j, x), x);
    }
    std::ranges::sort(axis.exact);
  }
}

Matrix Mapping::probes(const Domain& domain) {
  const Mapping mapping(domain, {}, {});
  Matrix points = mapping.space().probes();
  for (std::size_t i = 0; i < points.rows(); ++i) mapping.to_user(points[i], points[i]);
  return points;
}

Space Mapping::space() const {
  if (is_identity()) return {domain_.bounds, domain_.integrality};
  Bounds places;
  std::vector<bool> whole;
  for (std::size_t j = 0; j < axes_.size(); ++j) {
    const Axis& axis = axes_[j];
    const bool is_listed = axis.curve == Curve::listed;
    places.lower.push_back(is_listed ? 0 : to_place(j, axis.lower));
    places.upper.push_back(is_listed ? static_cast<double>(axis.listed.size() - 1)
                                     : to_place(j, axis.upper));
    whole.push_back(is_listed || (axis.is_whole && !axis.is_open));
  }
  Space space(places, whole);
  for (const std::size_t j : space.free_variables()) {
    if (domain_.variables[j].kind == Variable::Kind::choice) space.choices.push_back(j);
    if (!axes_[j].is_open) continue;
    space.home_low[j] = to_place(j, axes_[j].home_low);
    space.home_range[j] = std::max(to_place(j, axes_[j].home_high) - space.home_low[j], 1e-14);
  }
  return space;
}

void Mapping::shuffle_choices(std::uint64_t seed) {
  for (std::size_t j = 0; j < axes_.size(); ++j) {
    if (domain_.variables[j].kind != Variable::Kind::choice) continue;
    Numbers& order = axes_[j].listed;
    Stream stream = make_stream(~seed, j);
    for (std::size_t k = 0; k < order.size(); ++k) {
      order[k] = static_cast<double>(k);
      std::swap(order[k], order[draw_index(stream, k + 1)]);
    }
  }
}

double Mapping::value_at(const Axis& axis, double place) {
  if (axis.curve == Curve::straight) return place;
  if (axis.curve == Curve::listed) {
    const auto last = static_cast<double>(axis.listed.size() - 1);
    return axis.listed[static_cast<std::size_t>(place > 0 ? std::min(place + 0.5, last) : 0)];
  }
  const auto known = std::ranges::lower_bound(axis.exact, std::pair(place, -infinity));
  if (known != axis.exact.end() && known->first == place) return known->second;
  const double x = axis.curve == Curve::exponential ? std::exp(place)
                                                    : axis.anchor + axis.unit * std::sinh(place);
  return std::clamp(axis.is_whole ? std::round(x) + 0.0 : x, axis.lower, axis.upper);
}

void Mapping::to_user(const double* place, double* x) const {
  if (is_identity() && x != place) std::copy_n(place, domain_.dimension(), x);
  for (std::size_t j = 0; j < axes_.size(); ++j) x[j] = value_at(axes_[j], place[j]);
}

void Mapping::to_user(Numbers& places) const {
  for (std::size_t first = 0; first < places.size() && !is_identity(); first += axes_.size()) {
    if (!std::isnan(places[first])) to_user(&places[first], &places[first]);
  }
}

double Mapping::to_place(std::size_t j, double x) const {
  if (is_identity()) return x;
  const Axis& axis = axes_[j];
  x = std::clamp(x, axis.lower, axis.upper);
  switch (axis.curve) {
    case Curve::straight: return x;
    case Curve::exponential: return std::log(x);
    case Curve::hyperbolic: return std::asinh((x - axis.anchor) / axis.unit);
    case Curve::listed: break;
  }
  const auto distance = [&](double value) { return std::abs(value - x); };
  return static_cast<double>(std::ranges::min_element(axis.listed, {}, distance) -
                             axis.listed.begin());
}

Numbers Mapping::to_place(Numbers x) const {
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = to_place(j, x[j]);
  return x;
}

Constraint Mapping::on_places(Constraint constraint) const {
  if (is_identity() || !constraint.function) return constraint;
  constraint.function = [this, function = std::move(constraint.function)](
                            const Points& places, std::span<double> values) {
    Matrix points(places.count, places.dimension);
    for (std::size_t i = 0; i < places.count; ++i) to_user(places[i].data(), points[i]);
    function({points[0], places.count, places.dimension, points.stride()}, values);
  };
  return constraint;
}

std::optional<std::size_t> Mapping::runaway(const Numbers& place, double value) const {
  std::optional<std::size_t> farthest;
  double most = 0;  // of the way to the far end
  for (std::size_t j = 0; j < axes_.size(); ++j) {
    const Axis& axis = axes_[j];
    if (!axis.is_open) continue;
    const double x = value_at(axis, place[j]) - axis.anchor;
    if (!std::isinf(x < 0 ? domain_.bounds.lower[j] : domain_.bounds.upper[j])) continue;
    const double share = x / ((x < 0 ? axis.lower : axis.upper) - axis.anchor);
    if (share > most) std::tie(most, farthest) = std::pair(share, j);
  }
  // A steep objective overflows long before the end.
  return most > 1e-2 || (value < -1e250 && value > -infinity) ? farthest : std::nullopt;
}

}  // namespace fastswarm::detail
