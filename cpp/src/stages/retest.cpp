#include "stages/retest.hpp"

#include <bit>
#include <numeric>

namespace fastswarm::detail {

using std::size_t;

Retest::Retest(const Scene& scene, Numbers candidates, std::int64_t evaluations)
    : Stage(scene),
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
  if (halvings == 0) samples_[order_[0]] = {};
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
}

bool Retest::finish_sweep() {
  const size_t count = std::min(points_.rows(), static_cast<size_t>(round_left_));
  for (size_t i = 0; i < count; ++i) {
    Sample& sample = samples_[candidate_in(i)];
    if (!std::isfinite(values_[i])) {
      ++sample.failures;
      continue;
    }
    const double surprise = values_[i] - sample.mean;
    sample.mean += surprise / ++sample.count;
    sample.squares += surprise * (values_[i] - sample.mean);
  }
  left_ -= static_cast<std::int64_t>(count);
  round_left_ -= static_cast<std::int64_t>(count);
  if (round_left_ == 0 && left_ > 0) {
    std::ranges::stable_sort(order_, {}, [&](size_t k) {
      const bool mostly_fails = samples_[k].count <= samples_[k].failures;
      return std::pair(mostly_fails, samples_[k].mean);
    });
    order_.resize((order_.size() + 1) / 2);
    start_round();
  }
  if (left_ > 0) fill_batch();
  return true;
}

double Retest::mean() const {
  const Sample& sample = samples_[order_[0]];
  return order_.size() == 1 && sample.count > 0 ? sample.mean : Score().value;
}

double Retest::standard_error() const {
  const Sample& sample = samples_[order_[0]];
  if (order_.size() > 1 || sample.count < 2) return Score().value;
  return std::sqrt(sample.squares / (sample.count - 1) / sample.count);
}

void Retest::transfer(Archive archive) {
  archive.field("candidates", candidates_);
  require(!candidates_.empty() && candidates_.size() % space_.dimension == 0,
          "a candidate is cut short");
  samples_.resize(candidates_.size() / space_.dimension);
  for (size_t k = 0; k < samples_.size(); ++k) {
    Sample& s = samples_[k];
    double numbers[] = {s.count, s.mean, s.squares, s.failures};
    archive.fixed("sample." + std::to_string(k), numbers);
    s = {numbers[0], numbers[1], numbers[2], numbers[3]};
  }
  size_t running = order_.size();
  archive.count("running", running, samples_.size());
  order_.resize(std::max<size_t>(running, 1));
  archive.counts("order", order_, samples_.size() - 1);
  archive.count("left", left_);
  archive.count("round_left", round_left_, static_cast<std::uint64_t>(left_));
  require(round_left_ > 0 || left_ == 0, "a round of the retest is empty");
  archive.fixed("values", values_);
  if (archive.is_reading() && left_ > 0) fill_batch();
}

}  // namespace fastswarm::detail
