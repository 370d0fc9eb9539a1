// A run as records: "problem" identifies it, "limits" end it, and "state" is where it stands.
#include <algorithm>

#include "engine/engine.hpp"
#include "fastswarm/errors.hpp"
#include "methods/method.hpp"
#include "methods/released.hpp"

namespace fastswarm::detail {
namespace {

/// All that identifies a problem, but for the limits of its constraints.
void transfer_problem(Archive archive, Domain& domain, Options& options) {
  domain.transfer(archive);
  transfer_method(archive.section("method"), options.method);
  archive.field("swarm_size", options.swarm_size);
  archive.choice("history", options.history, {"none", "best", "swarm"});
  archive.field("eq_tol", options.equality_tolerance);
  // The rest is left out unless it is set, as in the files of earlier releases.
  const auto has = [&](const char* name, bool is_set) {
    return archive.is_reading() ? archive.has(name) : is_set;
  };
  for (const auto& [name, flag] : {std::pair("noisy", &options.noisy),
                                   {"maximize", &options.maximize},
                                   {"remembers", &options.remembers}}) {
    if (has(name, *flag)) archive.field(name, *flag);
  }
  if (has("returned", options.returned.has_value())) {
    Returned returned = options.returned.value_or(Returned{});
    archive.field("returned.lower", returned.lower);
    archive.field("returned.upper", returned.upper);
    options.returned = returned;
  }
  if (has("pareto", options.pareto.has_value())) {
    Pareto pareto = options.pareto.value_or(Pareto{});
    Numbers flags(pareto.maximize.begin(), pareto.maximize.end());
    archive.field("pareto.front_size", pareto.front_size);
    archive.field("pareto.maximize", flags);
    pareto.maximize.assign(flags.begin(), flags.end());
    options.pareto = pareto;
  }
  if (has("x0_scale", !options.x0_scale.empty())) {
    options.x0.resize(std::max<std::size_t>(options.x0.size(), 1));
    archive.field("x0", options.x0[0]);
    archive.field("x0_scale", options.x0_scale);
  }
  if (!domain.is_plain()) {  // x0 shapes the mapping
    std::size_t count = options.x0.size();
    archive.count("x0_count", count, 1'000'000);
    options.x0.resize(count);
    archive.lists("x0_points", options.x0);
  }
}

/// NaN equals itself here.
bool is_same(const Record& a, const Record& b) {
  const auto *const x = std::get_if<Numbers>(&a), *const y = std::get_if<Numbers>(&b);
  if (x == nullptr || y == nullptr) return a == b;
  return std::ranges::equal(
      *x, *y, [](double p, double q) { return p == q || (std::isnan(p) && std::isnan(q)); });
}

void require_same_problem(const Records& ours, const Records& saved) {
  const auto demand = [](const Records& these, const Records& those) {
    constexpr std::string_view prefix = "problem.";
    for (const auto& [name, record] : these) {
      if (!name.starts_with(prefix)) continue;
      const auto found = those.find(name);
      require<CheckpointError>(found != those.end() && is_same(found->second, record),
                               "the checkpoint is from another problem: it differs in ",
                               name.substr(prefix.size()));
    }
  };
  demand(ours, saved);
  demand(saved, ours);
}

template <class Read>
auto reporting_damage(const Read& read) {
  try {
    return read();
  } catch (const std::invalid_argument& error) {
    throw CheckpointError(text("the checkpoint cannot be loaded: ", error.what()));
  }
}

void describe_problem(const Archive& archive, Setup& setup) {
  transfer_problem(archive, setup.domain, setup.options);
  setup.constraints.describe(archive.section("constraints"));
}

}  // namespace

void Engine::transfer_state(Archive archive) {
  restarter_.transfer(archive.section("restarts"));
  if (archive.is_reading()) {
    archive.require_length("episode.swarm.positions",
                           restarter_.plan().size * setup_.space.dimension);
    start_episode();
  }
  episode_->transfer(archive.section("episode"));
  archive.field("restart_due", restart_due_);
  require(!restart_due_ || setup_.options.method.restarts, "this method has no restarts");

  setup_.constraints.transfer(archive);
  tally_.transfer(archive);
  batch_.transfer_requests(archive.section("requests"));
  if (const FrontSearch* const search = front_search()) {
    require(search->objectives() == 0 || search->objectives() == batch_.requests()->values(),
            "the front's values do not match the objective's");
  }
  referee_.transfer(archive);
  if (noisy_) noisy_->transfer(archive, episode_->ground());

  bool open = batch_.is_open();
  archive.field("batch.open", open);
  if (!open) return;
  require(retest() ? !retest()->finished() : episode_->begun() && !restart_due_ && is_searching(),
          "a batch is open outside any stage");
  open_batch();
  batch_.transfer(archive.section("batch"));
  archive.field("batch.asked", asked_);
}

Records Engine::save() {
  require<std::logic_error>(!restated_, "a run whose answer was restated cannot be saved");
  Records records;
  Archive archive = Archive::writing(records);
  describe_problem(archive.section("problem"), setup_);
  transfer_limits(archive.section("limits"), setup_.options);
  Words seed = {*setup_.options.seed};
  archive.field("seed", seed);
  transfer_state(archive.section("state"));
  return records;
}

void Engine::resume(Records records) {
  Records ours;
  describe_problem(Archive::writing(ours).section("problem"), setup_);
  require_same_problem(ours, records);
  reporting_damage([&] {
    Archive archive = Archive::reading(records);
    Words seed;
    archive.field("seed", seed);
    require(seed.size() == 1, "there must be one seed");
    require<CheckpointError>(!setup_.seed_given || seed[0] == *setup_.options.seed,
                             "the checkpoint is from another run: its seed is ", seed[0], ", not ",
                             *setup_.options.seed);
    setup_.options.seed = seed[0];
    setup_.mapping.shuffle_choices(seed[0]);
    transfer_state(archive.section("state"));
  });
  if (tally_.evaluations() > 0) referee_.time_is_up();
  judge();
  // Under other limits the batch may now be longer or shorter than what was asked.
  asked_ = asked_ && !done() && batch_.is_prepared(batch_end());
}

void Engine::follow_saved(Records records, Options& options) {
  const Archive problem = Archive::reading(records).section("problem");
  try {
    if (!options.swarm_size) Archive(problem).field("swarm_size", options.swarm_size);
    Method stored = options.method;
    transfer_method(problem.section("method"), stored);
    if (is_earlier_form(stored, options.method)) options.method = stored;
  } catch (const std::invalid_argument&) {
    return;  // resume() will name the fault
  }
}

Domain Engine::read_domain(Records records) {
  return reporting_damage([&] {
    Domain domain;
    domain.transfer(Archive::reading(records).section("problem"));
    Mapping::probes(domain);  // which checks it
    return domain;
  });
}

std::unique_ptr<Engine> Engine::load(Records records, const Options& code) {
  auto engine = reporting_damage([&] {
    Domain domain;
    Options options;
    options.method = code.method;
    options.constraints = code.constraints;
    options.callback = code.callback;
    options.threads = code.threads;
    const Archive archive = Archive::reading(records);
    transfer_problem(archive.section("problem"), domain, options);
    transfer_limits(archive.section("limits"), options);

    Numbers positions, limits;
    archive.section("state").field("episode.swarm.positions", positions);
    const auto room =
        static_cast<std::int64_t>(positions.size() / std::max<std::size_t>(domain.dimension(), 1));
    require(options.swarm_size && *options.swarm_size <= room,
            "the swarm is larger than its records");
    archive.section("problem").field("constraints.lower", limits);
    require(limits.empty() || !code.constraints.empty(),
            "the run has constraints, which no file can hold: give them again");
    return std::make_unique<Engine>(std::move(domain), std::move(options));
  });
  engine->resume(std::move(records));
  return engine;
}

}  // namespace fastswarm::detail
