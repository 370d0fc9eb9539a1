#include "stages/retest.hpp"

#include <bit>
#include <numeric>

namespace fastswarm::detail {

using std::size_t;

Retest::Retest(const Scene& scene, Numbers candidates, std::int64_t evaluations, Evidence* evidence)
    : Stage(scene),
      limits_(scene.returned),
      evidence_(evidence),
      candidates_(std::move(candidates)),
      samples_(candidates_.size() / space_.dimension),
      order_(std::clamp<size_t>(static_cast<size_t>(evaluations) / 16, 1, samples_.size())),
      left_(evaluations),
      points_(swarm_.size, space_.dimension),
      values_(swarm_.size) {
  std::iota(order_.begin(), order_.end(), 0);
  start_round();
  fill_batch();
}

void Retest::start_round() {
  // The last round, which only measures, gets two shares.
  const auto halvings = static_cast<std::int64_t>(std::bit_width(order_.size() - 1));
  round_left_ = halvings == 0 ? left_ : std::max<std::int64_t>(left_ / (halvings + 2), 1);
  if (halvings > 0) return;
  samples_[order_[0]] = {};
  outputs_.clear();
  // Halfway there is still time for another point, should this one turn out to break a limit.
  if (evidence_ != nullptr && left_ >= 16) round_left_ = left_ / 2;
}

void Retest::fill_batch() {
  const size_t count = std::min(points_.rows(), static_cast<size_t>(round_left_));
  for (size_t i = 0; i < count; ++i) {
    std::copy_n(&candidates_[candidate_in(i) * space_.dimension], space_.dimension, points_[i]);
  }
  propose_first(points_, count, true);
}

void Retest::accept(size_t first, size_t last, const Outcomes& outcomes) {
  std::copy(outcomes.values + first, outcomes.values + last, &values_[first]);
  if (evidence_ == nullptr || order_.size() > 1) return;
  for (size_t i = first; i < last; ++i) {
    if (!outcomes[i].valid()) continue;
    const Numbers& drawn = outcomes.answers[i].outputs;
    outputs_.resize(drawn.size());
    for (size_t k = 0; k < drawn.size(); ++k) outputs_[k].add(drawn[k]);
  }
}

bool Retest::finish_sweep() {
  const size_t count = std::min(points_.rows(), static_cast<size_t>(round_left_));
  for (size_t i = 0; i < count; ++i) {
    Sample& sample = samples_[candidate_in(i)];
    if (std::isfinite(values_[i])) {
      sample.values.add(values_[i]);
    } else {
      ++sample.failures;
    }
  }
  left_ -= static_cast<std::int64_t>(count);
  round_left_ -= static_cast<std::int64_t>(count);
  if (round_left_ == 0 && left_ > 0) evidence_ == nullptr ? halve() : halve_by_evidence();
  if (left_ > 0) fill_batch();
  return true;
}

void Retest::halve() {
  std::ranges::stable_sort(order_, {}, [&](size_t k) {
    const auto& [values, failures] = samples_[k];
    return std::pair(values.count <= failures, values.mean);
  });
  order_.resize((order_.size() + 1) / 2);
  start_round();
}

void Retest::halve_by_evidence() {
  const bool is_measuring = order_.size() == 1;
  round_left_ = left_;
  if (is_measuring && !outputs_.empty() && violation_beyond(1) == 0) return;
  Numbers listed = evidence_->shortlist(candidates_);
  if (is_measuring && std::ranges::equal(point(), std::span(listed).first(space_.dimension)))
    return;
  candidates_ = std::move(listed);
  samples_.assign(candidates_.size() / space_.dimension, {});
  order_.resize(std::min((order_.size() + 1) / 2, samples_.size()));
  std::iota(order_.begin(), order_.end(), 0);
  start_round();
}

double Retest::mean() const {
  const Moments& values = samples_[order_[0]].values;
  return order_.size() == 1 && values.count > 0 ? values.mean : Score().value;
}

double Retest::standard_error() const {
  return order_.size() == 1 ? samples_[order_[0]].values.standard_error() : Score().value;
}

Numbers Retest::outputs() const {
  Numbers means;
  for (const Moments& output : outputs_) means.push_back(output.mean);
  return means;
}

double Retest::violation_beyond(double errors) const {
  double largest = 0;
  for (size_t k = 0; k < outputs_.size(); ++k) {
    // An equality has no safe side to keep to, so it is allowed one error more.
    const double allowed = limits_.half_width(k) == 0 ? errors + 1 : errors;
    const double beyond = limits_.excess(k, outputs_[k].mean);
    if (!(beyond <= allowed * outputs_[k].standard_error())) largest = std::max(largest, beyond);
  }
  return largest;
}

void Retest::transfer(Archive archive) {
  archive.field("candidates", candidates_);
  require(!candidates_.empty() && candidates_.size() % space_.dimension == 0,
          "a candidate is cut short");
  samples_.resize(candidates_.size() / space_.dimension);
  for (size_t k = 0; k < samples_.size(); ++k) {
    Sample& s = samples_[k];
    double numbers[] = {s.values.count, s.values.mean, s.values.squares, s.failures};
    archive.fixed("sample." + std::to_string(k), numbers);
    s = {{numbers[0], numbers[1], numbers[2]}, numbers[3]};
  }
  size_t running = order_.size();
  archive.count("running", running, samples_.size());
  order_.resize(std::max<size_t>(running, 1));
  archive.counts("order", order_, samples_.size() - 1);
  archive.count("left", left_);
  archive.count("round_left", round_left_, static_cast<std::uint64_t>(left_));
  require(round_left_ > 0 || left_ == 0, "a round of the retest is empty");
  archive.fixed("values", values_);
  if (evidence_ != nullptr && archive.includes("outputs")) {
    Numbers rows;
    for (const auto& [count, mean, squares] : outputs_)
      rows.insert(rows.end(), {count, mean, squares});
    archive.field("outputs", rows);
    require(rows.size() % 3 == 0, "the moments of an output are cut short");
    outputs_.clear();
    for (size_t i = 0; i < rows.size(); i += 3)
      outputs_.push_back({rows[i], rows[i + 1], rows[i + 2]});
  }
  if (archive.is_reading() && left_ > 0) fill_batch();
}

}  // namespace fastswarm::detail
