#include "searches/evolution.hpp"

#include "support/random.hpp"

namespace fastswarm::detail {
namespace {

using std::size_t;

/// The ratio of the coordinates of a point in a disc, which needs no tangent from the C library.
double draw_cauchy(Stream& stream) {
  for (;;) {
    const double a = 2 * draw_unit(stream) - 1, b = draw_unit(stream);
    if (a * a + b * b <= 1 && b > 0) return a / b;
  }
}

/// A sum of four uniform numbers, which is near enough to normal.
double draw_bell(Stream& stream) {
  const std::uint64_t bits = draw_bits(stream);
  const auto sum = (bits & 0xffff) + (bits >> 16 & 0xffff) + (bits >> 32 & 0xffff) + (bits >> 48);
  return (static_cast<double>(sum) / 65536 - 2) * 1.7320508075688772;
}

}  // namespace

EvolutionSearch::EvolutionSearch(const Ground& ground)
    : Search(ground, "evolution"),
      least_(std::min(swarm_.size, std::max<size_t>(ground.setup.fill(), 4))),
      members_(swarm_.size),
      trials_(swarm_.size, space_.dimension),
      trial_scores_(swarm_.size),
      scales_(swarm_.size),
      rates_(swarm_.size),
      order_(swarm_.size),
      beaten_(swarm_.size, space_.dimension),
      good_scales_(memory, 0.5),
      good_rates_(memory, 0.5) {
  propose_first(trials_, members_);
}

bool EvolutionSearch::start(const Standing& standing) {
  // Without restarts the run's end need not be counted in evaluations, so they weigh nothing.
  budget_ = std::clamp(ground_.plan.budget - standing.spent, 1.0, 1e300);
  spent_ = 0;
  members_ = swarm_.size;
  follow_the_run(standing);
  return true;
}

void EvolutionSearch::follow_the_run(const Standing& standing) {
  const double share = progress(method_, standing);
  if (!method_.restarts && share >= 0) spent_ = share * budget_;
}

/// It ends when its budget is spent, or all members are equally good.
bool EvolutionSearch::review(const Standing& standing) {
  follow_the_run(standing);
  const auto [best, worst] = std::ranges::minmax(swarm_.personal_scores().first(members_), better);
  return spent_ >= budget_ || gap(worst, best) <= rounding_share * std::abs(best.value);
}

void EvolutionSearch::begin(const Progress&) {
  std::ranges::copy(ranking(swarm_.personal_scores().first(members_)), order_.begin());
  propose_first(trials_, members_);
}

void EvolutionSearch::propose(size_t first, size_t last) {
  const size_t elite =
      std::max<size_t>(2, static_cast<size_t>(0.11 * static_cast<double>(members_)));
  double* const luck = scratch(space_.stride);
  for (size_t i = first; i < last; ++i) {
    Stream& stream = swarm_.streams[i];
    const size_t remembered = draw_index(stream, memory);
    double scale = 0;
    for (int draw = 0; draw < 100 && !(scale > 0); ++draw)
      scale = good_scales_[remembered] + 0.1 * draw_cauchy(stream);
    scale = scales_[i] = std::clamp(scale, 0.0, 1.0);
    const double rate = rates_[i] =
        std::clamp(good_rates_[remembered] + 0.1 * draw_bell(stream), 0.0, 1.0);

    const size_t other = skipping(draw_index(stream, members_ - 1), i);
    size_t third = draw_index(stream, members_ + beaten_count_ - 2);
    third = skipping(skipping(static_cast<std::uint32_t>(third), std::min(i, other)),
                     std::max(i, other));
    const double *const x = swarm_.bests[i], *const plus = swarm_.bests[other];
    const double* const minus = third < members_ ? swarm_.bests[third] : beaten_[third - members_];
    const double* const good = swarm_.bests[order_[draw_index(stream, elite)]];
    kernels_.uniform(stream, luck, space_.stride);
    luck[draw_index(stream, space_.dimension)] = 0;
    kernels_.evolve(space_.box(), {x, good, plus, minus, scale, rate}, luck, trials_[i]);
  }
}

void EvolutionSearch::accept(size_t first, size_t last, const Outcomes& outcomes) {
  for (size_t i = first; i < last; ++i) trial_scores_[i] = outcomes[i];
}

void EvolutionSearch::select() {
  double scale_sums[2] = {}, rate_sums[2] = {};  // weighted by the gain, of values and of squares
  for (size_t i = 0; i < members_; ++i) {
    const double gain = gap(swarm_.best_scores[i], trial_scores_[i]);
    if (gain == 0) swarm_.bests.set_row(i, trials_[i]);  // which lets it drift over a plateau
    if (!(gain > 0)) continue;
    const size_t place = beaten_count_ < members_
                             ? beaten_count_++
                             : draw_index(swarm_.streams.back(), beaten_count_);
    beaten_.set_row(place, swarm_.bests[i]);
    swarm_.remember(i, trials_[i], trial_scores_[i]);
    swarm_.promote(i);
    if (gain == infinity) continue;
    scale_sums[0] += gain * scales_[i];
    scale_sums[1] += gain * scales_[i] * scales_[i];
    rate_sums[0] += gain * rates_[i];
    rate_sums[1] += gain * rates_[i] * rates_[i];
  }
  if (!(scale_sums[0] > 0 && scale_sums[0] < infinity)) return;
  good_scales_[next_memory_] = scale_sums[1] / scale_sums[0];
  good_rates_[next_memory_] = rate_sums[0] > 0 ? rate_sums[1] / rate_sums[0] : 0;
  next_memory_ = (next_memory_ + 1) % memory;
}

void EvolutionSearch::shrink() {
  const double left = std::max(0.0, 1 - spent_ / budget_);
  const size_t wanted =
      least_ + static_cast<size_t>(std::round(left * static_cast<double>(swarm_.size - least_)));
  for (; members_ > wanted; --members_) {
    const auto scores = swarm_.personal_scores().first(members_);
    swarm_.swap_bests(
        static_cast<size_t>(std::ranges::max_element(scores, better) - scores.begin()),
        members_ - 1);
  }
  beaten_count_ = std::min(beaten_count_, members_);
}

bool EvolutionSearch::finish_sweep() {
  select();
  for (size_t i = 0; i < members_; ++i) {
    swarm_.positions.set_row(i, trials_[i]);
    swarm_.scores[i] = trial_scores_[i];
  }
  spent_ += static_cast<double>(members_);
  shrink();
  return true;
}

void EvolutionSearch::transfer(Archive archive) {
  archive.count("members", members_, swarm_.size);
  require(members_ >= least_, "the population is too small");
  archive.field("budget", budget_);
  archive.field("spent", spent_);
  require(budget_ >= 1 && spent_ >= 0 && spent_ < infinity,
          "the budget of the evolution makes no sense");
  archive.field("trials", trials_);
  transfer_scores(archive, "trial_scores", trial_scores_);
  archive.fixed("scales", scales_);
  archive.fixed("rates", rates_);
  archive.counts("order", order_, swarm_.size - 1);
  archive.field("beaten", beaten_);
  archive.count("beaten_count", beaten_count_, members_);
  archive.fixed("good_scales", good_scales_);
  archive.fixed("good_rates", good_rates_);
  archive.count("next_memory", next_memory_, memory - 1);
  if (archive.is_reading()) propose_first(trials_, members_);
}

}  // namespace fastswarm::detail
