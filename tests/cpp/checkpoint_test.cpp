#include <cmath>
#include <cstdlib>

#include "engine/engine.hpp"
#include "harness.hpp"
#include "methods/released.hpp"
#include "runs.hpp"
#include "support/encoding.hpp"
#include "support/file.hpp"

using namespace fastswarm;

TEST(every_preset_resumes_to_the_same_run) {
  const TemporaryFolder folder;
  for (const std::string& name : methods()) {
    Optimizer optimizer(Bounds::cube(3, -5, 5), short_run(name));
    drive(optimizer, 7);
    optimizer.ask();
    optimizer.save(folder.path / "run");
    CHECK(same_run(Optimizer::load(folder.path / "run").run(bowl), optimizer.run(bowl)));
  }
}

TEST(a_save_replaces_a_file_whose_name_is_not_ascii) {
  const TemporaryFolder folder;
  const std::filesystem::path path = folder.path / u8"r\u00e9sultat-\u7fa4";
  Optimizer optimizer(Bounds::cube(3, -5, 5), short_run("de"));
  for (int saves = 0; saves < 2; ++saves) {
    drive(optimizer, 2);
    optimizer.save(path);
  }
  CHECK(Optimizer::load(path).result().nfev == optimizer.result().nfev);
  CHECK(std::filesystem::directory_iterator(folder.path)->path() == path);
}

TEST(the_format_1_files_that_python_wrote_resume) {
  for (const char* name : {"auto", "mixture"}) {
    Optimizer optimizer =
        Optimizer::load(std::string(TEST_DATA "/format-1-") + name + ".checkpoint");
    const Result before = optimizer.result(), after = optimizer.run(bowl);
    CHECK(before.nfev == 250 && after.nfev == 4000 && after.fun < 1e-6 * before.fun);
  }
}

namespace {

/// Spoils one record, as a fault in a writer might. The checksum would not notice.
void spoil(detail::Records& records, std::mt19937_64& random) {
  const auto record = std::next(records.begin(), static_cast<long>(random() % records.size()));
  constexpr double nasty[] = {0, 1, -1, 2, 3, 7, 0.5, 1e3, 1e9, 4e18, 1e300, HUGE_VAL, NAN};
  constexpr const char* words[] = {"",      "flight", "refinement",   "seeding",      "async",
                                   "eager", "random", "differential", "local_search", "exchange",
                                   "eigen", "swarm",  "repso"};
  auto* const numbers = std::get_if<detail::Numbers>(&record->second);
  const auto choice = random() % 10;
  if (choice == 0) {
    records.erase(record);
  } else if (numbers == nullptr) {
    record->second = std::string(words[random() % std::size(words)]);
  } else if (choice == 1 || numbers->empty()) {
    numbers->resize(random() % (2 * numbers->size() + 2));
  } else {
    (*numbers)[random() % numbers->size()] = nasty[random() % std::size(nasty)];
  }
}

}  // namespace

// FUZZ_ROUNDS makes it longer. It is at its best under the sanitizers.
TEST(a_spoiled_checkpoint_is_refused_or_runs) {
  const char* const wanted = std::getenv("FUZZ_ROUNDS");
  const long rounds = wanted == nullptr ? 100 : std::atol(wanted);
  std::mt19937_64 random(1);
  const TemporaryFolder folder;
  long refused = 0, ran = 0;
  for (const char* name : {"auto", "noisy", "eigen", "pso-hs", "pso-rpb", "l-psoclus", "clpso",
                           "repso", "spso2011", "named", "front", "outputs"}) {
    const bool has_outputs = name == std::string("outputs");
    const bool noisy = name == std::string("noisy") || has_outputs;
    const bool is_named = name == std::string("named"), is_front = name == std::string("front");
    Options options = short_run(noisy || is_named || is_front ? "auto" : name);
    options.noisy = noisy;
    if (noisy) options.max_iterations = 8;  // so that it is saved in its retest
    if (has_outputs) options.returned = Returned{{0}, {1}};
    options.swarm_size = 6;
    if (!is_named) options.integrality = {true, false, false};
    if (is_front) options.pareto = Pareto{.front_size = 5};
    options.remembers = is_named;
    const std::vector variables = {Variable::log("a", 1, 9), Variable::choice("b", 3),
                                   Variable::among("c", {1, 2})};
    Optimizer optimizer =
        is_named ? Optimizer(variables, options) : Optimizer(Bounds::cube(3, -5, 5), options);
    const auto answers_to = [&](const Points& points) {
      std::vector<Answer> answers(points.size());
      for (std::size_t i = 0; i < points.size(); ++i) {
        answers[i].values = {bowl(points[i]), points[i][1], -points[i][1]};
        answers[i].values.resize(is_front ? 3 : 1);
        if (has_outputs) answers[i].outputs = {points[i][1] + static_cast<double>(i % 2)};
      }
      return answers;
    };
    for (int batch = 0; batch < 9; ++batch) optimizer.tell_answers(answers_to(optimizer.ask()));
    optimizer.ask();
    optimizer.save(folder.path / "run");
    const std::string good = detail::read_checkpoint(folder.path / "run");

    for (long round = 0; round < rounds; ++round) {
      std::string bytes = good.substr(0, round % 2 == 0 ? random() % good.size() : good.size());
      if (!bytes.empty()) bytes[random() % bytes.size()] ^= static_cast<char>(1 + random() % 255);
      CHECK(throws<CheckpointError>("checkpoint", [&] { detail::decode(bytes); }));

      detail::Records records = detail::decode(good);
      for (auto faults = 1 + random() % 2; faults > 0; --faults) spoil(records, random);
      try {
        const auto engine = detail::Engine::load(std::move(records), {});
        for (int batch = 0; batch < 30 && !engine->done(); ++batch) {
          engine->tell(answers_to(engine->ask()));
        }
        engine->result(true);
        if (engine->options().pareto) engine->front();
        engine->save();
        ++ran;
      } catch (const CheckpointError&) {
        ++refused;
      } catch (const std::invalid_argument& error) {  // it now claims other objectives or outputs
        const std::string_view what = error.what();
        CHECK((is_front && what.find("must return") != what.npos) ||
              (has_outputs && what.find("outputs") != what.npos));
      } catch (const MemoryError&) {
        ++refused;
      }
    }
  }
  CHECK(refused > rounds && ran > rounds);
}

TEST(every_preset_is_listed_among_the_released_meanings) {
  for (const std::string& name : methods()) CHECK(detail::released_name(preset(name)) == name);
  Method changed = preset("auto");
  changed.vmax = 0.3;
  CHECK(detail::released_name(changed).empty() &&
        !detail::is_earlier_form(preset("de"), preset("auto")));
}
