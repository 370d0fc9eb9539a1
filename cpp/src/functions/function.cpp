// The public face of the catalogue.
#include <algorithm>
#include <cmath>

#include "functions/instance.hpp"
#include "functions/scalar.hpp"
#include "support/check.hpp"
#include "support/dispatch.hpp"

namespace fastswarm {
namespace detail {

namespace baseline {
extern const Family scalable_family, sampled_family;
}
namespace avx2 {
extern const Family scalable_family, sampled_family;
}
namespace avx512 {
extern const Family scalable_family, sampled_family;
}

namespace {

const std::vector<Definition>& catalogue() {
  static const std::vector<Definition> all = [] {
    std::vector<Definition> found;
    for (const Family& family :
         {FASTSWARM_FOR_THIS_PROCESSOR(scalable_family),
          FASTSWARM_FOR_THIS_PROCESSOR(sampled_family), scalar::planar_family, scalar::small_family,
          scalar::tabulated_family}) {
      found.insert(found.end(), family.definitions, family.definitions + family.count);
    }
    std::ranges::sort(found, {}, [](const Definition& d) { return std::string_view(d.name); });
    return found;
  }();
  return all;
}

}  // namespace
}  // namespace detail

using detail::Instance;

std::vector<std::string> function_names() { return detail::names_in(detail::catalogue()); }

Function::Function(std::string_view name)
    : definition_(&detail::find_entry("the function", name, detail::catalogue())) {}

std::string Function::name() const { return definition_->name; }

std::size_t Function::default_dimension() const { return definition_->dimensions.usual; }

Bounds Function::bounds(std::size_t dimension) const {
  Instance::require_dimension(*definition_, dimension);
  if (range_) return Bounds::cube(dimension, range_->first, range_->second);
  return {coordinates(definition_->low, dimension), coordinates(definition_->high, dimension)};
}

double Function::minimum(std::size_t dimension) const {
  return Instance(Function(name()), dimension).minimum();  // no shift or rotation changes it
}

std::vector<double> Function::minimizer(std::size_t dimension) const {
  return Instance(*this, dimension).minimizer();
}

Function Function::within(double low, double high) const {
  detail::require(low < high && std::isfinite(high - low),
                  "the range must be finite with low < high, got (", low, ", ", high, ")");
  Function changed = *this;
  changed.range_ = {low, high};
  return changed;
}

Function Function::shifted(std::uint64_t seed) const {
  Function changed = *this;
  changed.shift_ = seed;
  return changed;
}

Function Function::rotated(std::uint64_t seed) const {
  Function changed = *this;
  changed.rotation_ = seed;
  return changed;
}

double Function::operator()(std::span<const double> x, std::uint64_t noise) const {
  double value = 0;
  Instance(*this, x.size()).evaluate_unaligned({x.data(), 1, x.size(), x.size()}, &value, noise);
  return value;
}

}  // namespace fastswarm
