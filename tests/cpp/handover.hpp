// Runs that one platform begins and another ends, for scripts/windows.sh.
#pragma once

#include <cmath>
#include <iostream>
#include <map>

#include "runs.hpp"

/// Every preset, and then what else changes a search. They are long enough to restart.
inline std::map<std::string, fastswarm::Options> handover_runs() {
  std::map<std::string, fastswarm::Options> runs;
  for (const std::string& name : fastswarm::methods()) runs[name] = short_run(name);
  for (const char* name : {"whole", "constrained", "noisy", "front", "wide"})
    runs[name] = short_run("auto");
  runs["whole"].integrality = {true, true, false, false};
  runs["constrained"].constraints = {fastswarm::Constraint::between(9, bowl, 9)};
  runs["noisy"].noisy = true;
  runs["front"].pareto.emplace();
  runs["wide"].workers = 24;
  for (auto& [name, options] : runs) options.max_evaluations = 40'000;
  return runs;
}

/// Carries a run on for this many batches, or to its end. The objective needs no C library.
inline void hand_on(fastswarm::Optimizer& optimizer, bool is_front, int batches = -1) {
  for (; !optimizer.done() && batches != 0; --batches) {
    const fastswarm::Points points = optimizer.ask();
    std::vector<fastswarm::Answer> answers(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      double value = bowl(points[i]) / 9;
      for (const double x : points[i]) value += std::abs(x - std::round(x));
      answers[i].values = {value};
      if (is_front) answers[i].values.push_back(points[i][0]);
    }
    optimizer.tell_answers(answers);
  }
}

/// Saves each run twice: when it has begun, and at its end.
inline void hand_over(const std::filesystem::path& folder) {
  for (const auto& [name, options] : handover_runs()) {
    fastswarm::Optimizer optimizer(fastswarm::Bounds::cube(4, -5, 5), options);
    hand_on(optimizer, name == "front", 50);
    optimizer.save(folder / (name + ".begun"));
    hand_on(optimizer, name == "front");
    optimizer.save(folder / (name + ".ended"));
  }
}

/// Whether all the begun runs end here as they did there.
inline bool take_over(const std::filesystem::path& folder) {
  std::size_t same = 0;
  for (const auto& [name, options] : handover_runs()) {
    auto here = fastswarm::Optimizer::load(folder / (name + ".begun"), options);
    const auto there = fastswarm::Optimizer::load(folder / (name + ".ended"), options);
    hand_on(here, name == "front");
    if (same_run(here.result(), there.result())) {
      ++same;
    } else {
      std::cout << name << " ends differently\n";
    }
  }
  std::cout << same << " of " << handover_runs().size() << " runs end with the same bits\n";
  return same == handover_runs().size();
}
