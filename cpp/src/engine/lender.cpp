#include "engine/lender.hpp"

namespace fastswarm::detail {

Lender::Lender(Engine& engine) : engine_(engine), lent_(engine.setup().swarm_size()) {
  for (std::size_t i = 0; i < lent_.size(); ++i) idle_.push_back(i);
}

bool Lender::can_afford_another() const {
  const Tally& tally = engine_.tally();
  const Limits& limits = engine_.setup().limits;
  const auto out = static_cast<std::int64_t>(lent_.size() - idle_.size());
  const std::int64_t rounds = (tally.in_iteration() + out) / *engine_.options().swarm_size;
  return tally.evaluations() + out < limits.search_evaluations &&
         tally.iterations() + rounds <= limits.iterations;
}

std::optional<Lender::Loan> Lender::lend() {
  if (engine_.done() || !engine_.is_eager() || idle_.empty() || !can_afford_another())
    return std::nullopt;
  const std::size_t slot = idle_.front();
  OpenBatch& batch = engine_.open_particle(slot);
  try {
    batch.prepare(slot + 1);
  } catch (...) {
    batch.close();
    throw;
  }
  idle_.pop_front();
  if (batch.questions(slot + 1).count == 0) {  // it needs no evaluation, and is back at once
    idle_.push_back(slot);
    engine_.take_accepted(batch.accept(std::span<const Answer>()));
    return std::nullopt;
  }
  Loan loan{slot, Numbers(engine_.dimension())};
  engine_.setup().mapping.to_user(batch.points(slot, slot + 1).data, loan.x.data());
  batch.close();
  lent_[slot] = true;
  return loan;
}

void Lender::settle(std::size_t slot, const Answer& answer) {
  require<std::logic_error>(slot < lent_.size() && lent_[slot], "particle ", slot,
                            " is not waiting for a value");
  OpenBatch& batch = engine_.open_particle(slot);
  lent_[slot] = false;
  idle_.push_back(slot);
  batch.questions(slot + 1, true);
  engine_.take_accepted(batch.accept({&answer, 1}));
}

}  // namespace fastswarm::detail
