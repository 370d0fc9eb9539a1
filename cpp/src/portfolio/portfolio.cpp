#include "portfolio/portfolio.hpp"

#include "methods/method.hpp"

namespace fastswarm::detail {
namespace {

// A run with no limit on its evaluations is planned as one of so many per variable, and once it is
// under way, as one that has two thirds still to come.
constexpr double assumed_budget_per_variable = 3000, assumed_multiple_of_spent = 3;
// What has found the record is likely to suit the problem.
constexpr double leader_bonus = 2;

}  // namespace

double Situation::share(const Kind& kind) const {
  const bool has_bonus = &kind == &kinds[leader] && is_mixed(method);
  // Under noise, only ever larger populations make headway.
  if (&kind != kinds.data() && (setup.options.noisy || !kind.applies(*this))) return 0;
  return (has_bonus ? leader_bonus : 1) * kind.weight;
}

std::int64_t Situation::spent() const {
  std::int64_t sum = 0;
  for (const Kind& kind : kinds) sum += kind.spent;
  return sum;
}

double Situation::budget() const {
  const Limits& limits = setup.limits;
  if (limits.evaluations != no_limit) return static_cast<double>(limits.search_evaluations);
  const double by_iterations =
      static_cast<double>(limits.iterations) * static_cast<double>(first_size);
  return std::max(assumed_multiple_of_spent * static_cast<double>(spent()),
                  std::min(by_iterations, assumed_budget_per_variable * dimension));
}

Portfolio::Portfolio(const Setup& setup)
    : now_{.setup = setup, .kinds = kinds_of(setup.options.method)}, plan_(plain_plan(now_)) {
  plan_.scans = now_.method.descent && now_.method.descent->scans && !setup.options.noisy;
  if (now_.method.restarts) choose({});
}

const Route& Portfolio::route() const {
  if (now_.setup.options.pareto) return front_route;
  return now_.method.restarts ? *kind().route : single_route;
}

void Portfolio::charge(std::int64_t cost, bool was_blank, bool has_led) {
  now_.kinds[kind_].spent += cost;
  if (kind_ == 0 && !was_blank) now_.wide_cost = cost;
  if (has_led && kind().role != Kind::Role::polisher) now_.leader = kind_;
}

const Kind& Portfolio::next_kind() const {
  for (const auto& [name, when] : priorities()) {
    if (when(now_)) return now_.kind(name);
  }
  // The kind that is furthest behind its share goes next.
  const auto load = [&](const Kind& kind) {
    const double share = now_.share(kind);
    return share > 0 ? static_cast<double>(kind.spent) / share : infinity;
  };
  return *std::ranges::min_element(now_.kinds, {}, load);
}

void Portfolio::choose(const Situation::News& news) {
  now_.news = news;
  kind_ = static_cast<std::size_t>(&next_kind() - now_.kinds.data());
  plan_ = kind().plan(now_);
  if (kind_ == 0 && !news.after_blank) now_.wide_size = plan_.size;
}

void Portfolio::transfer(Archive archive) {
  const std::vector<std::string> names = names_in(now_.kinds);
  const std::size_t largest = most_growth * now_.first_size;
  archive.choice("kind", kind_, names);
  archive.count("size", plan_.size, largest);
  require(plan_.size >= now_.first_size, "a restart cannot be smaller than the first swarm");
  archive.count("flights", plan_.flights);
  archive.field("exchanges", plan_.exchanges);
  archive.count("flight_interval", plan_.flight_interval);
  require_at_least("flight_interval", plan_.flight_interval, 1);
  archive.field("focus", plan_.focus);
  archive.count("wide_size", now_.wide_size, largest);
  archive.count("wide_cost", now_.wide_cost);

  constexpr std::size_t fewest_kinds = 3;  // those of 0.1.0
  std::vector<std::int64_t> spent;
  for (const Kind& kind : now_.kinds) spent.push_back(kind.spent);
  const std::size_t saved = archive.is_reading() ? archive.length("spent") : spent.size();
  archive.counts("spent", std::span(spent).first(std::clamp(saved, fewest_kinds, spent.size())),
                 Archive::largest_count / 8);
  for (std::size_t k = 0; k < spent.size(); ++k) now_.kinds[k].spent = spent[k];

  if (!archive.includes("leader")) return;  // written by 0.1.0
  std::string lead = route().lead;
  archive.field("lead", lead);
  require(lead == route().lead, "the lead is not that of the episode's kind");
  archive.choice("leader", now_.leader, names);
  archive.field("scans", plan_.scans);
  archive.field("budget", plan_.budget);
  archive.field("radius", plan_.radius);
}

}  // namespace fastswarm::detail
