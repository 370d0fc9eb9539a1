#include "portfolio/routes.hpp"

#include "searches/descent.hpp"
#include "searches/evolution.hpp"
#include "searches/front_search.hpp"
#include "searches/refinement.hpp"
#include "searches/scan.hpp"
#include "searches/swarm_search.hpp"

namespace fastswarm::detail {
namespace {

// An evolution takes all of its episode's budget, so the descent after it may go a little beyond.
constexpr double room_for_a_descent = 1.15;

bool always(const Search&, const Standing&) { return true; }
bool has_budget_left(const Search&, const Standing& standing) { return !standing.is_spent; }
bool has_found_a_valley(const ScanSearch& scan, const Standing&) { return scan.has_gained(); }

bool beats_the_record(const Search& search, const Standing& standing) {
  return better(search.leader(), standing.record);
}

bool has_flown_enough(const Search& search, const Standing&) {
  return search.ground().swarm.age > search.ground().plan.flights;
}

bool is_due_a_descent(const SwarmSearch& swarm, const Standing& standing) {
  return standing.is_informed && swarm.is_due_a_descent();
}

bool is_in_the_last_share(const Search& search, const Standing& standing) {
  return EvolutionSearch::progress(search.ground().method, standing) >= 0;
}

template <class Made>
std::unique_ptr<Search> make(const Ground& ground) {
  return Made::suits(ground) ? std::make_unique<Made>(ground) : nullptr;
}

template <class From, class To, auto when = always>
constexpr Handover handover = {make<From>, make<To>, [](const Search& from, const Standing& now) {
                                 return when(static_cast<const From&>(from), now);
                               }};

}  // namespace

constinit const Route swarm_route = {
    .lead = "flight",
    .first = make<SwarmSearch>,
    .interruptions = {handover<SwarmSearch, RefinementSearch, has_flown_enough>},
};

constinit const Route descent_route = {
    .lead = "descent",
    .first = make<Scouts>,
    .sequels = {handover<Scouts, DescentSearch>,
                handover<Scouts, ScanSearch>,  // where no descent applies
                handover<DescentSearch, ScanSearch, has_budget_left>,
                handover<ScanSearch, DescentSearch, has_found_a_valley>},
};

constinit const Route evolution_route = {
    .lead = "evolution",
    .first = make<Scouts>,
    .sequels = {handover<Scouts, EvolutionSearch>,
                handover<EvolutionSearch, DescentSearch, beats_the_record>},
    .allowance = room_for_a_descent,
};

constinit const Route single_route = {
    .lead = "flight",
    .first = make<SwarmSearch>,
    .interruptions = {handover<SwarmSearch, EvolutionSearch, is_in_the_last_share>,
                      handover<RefinementSearch, EvolutionSearch, is_in_the_last_share>,
                      handover<SwarmSearch, DescentSearch, is_due_a_descent>,
                      handover<SwarmSearch, RefinementSearch, has_flown_enough>},
    .sequels = {handover<DescentSearch, ScanSearch>,  // which starts only once
                handover<DescentSearch, SwarmSearch>,
                handover<ScanSearch, DescentSearch, has_found_a_valley>,
                handover<ScanSearch, SwarmSearch>},
};

constinit const Route front_route = {.lead = "flight", .first = make<FrontSearch>};

}  // namespace fastswarm::detail
