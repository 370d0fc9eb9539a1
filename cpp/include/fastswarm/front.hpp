// Several objectives at once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fastswarm/bounds.hpp"
#include "fastswarm/result.hpp"

namespace fastswarm {

/// Points of which none is at least as good as another in every objective. If nothing feasible was
/// found it holds the least violating point, and if nothing finite, none.
struct Front {
  std::vector<std::vector<double>> x;    ///< from the best to the worst in the first objective
  std::vector<std::vector<double>> fun;  ///< their values, in the objectives' own signs
  // As in Result.
  std::int64_t nit = 0;
  std::int64_t nfev = 0;
  bool success = false;
  Status status = Status::running;
  std::string message;
  double maxcv = 0;
  std::int64_t n_invalid = 0;
  std::uint64_t seed = 0;
  /// The outputs of each point, with NaN for those that are not known. Empty if none are.
  std::vector<std::vector<double>> outputs = {};
};

namespace detail {
struct FrontDefinition;
}

/// A benchmark function with several values: "zdt1" to "zdt4", "zdt6", and "dtlz1" to "dtlz7".
class FrontFunction {
 public:
  /// With `objectives` at 0, a ZDT function has its two and a DTLZ function three.
  explicit FrontFunction(std::string_view name, std::size_t objectives = 0);

  std::string name() const;
  std::size_t objectives() const { return objectives_; }
  std::size_t default_dimension() const;
  Bounds bounds(std::size_t dimension) const;
  /// The value that all variables from number objectives() - 1 on have on the true front.
  double best_distance() const;

  std::vector<double> operator()(std::span<const double> x) const;
  void evaluate(std::span<const double> x, double* values) const;

 private:
  const detail::FrontDefinition* definition_;
  std::size_t objectives_;
};

std::vector<std::string> front_function_names();

}  // namespace fastswarm
