#include "engine/portfolio.hpp"

#include <numeric>

#include "kernels/portable_math.hpp"
#include "methods/method.hpp"

namespace fastswarm::detail {

Portfolio::Portfolio(const Setup& setup)
    : setup_(setup),
      method_(setup.options.method),
      first_size_(setup.swarm_size()),
      wide_size_(first_size_) {
  plan_ = swarm_plan(first_size_);
  plan_.scans = method_.descent && method_.descent->scans && !setup.options.noisy;
  if (method_.restarts) choose({0, false, true, 0});
}

std::int64_t Portfolio::spent() const { return std::reduce(spent_.begin(), spent_.end()); }

double Portfolio::budget() const {
  const Limits& limits = setup_.limits;
  if (limits.evaluations != no_limit) return static_cast<double>(limits.search_evaluations);
  const double by_iterations =
      static_cast<double>(limits.iterations) * static_cast<double>(first_size_);
  return std::max(3 * static_cast<double>(spent()), std::min(by_iterations, 3000 * dimension()));
}

bool Portfolio::is_crowded() const {
  return dimension() > 20 && budget() < 100 * dimension() * dimension() && share(evolution) > 0;
}

void Portfolio::charge(std::int64_t cost, bool was_blank, bool has_led) {
  spent_[kind_] += cost;
  if (kind_ == wide && !was_blank) wide_cost_ = cost;
  if (has_led && kind_ != polish) leader_ = kind_;
}

bool Portfolio::can_afford(Kind kind) const {
  if (kind == descent) return remaining() >= 15 * dimension();
  if (kind == evolution) return remaining() >= (dimension() > 20 ? 100 : 1000) * dimension();
  if (kind != patient) return true;
  const Plan plan = patient_plan();
  return remaining() / 2 >= static_cast<double>(plan.flights) * static_cast<double>(plan.size);
}

double Portfolio::share(Kind kind) const {
  // Under noise, only ever larger populations make headway.
  if (kind != wide && (setup_.options.noisy || !can_afford(kind))) return 0;
  const double refines = method_.refinement ? 1 : 0, exchanges = method_.exchange ? refines : 0;
  if (!is_mixed()) return std::array{0.6, 0.32 * refines, 0.08 * exchanges, 0.0, 0.0}.at(kind);
  const std::array shares = {
      0.4, 0.12 * refines, setup_.space.integers.empty() ? 0 : 0.08 * exchanges,
      method_.descent ? 0.15 : 0, method_.evolution ? method_.evolution->share : 0};
  return (kind == leader_ ? 2 : 1) * shares.at(kind);
}

bool Portfolio::opens_with_descent() const {
  if (!setup_.descends()) return false;
  if (!setup_.options.x0.empty()) return remaining() >= 3 * dimension();
  // After a quick descent the best would stand still for long, and patience would end the run.
  return can_afford(descent) && !setup_.options.patience;
}

Portfolio::Kind Portfolio::next_kind(const Situation& situation) const {
  if (situation.after_blank) return wide;
  if (situation.episodes == 0 && opens_with_descent()) return descent;
  if (spent_[evolution] == 0 && is_crowded()) return wide_cost_ == 0 ? wide : evolution;
  if (!situation.record_is_settled && (!method_.refinement || remaining() < budget() / 2))
    return polish;
  // Two wide searches may agree, and so end the run.
  const bool awaits_agreement = setup_.limits.until_agreement;
  if (wide_cost_ == 0 || (spent_[wide] == wide_cost_ && (awaits_agreement || !is_mixed())))
    return wide;
  // Descents are short, so they get their share before a long search takes the rest.
  const bool descents_wait = static_cast<double>(spent_[descent]) < share(descent) * budget();
  if (descents_wait && !awaits_agreement && !is_crowded()) return descent;
  // The kind that is furthest behind its share goes next.
  Kind next = wide;
  const auto load = [&](Kind kind) { return static_cast<double>(spent_[kind]) / share(kind); };
  for (const Kind kind : {narrow, patient, descent, evolution}) {
    if (share(kind) > 0 && load(kind) < load(next)) next = kind;
  }
  return next;
}

Plan Portfolio::swarm_plan(std::size_t size) const {
  if (!method_.refinement) return {.size = size, .exchanges = true};
  return {.size = size, .flights = method_.refinement->after, .exchanges = !method_.restarts};
}

Plan Portfolio::wide_plan() {
  if (wide_cost_ > 0) {
    // The cost grows about as the size does. Grow no further than can be paid for, in evaluations
    // or in memory.
    const double affordable = remaining() / static_cast<double>(wide_cost_ + 1);
    const double size =
        static_cast<double>(wide_size_) * std::min(method_.restarts->growth, affordable);
    const double most = std::min(256 * static_cast<double>(first_size_),
                                 4e6 / static_cast<double>(setup_.space.stride));
    wide_size_ = std::max(first_size_, static_cast<std::size_t>(std::clamp(size, 0.0, most)));
  } else if (is_mixed() && !setup_.limits.until_agreement) {
    // The descent has done what a small population would, so this is as large as the budget allows.
    const double factor = std::clamp(remaining() / (30 * dimension() * dimension()), 1.0, 4.0);
    const auto own = static_cast<std::size_t>(default_swarm_size(method_, setup_.space.dimension));
    wide_size_ =
        std::max(first_size_, std::min(own, first_size_) * static_cast<std::size_t>(factor));
  }
  Plan plan = swarm_plan(wide_size_);
  if (is_mixed() && !method_.refinement)
    plan.budget = 0.3 * budget();  // a swarm can creep for ever
  if (is_crowded()) plan.budget = 0.08 * budget();
  return plan;
}

Plan Portfolio::patient_plan() const {
  // Flights are rare, because they erase the variety that the exchanges live on.
  return {.size = first_size_ * 3 / 2,
          .flights = 70 * static_cast<std::int64_t>(setup_.space.dimension),
          .exchanges = true,
          .flight_interval = 10,
          .focus = 0.1};
}

Plan Portfolio::descent_plan(const Situation& situation) const {
  Plan plan{.size = first_size_, .lead = Plan::Lead::descent};
  const bool is_first = spent_[descent] == 0;
  plan.scans = method_.descent->scans && (is_first || !setup_.descends());
  plan.budget = std::max(0.1 * budget(), std::min(300 * dimension(), 3000.0));
  // Every other one hops from the record to a valley nearby.
  if (!is_first && situation.luck > 0.5)
    plan.radius = 0.3 * portable::pow(0.1, 2 * situation.luck - 1);
  return plan;
}

Plan Portfolio::evolution_plan() const {
  Plan plan{.lead = Plan::Lead::evolution};
  const bool is_main = is_crowded() && spent_[evolution] == 0;
  plan.budget = std::min(is_main ? 0.7 * budget() : share(evolution) * budget(), remaining());
  // One long evolution is worth more than two short ones. The last of the budget is for polishing.
  if (plan.budget > 0.7 * remaining()) plan.budget = 0.97 * remaining();
  const double size = std::min(
      {std::sqrt(plan.budget), 18 * dimension(), 4e6 / static_cast<double>(setup_.space.stride)});
  plan.size = std::clamp(static_cast<std::size_t>(size), first_size_, 256 * first_size_);
  return plan;
}

void Portfolio::choose(const Situation& situation) {
  kind_ = next_kind(situation);
  plan_ = swarm_plan(first_size_);
  if (situation.after_blank) return;
  switch (kind_) {
    case wide: plan_ = wide_plan(); break;
    case narrow:  // as the small runs of BIPOP (Hansen 2009)
      plan_.focus = 0.99 * portable::pow(10.0, -2 * situation.luck);
      if (is_crowded()) plan_.budget = 0.05 * budget();
      break;
    case patient: plan_ = patient_plan(); break;
    case descent: plan_ = descent_plan(situation); break;
    case evolution: plan_ = evolution_plan(); break;
    case polish:
      if (is_mixed() && !method_.refinement) plan_.budget = 0.05 * budget();
      plan_.radius = method_.refinement ? 1e-3 : 0.02;
      plan_.focus = 0.99;
      break;
  }
}

void Portfolio::transfer(Archive archive) {
  const std::vector<std::string> names = {"wide",    "narrow",    "patient",
                                          "descent", "evolution", "polish"};
  archive.choice("kind", kind_, names);
  archive.count("size", plan_.size, 256 * first_size_);
  require(plan_.size >= first_size_, "a restart cannot be smaller than the first swarm");
  archive.count("flights", plan_.flights);
  archive.field("exchanges", plan_.exchanges);
  archive.count("flight_interval", plan_.flight_interval);
  require_at_least("flight_interval", plan_.flight_interval, 1);
  archive.field("focus", plan_.focus);
  archive.count("wide_size", wide_size_, 256 * first_size_);
  archive.count("wide_cost", wide_cost_);
  const bool is_current = archive.includes("leader");  // 0.1.0 had three kinds, all led by flights
  archive.counts("spent", std::span(spent_).first(is_current ? spent_.size() : 3),
                 Archive::largest_count / 8);
  if (!is_current) return;
  archive.choice("leader", leader_, names);
  archive.choice("lead", plan_.lead, {"flight", "descent", "evolution"});
  archive.field("scans", plan_.scans);
  archive.field("budget", plan_.budget);
  archive.field("radius", plan_.radius);
}

}  // namespace fastswarm::detail
