#include "setup/arguments.hpp"

#include <random>

#include "methods/method.hpp"
#include "rules/inertia.hpp"
#include "support/machine.hpp"

namespace fastswarm::detail {
namespace {

/// With listed variables, NaN leaves a value of x0 to chance.
void check_start(Options& options, const Domain& domain) {
  const std::size_t d = domain.dimension();
  for (const Numbers& x : options.x0)
    require(x.size() == d, "x0 must have ", d, " values per point, got ", x.size());
  require(options.x0_scale.empty() || !options.x0.empty(), "x0_scale needs an x0");
  if (options.x0_scale.size() == 1) options.x0_scale.resize(d, options.x0_scale[0]);
  require(options.x0_scale.empty() || options.x0_scale.size() == d,
          "x0_scale must be one number, or one per variable (", d, "), got ",
          options.x0_scale.size());
  for (std::size_t j = 0; j < options.x0_scale.size(); ++j) {
    if (options.x0_scale[j] > 0) continue;
    throw std::invalid_argument(
        text("x0_scale must be above 0, got ", options.x0_scale[j], " for ", domain.label(j)));
  }

  for (std::size_t j = 0; j < domain.variables.size(); ++j) {
    const auto& [kind, name, lower, upper, values] = domain.variables[j];
    const std::string label = domain.label(j);
    const bool has_start = !options.x0.empty() && !std::isnan(options.x0[0][j]);
    require(has_start || upper - lower < infinity, label,
            " has an open end, so x0 must give a value for it");
    for (const Numbers& x : options.x0) {
      if (std::isnan(x[j])) continue;
      require(x[j] >= lower && x[j] <= upper && std::abs(x[j]) <= 1e300,
              "x0 must lie inside the bounds, (", lower, ", ", upper, ") for ", label, ", got ",
              x[j]);
      require(kind == Variable::Kind::among
                  ? std::ranges::binary_search(values, x[j])
                  : kind != Variable::Kind::choice || x[j] == std::floor(x[j]),
              "x0 must be one of the options of ", label, ", got ", x[j]);
    }
  }
}

/// Leaves of the method what a front has a use for.
void fit_to_front(Options& options, std::size_t dimension) {
  const auto& [front_size, flags] = *options.pareto;
  require_between("front_size", static_cast<double>(front_size), 2, 1e6);
  require(flags.empty() || (flags.size() >= 2 && flags.size() <= 10),
          "pareto takes 2 to 10 objectives, got ", flags.size());
  require_memory(8 * static_cast<double>(front_size) * static_cast<double>(3 * dimension + 30),
                 "the front");
  require(!options.target && !options.patience && !options.tolerance && !options.noisy,
          "target, patience, tol and noisy are for one objective, not for pareto");
  Method& m = options.method;
  const std::string& rule = m.inertia.rule();
  const bool ignores_values = Coefficient(m.inertia).of_time() || rule == "constriction" ||
                              rule == "random" || rule.ends_with("chaotic");
  for (const auto& [present, ingredient] :
       {std::pair{!ignores_values, "an inertia that follows the values"},
        {m.remedies.r1 || m.remedies.r2 || m.remedies.r3, "remedies"},
        {m.de_phase.has_value(), "de_phase"},
        {m.de_scale || m.de_crossover, "de_scale or de_crossover"},
        {m.shrink.has_value(), "shrink"},
        {m.mutation.has_value(), "mutation"},
        {m.local_search.has_value(), "local_search"},
        {m.move == Move::fully_informed || m.move == Move::comprehensive || m.move == Move::eigen,
         "this move"}}) {
    require(!present, "pareto cannot use ", ingredient, ", which needs a single best point");
  }
  if (m.restarts) {  // such a method starts small, and would have grown
    m.swarm_size = std::max<std::int64_t>(32, options.workers);
    m.swarm_per_dimension = m.swarm_per_log_dimension = 0;
  }
  m.restarts.reset();
  m.descent.reset();
  m.tolerance.reset();
  m.topology = Topology::global;
  m.update = Update::sync;
  options.history = History::none;
  if (!options.max_iterations && !options.max_evaluations && !options.max_time)
    options.max_evaluations =
        std::max<std::int64_t>(10'000, 500 * static_cast<std::int64_t>(dimension));
}

}  // namespace

Options completed(Options options, const Domain& domain) {
  const std::size_t dimension = domain.dimension();
  require(dimension > 0, "bounds must have at least one variable, got none");
  check_start(options, domain);
  validate(options.method);
  if (options.pareto) fit_to_front(options, dimension);
  const auto starts = static_cast<std::int64_t>(options.x0.size());
  const Method& method = options.method;
  const std::int64_t workers = method.restarts && is_mixed(method) ? options.workers : 1;
  const std::int64_t size = options.swarm_size.value_or(
      std::max({default_swarm_size(method, dimension), starts, workers}));
  validate_swarm_size(options.method, size);
  require(starts <= size, "x0 must have at most swarm_size = ", size, " points, got ", starts);
  options.swarm_size = size;
  if (!options.seed) {
    std::random_device entropy;
    options.seed = (std::uint64_t{entropy()} << 32) | entropy();
  }
  return options;
}

}  // namespace fastswarm::detail
