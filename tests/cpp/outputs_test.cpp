#include <cmath>

#include "engine/engine.hpp"
#include "harness.hpp"
#include "runs.hpp"

using namespace fastswarm;

namespace {

/// The bowl, with an output that is x[0] give or take a half.
struct NoisyOutput {
  Answer operator()(std::span<const double> x) {
    return {{bowl(x)}, {x[0] + static_cast<double>(random() % 1001) / 1000 - 0.5}};
  }
  std::mt19937_64 random{1};
};

Options with_output_from_two(std::int64_t evaluations) {
  Options options = short_run("auto");
  options.max_evaluations = evaluations;
  options.returned = Returned{{2}, {HUGE_VAL}};
  options.noisy = true;
  options.threads = 1;
  return options;
}

}  // namespace

TEST(a_plain_run_takes_an_answer_with_one_value) {
  const auto answer = [](std::span<const double> x) { return Answer{{bowl(x)}, {}}; };
  const Bounds box = Bounds::cube(2, -5, 5);
  const Result result = minimize(answer, box, short_run("auto"));
  CHECK(same_run(result, minimize(bowl, box, short_run("auto"))) && result.outputs.empty());
}

TEST(a_noisy_output_holds_its_limit_on_average) {
  const Result result = minimize(NoisyOutput(), Bounds::cube(2, -5, 5), with_output_from_two(3000));
  CHECK(result.success && result.x[0] > 1.99 && result.fun < 1.15);
  CHECK(result.outputs.size() == 1 && std::abs(result.outputs[0] - result.x[0]) < 0.1);
}

TEST(a_noisy_run_resumes_after_it_has_forgotten_its_oldest_draws) {
  detail::Engine engine(detail::Domain(Bounds::cube(2, -5, 5), {}), with_output_from_two(40'000));
  const auto run_to = [](detail::Engine& run, NoisyOutput& objective, std::int64_t evaluations) {
    while (!run.done() && run.tally().evaluations() < evaluations) {
      const Points points = run.ask();
      std::vector<Answer> answers;
      for (std::size_t i = 0; i < points.size(); ++i) answers.push_back(objective(points[i]));
      run.tell(answers);
    }
    return run.result(true);
  };
  NoisyOutput objective;
  run_to(engine, objective, 32'800);
  const auto resumed = detail::Engine::load(engine.save(), {});
  NoisyOutput twin = objective;
  const Result a = run_to(engine, objective, 40'000), b = run_to(*resumed, twin, 40'000);
  CHECK(a.success && same_run(a, b) && a.outputs == b.outputs);
}
