#include <atomic>
#include <cmath>

#include "harness.hpp"
#include "runs.hpp"

using namespace fastswarm;

TEST(a_lambda_is_minimised_with_the_defaults) {
  Options options;
  options.seed = 1;
  const Result result = minimize(bowl, Bounds::cube(4, -5, 5), options);
  CHECK(result.success && result.status == Status::converged);
  CHECK(result.fun < 1e-16 && result.fun == bowl(result.x));
}

TEST(every_preset_gives_one_run_however_it_is_driven) {
  const Bounds box = Bounds::cube(9, -5, 5);
  const auto batched = Objective::batched([](const Points& points, std::span<double> values) {
    for (std::size_t i = 0; i < points.size(); ++i) values[i] = bowl(points[i]);
  });
  for (const std::string& name : methods()) {
    Options options = short_run(name);
    options.threads = 1;
    const Result expected = minimize(bowl, box, options);
    options.threads = 3;
    CHECK(same_run(minimize(bowl, box, options), expected));
    CHECK(same_run(minimize(batched, box, options), expected));
    Optimizer optimizer(box, options);
    drive(optimizer);
    CHECK(same_run(optimizer.result(), expected));
  }
}

TEST(every_function_runs_plain_and_moved) {
  for (const std::string& name : function_names()) {
    const Function plain(name);
    const std::size_t d = plain.default_dimension();
    for (const Function& function : {plain, plain.shifted(1).rotated(2)}) {
      const double least = function.minimum(d), slack = 1e-9 * std::max(1.0, std::abs(least));
      CHECK(minimize(function, function.bounds(d), short_run("pso-hs")).fun >= least - slack);
      CHECK(name == "noisy_quartic" || std::abs(function(function.minimizer(d)) - least) <= slack);
    }
  }
}

TEST(restarts_and_the_diagonal_refinement_stay_in_the_box) {
  for (const std::size_t d : {1, 3, 130}) {
    for (const char* name : {"auto", "eigen"}) {
      Options options = short_run(name);
      options.max_evaluations = 12000;
      std::atomic<bool> inside = true;
      const auto terraces = [&](std::span<const double> x) {
        for (const double coordinate : x) inside = inside && coordinate >= 2 && coordinate <= 5;
        return std::floor(bowl(x));
      };
      CHECK(minimize(terraces, Bounds::cube(d, 2, 5), options).nfev == 12000 && inside);
    }
  }
}

TEST(an_exception_from_a_thread_reaches_the_caller_and_the_run_goes_on) {
  for (const char* name : {"constriction", "de", "auto", "l-psoclus"}) {
    Options options = short_run(name);
    options.threads = 3;
    Optimizer optimizer(Bounds::cube(3, -5, 5), options);
    std::atomic<int> calls = 0;
    const auto faulty = [&](std::span<const double> x) {
      if (++calls == 111) throw std::domain_error("mine");
      return bowl(x);
    };
    CHECK(throws<std::domain_error>("mine", [&] { optimizer.run(faulty); }));
    CHECK(same_run(optimizer.run(faulty), minimize(bowl, Bounds::cube(3, -5, 5), options)));
  }
}

TEST(constraints_and_integers) {
  Options options = short_run("auto");
  options.max_evaluations = 6000;
  options.integrality = {false, false, true};
  options.constraints = {Constraint::between(
                             8, [](auto x) { return x[0] * x[0] + x[1] * x[1]; }, 8),
                         Constraint::between(2.5, [](auto x) { return x[2]; }, HUGE_VAL)};
  const Result result = minimize(bowl, Bounds::cube(3, -5, 5), options);
  CHECK(result.success && result.maxcv == 0 && result.x[2] == 3);
  CHECK(std::abs(result.fun - 6) < 1e-5);  // at (2, 2, 3)
}

TEST(a_callback_and_a_custom_schedule) {
  Options options = short_run("constriction");
  int looked = 0;
  options.method.inertia = Schedule::custom([&](double s) { return ++looked, 0.9 - s / 2; });
  options.callback = [](const Result& so_far) { return so_far.nit == 4; };
  const Result result = minimize(bowl, Bounds::cube(2, -5, 5), options);
  CHECK(result.status == Status::callback && result.nit == 4 && looked == 4);
}

TEST(bad_input_is_named) {
  using Invalid = std::invalid_argument;
  CHECK(throws<Invalid>("low <= high", [] { Optimizer(Bounds::cube(2, 1, 0)); }));
  CHECK(throws<Invalid>("as many upper", [] { Optimizer(Bounds{{0, 0}, {1}}); }));
  CHECK(throws<Invalid>("ldiw", [] { preset("ldw"); }));
  CHECK(throws<Invalid>("takes 2 parameters", [] { Schedule("linear", {1}); }));
  CHECK(
      throws<std::logic_error>("needs an ask", [] { Optimizer(Bounds::cube(1, 0, 1)).tell({}); }));
  Options options;
  options.swarm_size = 1'000'000'000'000;
  CHECK(throws<MemoryError>("GB", [&] { Optimizer(Bounds::cube(9, 0, 1), options); }));
}

TEST(a_constraint_that_returns_a_truth_value_is_refused) {
  const auto holds = [](std::span<const double> x) { return x[0] >= 1; };
  CHECK(throws<std::invalid_argument>("not a truth value",
                                      [&] { Constraint::between(0, holds, 9); }));
  CHECK(Constraint::between(1, holds, 1).lower == std::vector{1.0});
}
