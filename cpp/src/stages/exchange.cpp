#include "stages/exchange.hpp"

#include "kernels/portable_math.hpp"
#include "support/random.hpp"

namespace fastswarm::detail {

void ExchangeStage::propose(std::size_t first, std::size_t last) {
  for (std::size_t i = first; i < last; ++i) {
    Stream& stream = swarm_.streams[i];
    const std::size_t j = draw_index(stream, space_.dimension);
    const auto donate = [&] {
      return swarm_.bests[skipping(draw_index(stream, swarm_.size - 1), i)][j];
    };
    const double lent = donate(), plus = donate(), minus = donate();
    const double own = swarm_.bests[i][j], kind = draw_unit(stream), r = 2 * draw_unit(stream) - 1;
    // The last two kinds bring new values to a coordinate on which all the particles are wrong.
    double value = lent + method_.exchange->scale * r * (plus - minus);
    if (kind < 0.2) {
      value = own + r * (plus - minus);
    } else if (kind < 0.6) {
      value =
          own + r * space_.home_range[j] * portable::exp(-4.6 * draw_unit(stream));  // 1 to 1/100
    } else if (kind < 0.7) {
      value = space_.at_home(j, (r + 1) / 2);
    }
    trials_.set_row(i, swarm_.bests[i]);
    trials_[i][j] = std::clamp(value, space_.low[j], space_.high[j]);
  }
}

void ExchangeStage::accept(std::size_t first, std::size_t last, const Outcomes& outcomes) {
  for (std::size_t i = first; i < last; ++i) swarm_.remember(i, trials_[i], outcomes[i]);
}

}  // namespace fastswarm::detail
