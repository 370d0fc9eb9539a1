// Checking a run's arguments, and making its first swarm.
#include <random>

#include "engine/engine.hpp"
#include "methods/method.hpp"

namespace fastswarm::detail {
namespace {

Options completed(Options options, std::size_t dimension) {
  validate(options.method);
  const auto starts = static_cast<std::int64_t>(options.x0.size());
  const std::int64_t size =
      options.swarm_size.value_or(std::max(default_swarm_size(options.method, dimension), starts));
  validate_swarm_size(options.method, size);
  require(starts <= size, "x0 must have at most swarm_size = ", size, " points, got ", starts);
  options.swarm_size = size;
  if (!options.seed) {
    std::random_device entropy;
    options.seed = (std::uint64_t{entropy()} << 32) | entropy();
  }
  return options;
}

}  // namespace

Engine::Engine(const Bounds& bounds, Options options)
    : bounds_(bounds),
      space_(bounds, options.integrality),
      seed_given_(options.seed.has_value()),
      options_(completed(std::move(options), space_.dimension)),
      limits_(options_, space_.dimension, *options_.swarm_size),
      constraints_(space_, options_.constraints, options_.equality_tolerance),
      pacer_(options_.threads, std::min(0.02, limits_.seconds.value_or(1) / 50)),
      restarter_(space_, options_.method, static_cast<std::size_t>(*options_.swarm_size),
                 *options_.seed),
      best_point_(space_.dimension, Score().value) {
  require_room();
  if (options_.method.move == Move::binary) {
    const bool bits =
        std::ranges::all_of(space_.integers, [&](auto j) { return space_.range[j] == 2; });
    require(bits && space_.continuous.empty(),
            "move 'binary' needs integrality, and bounds such as (0, 1), for every variable");
  }
  start_episode();
  place_x0();
}

Engine::Claim::Claim(Engine& engine) : busy_(engine.busy_) {
  require<std::logic_error>(!busy_.test_and_set(),
                            "this optimizer is in use, by another thread or by a call further out");
}

void Engine::require_room() const {
  const Method& method = options_.method;
  const auto size = static_cast<double>(*options_.swarm_size);
  const auto d = static_cast<double>(space_.dimension);
  // Three for the swarm, one for a batch or the result, and those of the ingredients.
  const double arrays = 4 + (method.de_phase || method.move != Move::standard) +
                        method.exchange.has_value() + 2 * method.refinement.has_value() +
                        (!space_.integers.empty() || !constraints_.empty());
  const double swarm = size * (8 * arrays * static_cast<double>(space_.stride) + 400);
  const auto require_fit = [&](double bytes, const char* what) {
    if (bytes > 1e8)
      require_memory(bytes, text(what, " of ", size, " particles x ", d, " variables"));
  };
  require_fit(swarm, "a swarm");
  require_between("swarm_size", size, 1, 4e9);

  // A run that something else may end first is given the benefit of the doubt.
  const bool ends_early =
      limits_.seconds || limits_.target || limits_.patience || limits_.tolerance;
  const double entries = limits_.most_iterations() + 1;
  if (options_.history == History::swarm && entries < infinity) {
    require_fit(swarm + 2 * 8 * entries * size * d, "history='swarm'");
  } else if (options_.history == History::best && !ends_early && entries > 1e7) {
    require_memory(swarm + 16 * entries, text("history='best' of ", entries, " iterations"));
  }
}

void Engine::start_episode() {
  const std::size_t size = restarter_.plan().size;
  episode_.reset();  // two need not fit in memory together
  episode_ =
      std::make_unique<Episode>(space_, options_.method, restarter_.plan(), restarter_.seed(),
                                pacer_.threads_for_coordinates(size, space_.stride));
  values_.assign(size, 0);
  violations_.assign(size, 0);
  if (!space_.integers.empty() || !constraints_.empty()) points_ = Matrix(size, space_.dimension);
}

void Engine::place_x0() {
  Swarm& swarm = episode_->swarm();
  for (std::size_t i = 0; i < options_.x0.size(); ++i) {
    const std::vector<double>& x = options_.x0[i];
    require(x.size() == space_.dimension, "x0 must have ", space_.dimension,
            " values per point, got ", x.size());
    for (std::size_t j = 0; j < x.size(); ++j) {
      require(x[j] >= bounds_.lower[j] && x[j] <= bounds_.upper[j],
              "x0 must lie inside the bounds, (", bounds_.lower[j], ", ", bounds_.upper[j],
              ") for variable ", j, ", got ", x[j]);
      swarm.positions[i][j] = std::clamp(x[j], space_.low[j], space_.high[j]);
    }
    swarm.bests.set_row(i, swarm.positions[i]);
  }
}

void Engine::spread(const Points& design) {
  Swarm& swarm = episode_->swarm();
  require<std::logic_error>(evaluations_ == 0 && stage_ == nullptr, "the run has begun");
  require(design.count == swarm.size && design.dimension == space_.dimension,
          "the design must have one row per particle and one column per variable");
  for (std::size_t i = options_.x0.size(); i < swarm.size; ++i) {
    for (std::size_t j = 0; j < space_.dimension; ++j) {
      swarm.positions[i][j] =
          std::min(space_.low[j] + design[i][j] * space_.range[j], space_.high[j]);
    }
    swarm.bests.set_row(i, swarm.positions[i]);
  }
}

}  // namespace fastswarm::detail
