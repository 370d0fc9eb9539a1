#include "outcome/restatement.hpp"

#include "batches/evaluators.hpp"

namespace fastswarm::detail {
namespace {

using std::size_t;

/// Of these rows of `values`, at most `capacity` that no other dominates.
std::vector<size_t> rows_of_front(const Numbers& values, size_t objectives,
                                  const std::vector<size_t>& rows, size_t capacity) {
  Numbers spans(objectives);
  for (size_t k = 0; k < objectives; ++k) {
    const auto value = [&](size_t row) { return values[row * objectives + k]; };
    const auto [lowest, highest] = std::ranges::minmax(rows, {}, value);
    spans[k] = value(highest) - value(lowest);
  }
  Elite elite(std::min(capacity, rows.size()), 1, objectives);
  Row label(padded(1));  // a member's only coordinate is its row
  const auto offer = [&](size_t row) {
    label[0] = static_cast<double>(row);
    elite.offer(label.data(), &values[row * objectives]);
  };
  bool was_full = false;
  for (size_t i = 0; i < rows.size(); ++i) {
    if (i % capacity == 0) elite.rescale(spans);
    was_full = was_full || elite.size() == capacity;
    offer(rows[i]);
  }
  // A row that was thinned out may dominate a member that came later.
  for (size_t i = 0; i < rows.size() && was_full; ++i) {
    size_t member = 0;
    const double* const own = &values[rows[i] * objectives];
    while (member < elite.size() && !covers(own, elite.values(member), objectives)) ++member;
    if (member < elite.size()) offer(rows[i]);
  }
  std::vector<size_t> kept;
  for (size_t i = 0; i < elite.size(); ++i) kept.push_back(static_cast<size_t>(elite.point(i)[0]));
  return kept;
}

}  // namespace

Restatement::Restatement(const Setup& setup, const Points& points,
                         std::span<const Answer> answers) {
  size_t objectives = 1;
  for (const Answer& answer : answers) objectives = std::max(objectives, answer.values.size());
  Numbers values(points.count * objectives, Score().value);
  const auto values_of = [&](size_t row) {
    return std::span(values).subspan(row * objectives, objectives);
  };

  Setup::Violations violations = setup.violations_at(points);
  std::vector<size_t> feasible;
  size_t best_row = 0;
  for (size_t i = 0; i < points.count; ++i) {
    const auto& [given, outputs] = answers[i];
    for (size_t k = 0; k < given.size(); ++k) values_of(i)[k] = setup.sign(k) * given[k];
    if (!given.empty()) setup.returned.measure(outputs, violations.total[i], violations.largest[i]);
    const Score own{leading_value(values_of(i)), violations.total[i]};
    if (own.acceptable()) feasible.push_back(i);
    if (own.valid()) {
      least = std::min(least, own.value);
      greatest = std::max(greatest, own.value);
    }
    if (i > 0 && !better(own, score)) continue;
    score = own;
    best_row = i;
  }

  const auto member = [&](size_t row) {
    return FrontSearch::Member{{points[row].begin(), points[row].end()},
                               {values_of(row).begin(), values_of(row).end()},
                               answers[row].values.empty() ? Numbers() : answers[row].outputs};
  };
  best = member(best_row);
  largest_violation = violations.largest[best_row];
  if (!setup.options.pareto || !score.valid()) return;
  const auto capacity = static_cast<size_t>(setup.options.pareto->front_size);
  for (const size_t row : feasible.empty() ? std::vector{best_row}
                                           : rows_of_front(values, objectives, feasible, capacity))
    front.push_back(member(row));
}

}  // namespace fastswarm::detail
