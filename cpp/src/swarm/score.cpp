#include "swarm/score.hpp"

#include <algorithm>
#include <numeric>

#include "support/dispatch.hpp"

namespace fastswarm::detail {

std::vector<std::uint32_t> ranking(std::span<const Score> scores) {
  std::vector<std::uint32_t> order(scores.size());
  const bool plain = std::ranges::all_of(scores, &Score::acceptable);
  if (plain && scores.size() <= 1024) {  // counting has no branches to mispredict
    const std::size_t length = padded(scores.size());
    double *const values = scratch(2 * length), *const ranks = values + length;
    std::fill(std::ranges::transform(scores, values, &Score::value).out, ranks, 0.0);
    kernels().count_less(values, scores.size(), ranks);
    // At first, `order` counts the ties at each rank.
    for (std::uint32_t i = 0; i < scores.size(); ++i) {
      ranks[i] += order[static_cast<std::uint32_t>(ranks[i])]++;
    }
    for (std::uint32_t i = 0; i < scores.size(); ++i)
      order[static_cast<std::uint32_t>(ranks[i])] = i;
    return order;
  }
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(
      order, [&](std::uint32_t a, std::uint32_t b) { return better(scores[a], scores[b]); });
  return order;
}

void transfer_scores(const Archive& archive, std::string_view name, std::span<Score> scores) {
  Numbers values, violations;
  for (const Score& score : scores) {
    values.push_back(score.value);
    violations.push_back(score.violation);
  }
  Archive section = archive.section(name);
  section.fixed("value", values);
  section.fixed("violation", violations);
  for (std::size_t i = 0; i < scores.size(); ++i) {
    require(violations[i] >= 0, "a violation must not be negative, got ", violations[i]);
    scores[i] = {values[i], violations[i]};
  }
}

}  // namespace fastswarm::detail
