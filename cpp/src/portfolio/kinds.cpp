// What a method with restarts does, `auto` among them. The two tables are at the end.
#include "kernels/portable_math.hpp"
#include "methods/method.hpp"
#include "portfolio/portfolio.hpp"
#include "searches/descent.hpp"

namespace fastswarm::detail {
namespace {

// Up to so many variables, any budget that pays for an evolution also learns a covariance.
constexpr double few_variables = 20;
// Beyond that, a covariance takes about so many evaluations for each of its d * d entries.
constexpr double covariance_cost = 100;
// No swarm is grown beyond so many coordinates, which take 32 MB in each of its arrays.
constexpr double most_coordinates = 4e6;

/// Whether the variables are too many for a covariance to be learned within the budget.
bool is_crowded(const Situation& now) {
  return now.dimension > few_variables &&
         now.budget() < covariance_cost * now.dimension * now.dimension &&
         now.share(now.kind("evolution")) > 0;
}

double largest_size(const Situation& now) {
  return most_coordinates / static_cast<double>(now.setup.space.stride);
}

// Wide: a swarm over the whole box, larger each time, as in IPOP (Auger and Hansen 2005).

std::size_t wide_size(const Situation& now) {
  if (now.wide_cost > 0) {
    // The cost grows about as the size does. Grow no further than can be paid for.
    const double affordable = now.remaining() / static_cast<double>(now.wide_cost + 1);
    const double size =
        static_cast<double>(now.wide_size) * std::min(now.method.restarts->growth, affordable);
    const double most =
        std::min(static_cast<double>(most_growth * now.first_size), largest_size(now));
    return std::max(now.first_size, static_cast<std::size_t>(std::clamp(size, 0.0, most)));
  }
  if (!is_mixed(now.method) || now.setup.limits.until_agreement) return now.wide_size;
  // The descent has done what a small population would, so the first is as large as the budget
  // allows: one multiple of the usual size for each 30 d * d evaluations.
  constexpr double cost_of_a_multiple = 30, most_multiples = 4;
  const double multiple = std::clamp(
      now.remaining() / (cost_of_a_multiple * now.dimension * now.dimension), 1.0, most_multiples);
  const auto usual =
      static_cast<std::size_t>(default_swarm_size(now.method, now.setup.space.dimension));
  return std::max(now.first_size,
                  std::min(usual, now.first_size) * static_cast<std::size_t>(multiple));
}

Plan wide_plan(const Situation& now) {
  constexpr double unrefined_share = 0.3;  // of the budget, as a swarm can creep for ever
  constexpr double crowded_share = 0.08;   // which leaves most to the evolution
  Plan plan = plain_plan(now);
  if (now.news.after_blank) return plan;  // a small swarm is the cheapest look at another place
  plan.size = wide_size(now);
  if (is_mixed(now.method) && !now.method.refinement) plan.budget = unrefined_share * now.budget();
  if (is_crowded(now)) plan.budget = crowded_share * now.budget();
  return plan;
}

// Narrow: a small refinement with short steps, as the small runs of BIPOP (Hansen 2009).

constexpr double at_the_leader = 0.99;  // the widest focus that starts there

bool refines(const Situation& now) { return now.method.refinement.has_value(); }

Plan narrow_plan(const Situation& now) {
  constexpr double decades = 2;           // by which the steps may be shorter, as in BIPOP
  constexpr double crowded_share = 0.05;  // of the budget, which leaves most to the evolution
  Plan plan = plain_plan(now);
  plan.focus = at_the_leader * portable::pow(10.0, -decades * now.news.luck);
  if (is_crowded(now)) plan.budget = crowded_share * now.budget();
  return plan;
}

// Patient: rounds in which each personal best tries one changed coordinate, and then a refinement.

Plan patient_plan(const Situation& now) {
  constexpr std::int64_t rounds_per_variable = 70;  // so each particle tries each one often
  constexpr std::int64_t rounds_per_flight = 10;    // flights erase the variety that exchanges need
  constexpr double growth = 1.5;                    // for more values to exchange
  constexpr double focus = 0.1;                     // the exchanges have chosen the valley
  return {.size = static_cast<std::size_t>(growth * static_cast<double>(now.first_size)),
          .flights = rounds_per_variable * static_cast<std::int64_t>(now.dimension),
          .exchanges = true,
          .flight_interval = rounds_per_flight,
          .focus = focus};
}

bool patience_pays(const Situation& now) {
  constexpr double most_share = 0.5;  // of what is left, as the refinement is still to come
  // Over continuous variables, the scan that follows a descent does the same for less.
  if (is_mixed(now.method) && now.setup.space.integers.empty()) return false;
  const Plan plan = patient_plan(now);
  const double rounds_cost = static_cast<double>(plan.flights) * static_cast<double>(plan.size);
  return refines(now) && now.method.exchange && rounds_cost <= most_share * now.remaining();
}

// Descent: down the gradient from the best of a first swarm. The first one goes on to a scan.

bool affords_descent(const Situation& now) {
  constexpr double least_gradients = 15;  // in fewer, a small refinement does as well
  return now.method.descent && now.remaining() >= least_gradients * now.dimension;
}

Plan descent_plan(const Situation& now) {
  // It gets a share of the budget, but always enough gradients to follow a curved valley.
  constexpr double share = 0.1, gradients = 300, most_granted = 3000;
  // Half of the later ones hop from the record to a valley nearby: this far, or a tenth of it.
  constexpr double longest_hop = 0.3, shortest_share = 0.1;
  const bool is_first = now.kind("descent").spent == 0;
  const double hop = 2 * now.news.luck - 1;
  return {
      .size = now.first_size,
      .scans = now.method.descent->scans && (is_first || !DescentSearch::applies(now.setup)),
      .budget = std::max(share * now.budget(), std::min(gradients * now.dimension, most_granted)),
      .radius = !is_first && hop > 0 ? longest_hop * portable::pow(shortest_share, hop) : 0};
}

// Evolution: L-SHADE, whose best a descent polishes.

bool affords_evolution(const Situation& now) {
  // Evaluations per variable. Among few variables, a refinement makes better use of a small budget.
  constexpr double least_among_few = 1000, least_among_many = 100;
  const double least = now.dimension > few_variables ? least_among_many : least_among_few;
  return now.method.evolution && now.remaining() >= least * now.dimension;
}

bool awaits_main_evolution(const Situation& now) {
  return now.kind("evolution").spent == 0 && is_crowded(now);
}

Plan evolution_plan(const Situation& now) {
  constexpr double main_share = 0.7;  // of the budget, where it is the best hope
  // One long evolution is worth more than two short ones, so one that would take most of what is
  // left takes all, but for a little to polish with.
  constexpr double most = 0.7, all_but_polish = 0.97;
  constexpr double members_per_variable = 18;  // Tanabe and Fukunaga 2014
  const double share = awaits_main_evolution(now) ? main_share : now.share(now.kind("evolution"));
  double budget = std::min(share * now.budget(), now.remaining());
  if (budget > most * now.remaining()) budget = all_but_polish * now.remaining();
  // The root leaves it at least as many generations as members.
  const double size =
      std::min({std::sqrt(budget), members_per_variable * now.dimension, largest_size(now)});
  return {.size = std::clamp(static_cast<std::size_t>(size), now.first_size,
                             most_growth * now.first_size),
          .budget = budget};
}

// Polish: a swarm close around a record that no search has closed in on.

Plan polish_plan(const Situation& now) {
  // As shares of each variable's scale. A refinement can lengthen its steps, and a swarm cannot.
  constexpr double refined_radius = 1e-3, unrefined_radius = 0.02;
  constexpr double unrefined_share = 0.05;  // of the budget, as a swarm can creep for ever
  Plan plan = plain_plan(now);
  plan.focus = at_the_leader;
  plan.radius = refines(now) ? refined_radius : unrefined_radius;
  if (is_mixed(now.method) && !refines(now)) plan.budget = unrefined_share * now.budget();
  return plan;
}

// The conditions of the priorities.

bool saw_nothing(const Situation& now) { return now.news.after_blank; }

bool opens_with_descent(const Situation& now) {
  constexpr double least_gradients = 3;  // from the user's own start, even these few pay
  const Options& options = now.setup.options;
  if (now.news.episodes > 0 || !DescentSearch::applies(now.setup)) return false;
  if (!options.x0.empty()) return now.remaining() >= least_gradients * now.dimension;
  // After a quick descent the best would stand still for long, and patience would end the run.
  return affords_descent(now) && !options.patience;
}

bool looks_before_evolution(const Situation& now) {
  return now.wide_cost == 0 && awaits_main_evolution(now);
}

bool record_is_rough(const Situation& now) {
  constexpr double late = 0.5;  // with more of the budget left, another refinement may settle it
  return !now.news.record_is_settled && (!refines(now) || now.remaining() < late * now.budget());
}

/// A second wide search may agree with the first, and so end the run.
bool lacks_witnesses(const Situation& now) {
  const bool wants_two = now.setup.limits.until_agreement || !is_mixed(now.method);
  return now.wide_cost == 0 || (wants_two && now.kind("wide").spent == now.wide_cost);
}

/// Descents are short, so they get their share before a long search takes the rest.
bool descents_are_owed(const Situation& now) {
  const Kind& descent = now.kind("descent");
  return static_cast<double>(descent.spent) < now.share(descent) * now.budget() &&
         !now.setup.limits.until_agreement && !is_crowded(now);
}

bool in_any_case(const Situation&) { return true; }

}  // namespace

Plan plain_plan(const Situation& now) {
  const auto& refinement = now.method.refinement;
  return {.size = now.first_size,
          .flights = refinement ? refinement->after : 0,
          .exchanges = !refinement || !now.method.restarts};
}

// The weights are shares of the budget, relative to each other. Without a descent or an evolution,
// the swarms share all of it. A checkpoint counts the kinds in this order, so a new one goes last.
std::vector<Kind> kinds_of(const Method& method) {
  using enum Kind::Role;
  const bool mixed = is_mixed(method);
  const double evolution_share = method.evolution.value_or(Evolution{}).share;
  // clang-format off
  return {
    // name       weight               applies            plan            route             role
    {"wide",      mixed ? 0.4 : 0.6,   in_any_case,       wide_plan,      &swarm_route,     witness},
    {"narrow",    mixed ? 0.12 : 0.32, refines,           narrow_plan,    &swarm_route,     witness},
    {"patient",   0.08,                patience_pays,     patient_plan,   &swarm_route,     witness},
    {"descent",   0.15,                affords_descent,   descent_plan,   &descent_route,   explorer},
    {"evolution", evolution_share,     affords_evolution, evolution_plan, &evolution_route, explorer},
    {"polish",    0,                   in_any_case,       polish_plan,    &swarm_route,     polisher},
  };
  // clang-format on
}

std::span<const Priority> priorities() {
  static constexpr Priority table[] = {
      {"wide", saw_nothing},
      {"descent", opens_with_descent},
      {"wide", looks_before_evolution},
      {"evolution", awaits_main_evolution},
      {"polish", record_is_rough},
      {"wide", lacks_witnesses},
      {"descent", descents_are_owed},
  };
  return table;
}

}  // namespace fastswarm::detail
