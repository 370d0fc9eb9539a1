#include "setup/limits.hpp"

#include <cmath>

#include "swarm/score.hpp"

namespace fastswarm::detail {

Limits::Limits(const Options& options, std::size_t dimension, std::int64_t swarm_size)
    : iterations(options.max_iterations.value_or(no_limit)),
      evaluations(options.max_evaluations.value_or(no_limit)),
      seconds(options.max_time),
      target(options.target),
      patience(options.patience),
      tolerance(options.tolerance) {
  require_at_least("maxiter", iterations, 0);
  require_at_least("maxfev", evaluations, 1);
  if (patience) require_at_least("patience", *patience, 1);
  if (tolerance) require_between("tol", *tolerance, 0, infinity);
  require(!seconds || (*seconds > 0 && *seconds < infinity),
          "maxtime must be a finite number of seconds above 0, got ", seconds.value_or(0));
  require(!target || !std::isnan(*target), "target must be a number, got nan");
  if (target && options.maximize) *target = -*target;

  const Method& method = options.method;
  if (!options.max_iterations && !options.max_evaluations && !seconds) {
    if (!tolerance) tolerance = method.tolerance;
    if (method.restarts) {
      evaluations = 10000 * static_cast<std::int64_t>(dimension);
      until_agreement = !target;
    } else {
      iterations = method.max_iterations;
    }
  }

  search_evaluations = evaluations;
  if (options.noisy) {
    require(evaluations >= 4, "a noisy run needs maxfev of at least 4, got ", evaluations);
    require(method.update != Update::eager, "a noisy run cannot have update 'eager'");
    if (evaluations != no_limit) search_evaluations -= retest_for(evaluations);
    if (seconds) *seconds *= 1 - 1.0 / 8;
    until_agreement = false;
  }
  const auto size = static_cast<double>(swarm_size);
  double cost = size;
  if (method.exchange && !method.refinement) cost += size;
  if (method.local_search) cost += static_cast<double>(method.local_search->trials);
  affordable_iterations = evaluations == no_limit
                              ? infinity
                              : std::ceil((static_cast<double>(search_evaluations) - size) / cost);
}

double Limits::most_iterations() const {
  if (iterations == no_limit) return affordable_iterations;
  return std::min(static_cast<double>(iterations), affordable_iterations);
}

void transfer_limits(Archive archive, Options& options) {
  archive.field("maxiter", options.max_iterations);
  archive.field("maxfev", options.max_evaluations);
  archive.field("maxtime", options.max_time);
  archive.field("target", options.target);
  archive.field("patience", options.patience);
  archive.field("tol", options.tolerance);
}

std::string describe(Status status) {
  switch (status) {
    case Status::running: return "The run has not ended.";
    case Status::max_iterations: return "The limit on iterations was reached.";
    case Status::max_evaluations: return "The limit on evaluations was reached.";
    case Status::max_time: return "The limit on time was reached.";
    case Status::target: return "The target value was reached.";
    case Status::patience: return "The best value stopped improving.";
    case Status::tolerance: return "All personal bests are within the tolerance of each other.";
    case Status::converged: return "Independent restarts agree on the best value.";
    case Status::callback: return "The callback stopped the run.";
    case Status::exhausted: return "No point is left that could be evaluated.";
    case Status::unbounded: return "The objective is unbounded, or has no best point.";
    case Status::interrupted: break;
  }
  return "The run was interrupted.";
}

}  // namespace fastswarm::detail
