#include "searches/search.hpp"

namespace fastswarm::detail {

void Search::transfer_stages(const Archive& archive) {
  for (const auto& [name, stage] : stages_) stage->transfer(archive.section(name));
}

std::string_view Search::phase() const {
  return std::ranges::find(stages_, turn_, [](const auto& named) { return named.second; })->first;
}

Stage* Search::resume_at(std::string_view phase) {
  for (const auto& [name, stage] : stages_) {
    if (name == phase) return turn_ = stage;
  }
  return nullptr;
}

std::optional<Optimum> Search::minimum_at(const double* x, const Score& score) const {
  if (!score.acceptable()) return std::nullopt;
  return Optimum{{x, x + space_.dimension}, score.value};
}

}  // namespace fastswarm::detail
