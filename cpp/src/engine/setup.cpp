#include "engine/setup.hpp"

#include <random>

#include "methods/method.hpp"
#include "stages/descent.hpp"
#include "support/machine.hpp"

namespace fastswarm::detail {
namespace {

Options completed(Options options, std::size_t dimension) {
  validate(options.method);
  const auto starts = static_cast<std::int64_t>(options.x0.size());
  const Method& method = options.method;
  const std::int64_t workers =
      method.restarts && (method.descent || method.evolution) ? options.workers : 1;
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

Setup::Setup(const Bounds& box, Options given)
    : bounds(box),
      space(box, given.integrality),
      seed_given(given.seed.has_value()),
      options(completed(std::move(given), space.dimension)),
      limits(options, space.dimension, *options.swarm_size),
      constraints(space, options.constraints, options.equality_tolerance) {
  require_room(*this);
  require(options.x0_scale.empty() || !options.x0.empty(), "x0_scale needs an x0");
  if (options.x0_scale.size() == 1) options.x0_scale.resize(space.dimension, options.x0_scale[0]);
  require(options.x0_scale.empty() || options.x0_scale.size() == space.dimension,
          "x0_scale must be one number, or one per variable (", space.dimension, "), got ",
          options.x0_scale.size());
  for (const double scale : options.x0_scale)
    require(scale > 0, "x0_scale must be above 0, got ", scale);
  for (const std::vector<double>& x : options.x0) {
    require(x.size() == space.dimension, "x0 must have ", space.dimension,
            " values per point, got ", x.size());
  }
  if (options.method.move == Move::binary) {
    const bool bits =
        std::ranges::all_of(space.integers, [&](auto j) { return space.range[j] == 2; });
    require(bits && space.continuous.empty(),
            "move 'binary' needs integrality, and bounds such as (0, 1), for every variable");
  }
}

std::size_t Setup::fill() const {
  const bool is_raised = *options.swarm_size > default_swarm_size(options.method, space.dimension);
  return is_raised ? swarm_size() : 1;
}

bool Setup::descends() const {
  return options.method.descent && !options.noisy && QuasiNewton::suits(space, constraints);
}

double Setup::lone_points() const {
  const Method& method = options.method;
  double each = method.update == Update::sync ? 0 : static_cast<double>(swarm_size());
  if (method.local_search) each += static_cast<double>(method.local_search->trials);
  const double in_time = limits.seconds.value_or(infinity) * 1e5;
  return each == 0 ? 0 : std::min(each * limits.most_iterations(), in_time);
}

void Setup::place_x0(Swarm& swarm) const {
  for (std::size_t i = 0; i < options.x0.size(); ++i) {
    const std::vector<double>& x = options.x0[i];
    for (std::size_t j = 0; j < x.size(); ++j) {
      require(x[j] >= bounds.lower[j] && x[j] <= bounds.upper[j],
              "x0 must lie inside the bounds, (", bounds.lower[j], ", ", bounds.upper[j],
              ") for variable ", j, ", got ", x[j]);
      swarm.positions[i][j] = std::clamp(x[j], space.low[j], space.high[j]);
    }
    swarm.bests.set_row(i, swarm.positions[i]);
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
