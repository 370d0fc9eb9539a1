// A run as records: "problem" identifies it, "limits" end it, and "state" is where it stands.
#include <algorithm>

#include "engine/engine.hpp"
#include "fastswarm/errors.hpp"
#include "methods/method.hpp"

namespace fastswarm::detail {
namespace {

void transfer_space(Archive archive, Bounds& bounds, std::vector<bool>& integrality) {
  archive.field("bounds.lower", bounds.lower);
  archive.field("bounds.upper", bounds.upper);
  std::vector<std::uint8_t> whole(integrality.begin(), integrality.end());
  whole.resize(bounds.lower.size());
  archive.counts("integrality", whole, 1);
  integrality.assign(whole.begin(), whole.end());
}

/// All that identifies a problem, but for the limits of its constraints.
void transfer_problem(Archive archive, Bounds& bounds, Options& options) {
  transfer_space(archive, bounds, options.integrality);
  transfer_method(archive.section("method"), options.method);
  archive.field("swarm_size", options.swarm_size);
  archive.choice("history", options.history, {"none", "best", "swarm"});
  archive.field("eq_tol", options.equality_tolerance);
}

void require_same_problem(const Records& ours, const Records& saved) {
  const auto demand = [](const Records& these, const Records& those) {
    constexpr std::string_view prefix = "problem.";
    for (const auto& [name, record] : these) {
      if (!name.starts_with(prefix)) continue;
      const auto found = those.find(name);
      require<CheckpointError>(found != those.end() && found->second == record,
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

}  // namespace

void Engine::describe_problem(const Archive& archive) {
  transfer_problem(archive, bounds_, options_);
  constraints_.describe(archive.section("constraints"));
}

void Engine::transfer_history(Archive archive) {
  archive.field("best", histories_.history);
  const std::size_t length = histories_.history.size();
  require(length == (options_.history == History::none ? 0 : static_cast<std::size_t>(iterations_)),
          "the history does not match the number of iterations");
  histories_.history_nfev.resize(length);
  archive.counts("nfev", histories_.history_nfev, Archive::largest_count);
  if (options_.history != History::swarm) return;
  histories_.swarm_history.resize(length);
  for (std::size_t t = 0; t < length; ++t) {
    archive.field("swarm." + std::to_string(t), histories_.swarm_history[t]);
    require(histories_.swarm_history[t].size() % space_.dimension == 0,
            "a swarm has a partial point");
  }
}

void Engine::transfer_state(Archive archive) {
  restarter_.transfer(archive.section("restarts"));
  if (archive.is_reading()) {
    archive.require_length("episode.swarm.positions", restarter_.plan().size * space_.dimension);
    start_episode();
  }
  episode_->transfer(archive.section("episode"));
  archive.field("restart_due", restart_due_);
  require(!restart_due_ || options_.method.restarts, "this method has no restarts");

  archive.count("iterations", iterations_);
  archive.count("evaluations", evaluations_);
  archive.count("evaluations_before", evaluations_before_,
                static_cast<std::uint64_t>(evaluations_));
  archive.count("invalid", invalid_);
  archive.count("improved_at", improved_at_);
  transfer_score(archive, "best", best_);
  archive.fixed("best_point", best_point_);
  transfer_history(archive.section("history"));
  double seconds = elapsed();
  archive.field("seconds", seconds);
  require_between("seconds", seconds, 0, 1e15);
  if (archive.is_reading()) started_ = now() - seconds;

  bool open = stage_ != nullptr;
  archive.field("batch.open", open);
  if (!open) return;
  require(episode_->begun() && !restart_due_, "a batch is open outside any stage");
  open_batch();
  archive.count("batch.proposed", proposed_, batch_.last);
  archive.count("batch.finished", finished_, proposed_);
  archive.count("batch.told", told_, std::min(finished_, batch_.last - 1));
  archive.count("batch.best_slot", best_slot_, told_);
  require(best_slot_ >= batch_.first, "the batch's best is not in the batch");
  transfer_score(archive, "batch.to_beat", to_beat_);
  archive.field("batch.asked", asked_);
  archive.fixed("batch.values", values_);
  archive.fixed("batch.violations", violations_);
  require(std::ranges::all_of(violations_, [](double v) { return v >= 0; }),
          "a violation is negative");
  archive.field("batch.points", points_);
}

Records Engine::save() {
  Records records;
  Archive archive = Archive::writing(records);
  describe_problem(archive.section("problem"));
  transfer_limits(archive.section("limits"), options_);
  Words seed = {*options_.seed};
  archive.field("seed", seed);
  transfer_state(archive.section("state"));
  return records;
}

void Engine::resume(Records records) {
  Records ours;
  describe_problem(Archive::writing(ours).section("problem"));
  require_same_problem(ours, records);
  reporting_damage([&] {
    Archive archive = Archive::reading(records);
    Words seed;
    archive.field("seed", seed);
    require(seed.size() == 1, "there must be one seed");
    require<CheckpointError>(!seed_given_ || seed[0] == *options_.seed,
                             "the checkpoint is from another run: its seed is ", seed[0], ", not ",
                             *options_.seed);
    options_.seed = seed[0];
    restarter_.reseed(seed[0]);
    transfer_state(archive.section("state"));
  });
  status_ = verdict();
  if (evaluations_ > 0) check_time();
  // Under other limits the batch may now be longer or shorter than what was asked.
  asked_ = asked_ && !done() && finished_ == batch_end();
}

Space Engine::saved_space(Records records) {
  return reporting_damage([&] {
    Bounds bounds;
    std::vector<bool> integrality;
    transfer_space(Archive::reading(records).section("problem"), bounds, integrality);
    return Space(bounds, integrality);
  });
}

std::unique_ptr<Engine> Engine::load(Records records, const Options& code) {
  auto engine = reporting_damage([&] {
    Bounds bounds;
    Options options;
    options.method = code.method;
    options.constraints = code.constraints;
    options.callback = code.callback;
    options.threads = code.threads;
    const Archive archive = Archive::reading(records);
    transfer_problem(archive.section("problem"), bounds, options);
    transfer_limits(archive.section("limits"), options);

    Numbers positions, limits;
    archive.section("state").field("episode.swarm.positions", positions);
    const auto room =
        static_cast<std::int64_t>(positions.size() / std::max<std::size_t>(bounds.lower.size(), 1));
    require(options.swarm_size && *options.swarm_size <= room,
            "the swarm is larger than its records");
    archive.section("problem").field("constraints.lower", limits);
    require(limits.empty() || !code.constraints.empty(),
            "the run has constraints, which no file can hold: give them again");
    return std::make_unique<Engine>(bounds, std::move(options));
  });
  engine->resume(std::move(records));
  return engine;
}

}  // namespace fastswarm::detail
