#include "batches/memory.hpp"

#include <cstring>
#include <map>

#include "batches/evaluators.hpp"
#include "support/random.hpp"

namespace fastswarm::detail {

std::string Memory::key(const double* x) const {
  std::string bytes(x_.size() * sizeof(double), 0);
  for (std::size_t j = 0; j < x_.size(); ++j) {
    const double value = x[j] + 0.0;  // no negative zero
    std::memcpy(&bytes[j * sizeof(double)], &value, sizeof(double));
  }
  return bytes;
}

void Memory::keep(Entry& entry, const Answer& answer) {
  answered_ += entry.is_answered ? 0 : 1;
  entry.answer = answer;
  entry.is_answered = true;
}

bool Memory::forget_failures() {
  std::vector<Entry*> failed;
  Numbers points;
  for (auto& [bytes, entry] : entries_) {
    if (!entry.is_answered || std::isfinite(leading_value(entry.answer.values))) continue;
    failed.push_back(&entry);
    std::memcpy(x_.data(), bytes.data(), bytes.size());
    points.insert(points.end(), x_.begin(), x_.end());
  }
  // A barred point has no value either, but it has not failed.
  const std::vector<std::uint8_t> barred =
      setup_.constraints.bars_points()
          ? setup_.violations_at({points.data(), failed.size(), x_.size(), x_.size()}).barred
          : std::vector<std::uint8_t>(failed.size());
  const std::size_t before = answered_;
  for (std::size_t i = 0; i < failed.size(); ++i) {
    if (barred[i] != 0) continue;
    *failed[i] = {};
    --answered_;
  }
  return answered_ < before;
}

bool Memory::knows(const double* place) {
  setup_.mapping.to_user(place, x_.data());
  const auto found = entries_.find(key(x_.data()));
  return found != entries_.end() && found->second.is_answered;
}

void Memory::move_to_new_point(double* place, std::uint64_t salt) {
  const Space& space = setup_.space;
  const std::vector<std::size_t> variables = space.free_variables();
  if (variables.empty() || is_complete()) return;
  Stream stream = make_stream(*setup_.options.seed + answered_, salt);
  for (int step = 0; step < 20; ++step) {
    if (!knows(place)) return;
    const std::size_t j = variables[draw_index(stream, variables.size())];
    place[j] = space.at_home(j, draw_unit(stream));
    space.round_integers(place);
  }
  // Few points are left, so count through them as an odometer does.
  for (std::size_t step = 0; step <= answered_ && knows(place); ++step) {
    for (const std::size_t j : space.integers) {
      if (++place[j] < space.high[j]) break;
      place[j] = space.low[j] + 0.5;
    }
  }
}

void Memory::transfer(Archive archive, std::size_t values, std::size_t outputs) {
  // A row has the point, a 1 unless the evaluation has failed, and the answer.
  const std::size_t d = x_.size(), width = d + 1 + values + outputs;
  std::map<std::string_view, const Answer*> sorted;  // so that equal runs give equal files
  for (const auto& [bytes, entry] : entries_) {
    if (entry.is_answered) sorted.emplace(bytes, &entry.answer);
  }
  Numbers rows(sorted.size() * width);
  double* row = rows.data();
  for (const auto& [bytes, answer] : sorted) {
    std::memcpy(row, bytes.data(), bytes.size());
    row[d] = answer->values.empty() ? 0 : 1;
    std::ranges::copy(answer->outputs, std::ranges::copy(answer->values, row + d + 1).out);
    row += width;
  }
  archive.field("rows", rows);
  if (!archive.is_reading()) return;
  require(rows.size() % width == 0, "a remembered answer is cut short");
  for (row = rows.data(); row != rows.data() + rows.size(); row += width) {
    const double* const first = row + d + 1;
    keep(entry(row),
         row[d] == 0 ? Answer{}
                     : Answer{{first, first + values}, {first + values, first + values + outputs}});
  }
}

}  // namespace fastswarm::detail
