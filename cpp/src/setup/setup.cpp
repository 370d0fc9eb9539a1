#include "setup/setup.hpp"

#include "methods/method.hpp"
#include "setup/arguments.hpp"
#include "support/machine.hpp"

namespace fastswarm::detail {
namespace {

std::vector<Constraint> on_places(std::vector<Constraint> constraints, const Mapping& mapping) {
  for (Constraint& constraint : constraints) constraint = mapping.on_places(std::move(constraint));
  return constraints;
}

void require_room(const Setup& setup) {
  const Options& options = setup.options;
  const Limits& limits = setup.limits;
  const Method& method = options.method;
  const auto size = static_cast<double>(*options.swarm_size);
  const auto d = static_cast<double>(setup.space.dimension);
  // Three for the swarm, one for a batch or the result, and those of the ingredients.
  const double arrays = 4 + (method.de_phase || method.move != Move::standard) +
                        method.exchange.has_value() + 2 * method.refinement.has_value() +
                        setup.adjusts_points();
  const double swarm = size * (8 * arrays * static_cast<double>(setup.space.stride) + 400);
  const auto require_fit = [&](double bytes, const char* what) {
    if (bytes > 1e8)
      require_memory(bytes, text(what, " of ", size, " particles x ", d, " variables"));
  };
  require_fit(swarm, "a swarm");
  require_between("swarm_size", size, 1, 4e9);

  // A run that something else may end first is given the benefit of the doubt.
  const bool ends_early = limits.seconds || limits.target || limits.patience || limits.tolerance;
  const double entries = limits.most_iterations() + 1;
  if (options.history == History::swarm && entries < infinity) {
    require_fit(swarm + 2 * 8 * entries * size * d, "history='swarm'");
  } else if (options.history == History::best && !ends_early && entries > 1e7) {
    require_memory(swarm + 16 * entries, text("history='best' of ", entries, " iterations"));
  }
}

}  // namespace

Setup::Setup(Domain stated, Options given)
    : domain(std::move(stated)),
      seed_given(given.seed.has_value()),
      options(completed(std::move(given), domain)),
      mapping(domain, options.x0, options.x0_scale),
      space(mapping.space()),
      limits(options, space.dimension, *options.swarm_size),
      constraints(space, on_places(options.constraints, mapping), options.equality_tolerance) {
  require_room(*this);
  mapping.shuffle_choices(*options.seed);
  if (options.method.move == Move::binary) {
    const bool bits =
        std::ranges::all_of(space.integers, [&](auto j) { return space.range[j] == 2; });
    require(bits && space.continuous.empty(),
            "move 'binary' needs integrality, and bounds such as (0, 1), for every variable");
  }
}

bool Setup::remembers() const {
  const bool is_small =
      (options.method.restarts || options.pareto) && space.size() > 1 && space.size() <= 1e4;
  return !options.noisy && (options.remembers || is_small);
}

bool Setup::needs_requests() const {
  return !domain.is_plain() || options.maximize || options.pareto || !returned.empty() ||
         remembers() || constraints.bars_points();
}

std::size_t Setup::fill() const {
  const bool is_raised = *options.swarm_size > default_swarm_size(options.method, space.dimension);
  return is_raised ? swarm_size() : 1;
}

double Setup::lone_points() const {
  const Method& method = options.method;
  double each = method.update == Update::sync ? 0 : static_cast<double>(swarm_size());
  if (method.local_search) each += static_cast<double>(method.local_search->trials);
  const double in_time = limits.seconds.value_or(infinity) * 1e5;
  return each == 0 ? 0 : std::min(each * limits.most_iterations(), in_time);
}

double Setup::likely_points() const {
  constexpr double share_until_agreement = 0.25;
  const double most = (limits.most_iterations() + 1) * static_cast<double>(swarm_size());
  return limits.until_agreement ? share_until_agreement * most : most;
}

void Setup::place_x0(Swarm& swarm) const {
  for (std::size_t i = 0; i < options.x0.size(); ++i) {
    const std::vector<double>& x = options.x0[i];
    for (std::size_t j = 0; j < x.size(); ++j) {
      if (std::isnan(x[j]) && !domain.is_plain()) continue;
      const Bounds& bounds = domain.bounds;
      require(x[j] >= bounds.lower[j] && x[j] <= bounds.upper[j],
              "x0 must lie inside the bounds, (", bounds.lower[j], ", ", bounds.upper[j],
              ") for variable ", j, ", got ", x[j]);
      swarm.positions[i][j] = std::clamp(mapping.to_place(j, x[j]), space.low[j], space.high[j]);
    }
    swarm.bests.set_row(i, swarm.positions[i]);
  }
}

void Setup::narrow_to_x0(Window& window) const {
  for (const std::size_t j : space.free_variables()) {
    const double x = options.x0[0][j], radius = 2 * options.x0_scale[j];
    if (std::isnan(x) || radius == infinity || space.is_choice(j)) continue;
    const double place = mapping.to_place(j, x);
    window.narrow(j, place,
                  mapping.is_identity()
                      ? radius
                      : std::max(mapping.to_place(j, x + radius) - place,
                                 std::min(place - mapping.to_place(j, x - radius), 3.0)));
  }
}

Setup::Violations Setup::violations_at(const Points& points) const {
  require(points.dimension == space.dimension, "a point must have ", space.dimension,
          " values, got ", points.dimension);
  const std::size_t count = points.count;
  Violations found{Numbers(count), Numbers(count), std::vector<std::uint8_t>(count)};
  if (constraints.empty()) return found;
  const Constraints stated(space, options.constraints, options.equality_tolerance);
  constexpr std::size_t most_at_once = 1024;  // bounds the memory for the constraints' values
  for (std::size_t i = 0; i < count; i += most_at_once) {
    const Points block{points[i].data(), std::min(most_at_once, count - i), points.dimension,
                       points.stride};
    stated.measure(block, &found.total[i], &found.largest[i], &found.barred[i]);
  }
  return found;
}

void Setup::to_user(Result& result) const {
  for (std::size_t j = 0; j < space.dimension && std::isfinite(result.fun); ++j) {
    const bool is_whole = std::ranges::binary_search(space.integers, j);
    if (space.range[j] <= (is_whole ? 2 : 0) || space.is_choice(j)) continue;
    const double x = result.x[j];
    const double near = is_whole ? 0.5 : 1e-8 * std::min(space.scale(j, x), space.home_range[j]);
    const bool at_low = x - space.low[j] <= near && domain.bounds.lower[j] > -infinity;
    const bool at_high = space.high[j] - x <= near && domain.bounds.upper[j] < infinity;
    if (at_low || at_high) result.on_bounds.push_back(j);
  }
  for (Numbers* places : {&result.x, &result.population}) mapping.to_user(*places);
  for (Numbers& swarm : result.swarm_history) mapping.to_user(swarm);
  for (Optimum& optimum : result.optima) {
    mapping.to_user(optimum.x);
    optimum.fun *= sign();
  }
  if (!options.maximize) return;
  result.fun = -result.fun;
  for (Numbers* values : {&result.history, &result.population_energies}) {
    for (double& value : *values) value = -value;
  }
}

void Setup::place_design(const Points& design, const Window& window, Swarm& swarm) const {
  require(design.count == swarm.size && design.dimension == space.dimension,
          "the design must have one row per particle and one column per variable");
  for (std::size_t i = options.x0.size(); i < swarm.size; ++i) {
    for (std::size_t j = 0; j < space.dimension; ++j) {
      swarm.positions[i][j] = window.at(j, design[i][j]);
    }
    swarm.bests.set_row(i, swarm.positions[i]);
  }
}

}  // namespace fastswarm::detail
