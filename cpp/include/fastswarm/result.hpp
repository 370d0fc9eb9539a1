#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

namespace fastswarm {

/// Why a run ended.
enum class Status {
  running,
  max_iterations,
  max_evaluations,
  max_time,
  target,
  patience,
  tolerance,
  converged,  ///< independent restarts agreed on the best value
  callback,
  interrupted,
  exhausted,  ///< no point is left that could be evaluated
  unbounded   ///< the objective goes on improving towards an open end
};

/// A point that a search has closed in on.
struct Optimum {
  std::vector<double> x;
  double fun;
};

struct Result {
  std::vector<double> x;                                  ///< the best point
  double fun = std::numeric_limits<double>::quiet_NaN();  ///< its value when it was evaluated
  std::int64_t nit = 0;   ///< iterations after the first evaluation of the swarm
  std::int64_t nfev = 0;  ///< points evaluated
  bool success = false;   ///< x is finite and feasible, and the run ended by its own rules
  Status status = Status::running;
  std::string message;
  double maxcv = 0;            ///< the largest constraint violation at x
  std::int64_t n_invalid = 0;  ///< values that were NaN or infinite
  std::uint64_t seed = 0;      ///< repeats the run

  std::vector<double> history;                     ///< `fun` after each iteration, the 0th included
  std::vector<std::int64_t> history_nfev;          ///< `nfev` at the same moments
  std::vector<std::vector<double>> swarm_history;  ///< positions then, point after point
  std::vector<double> population;                  ///< personal bests, point after point
  std::vector<double> population_energies;         ///< their values

  /// In a noisy run, `fun` is a mean and this is its standard error, or NaN before it is measured.
  double fun_error = 0;

  /// The distinct minima that were found, best first. The first is `x`, if that is feasible.
  std::vector<Optimum> optima = {};
  /// The variables of `x` that lie on a bound, leaving out fixed ones, choices and bits.
  std::vector<std::size_t> on_bounds = {};
  /// The objective's outputs at `x`, which are means in a noisy run. Empty if they are not known.
  std::vector<double> outputs = {};
};

}  // namespace fastswarm
