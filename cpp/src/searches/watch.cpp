#include "searches/watch.hpp"

#include <algorithm>
#include <vector>

namespace fastswarm::detail {

Watch::Watch(std::size_t dimension, std::size_t size)
    : window_(static_cast<std::int64_t>(5 + 10 * dimension / size)),
      patience_(static_cast<std::int64_t>(20 + 30 * dimension / size)) {}

void Watch::observe(std::span<const Score> scores, std::span<const std::uint32_t> order,
                    const Score& record) {
  const Score median = scores[order[order.size() / 2]], best = scores[order[0]];
  const bool window_opens = seen_++ % window_ == 0;
  if (window_opens || better(best, window_best_)) window_best_ = best;
  if (window_opens || better(window_worst_median_, median)) window_worst_median_ = median;
  if (better(best, best_) || better(median, best_median_)) advanced_at_ = seen_;
  best_ = std::min(best_, best, better);
  best_median_ = std::min(best_median_, median, better);
  if (seen_ - advanced_at_ >= patience_) stalled_ = true;
  if (seen_ % window_ != 0) return;

  range_ = gap(window_worst_median_, window_best_);
  const double level = window_best_.acceptable() ? std::abs(window_best_.value) : 0;
  const bool flat = range_ <= rounding_share * level;
  const double behind = gap(window_best_, record);
  const bool hopeless = std::isfinite(behind) && behind > 10 * range_;
  if (flat || hopeless) stalled_ = true;
}

void Watch::transfer(Archive archive) {
  archive.count("seen", seen_);
  archive.count("advanced_at", advanced_at_);
  transfer_score(archive, "best", best_);
  transfer_score(archive, "best_median", best_median_);
  transfer_score(archive, "window_best", window_best_);
  transfer_score(archive, "window_worst_median", window_worst_median_);
  archive.field("range", range_);
  archive.field("stalled", stalled_);
}

}  // namespace fastswarm::detail
