// Named combinations of ingredients. docs/methods.md says which constants are our own choice.
#include <cmath>
#include <numbers>

#include "fastswarm/method.hpp"
#include "kernels/portable_math.hpp"
#include "support/check.hpp"

namespace fastswarm {
namespace {

struct Preset {
  std::string name;
  Method method;
};

/// Starts from a method, and lets a chain of calls change a field each.
struct Recipe : Method {
  template <class Field, class Value = Field>
  Recipe with(Field Method::* field, Value value) const {
    Recipe changed = *this;
    changed.*field = value;
    return changed;
  }

  Recipe with_inertia(const Schedule& schedule) const { return with(&Method::inertia, schedule); }

  Recipe with_pulls(double personal, double social) const {
    return with(&Method::c1, personal).with(&Method::c2, social);
  }

  Recipe with_size(std::int64_t fixed, std::int64_t per_dimension, std::int64_t per_log = 0) const {
    return with(&Method::swarm_size, fixed)
        .with(&Method::swarm_per_dimension, per_dimension)
        .with(&Method::swarm_per_log_dimension, per_log);
  }
};

Schedule falling() { return {"linear", {0.9, 0.4}}; }
Schedule random_inertia() { return {"random", {0.5, 1}}; }

Recipe clamped() {
  return Recipe().with_pulls(2, 2).with(&Method::boundary, Boundary::clamp).with_size(20, 0);
}

std::vector<Preset> amoshahy2016() {
  const Recipe base =
      clamped().with_size(0, 5).with(&Method::vmax, 0.1).with(&Method::update, Update::async);
  const auto feiw = [&](double w1, double w2, double psi) {
    return base.with_inertia({"feiw", {w1, w2, psi}});
  };
  using std::numbers::phi;
  return {{"ciw", base.with_inertia(0.7)},
          {"riw", base.with_inertia(random_inertia())},
          {"ldiw", base.with_inertia(falling())},
          {"chiw", base.with_inertia({"freshchaotic", {0.9, 0.4}})},
          {"neiw", base.with_inertia({"neiw", {0.9, 0.4, 1}})},
          {"ediw", base.with_inertia({"ediw", {0.95, 0.4, 0.2, 7}})},
          {"glbiw", base.with_inertia({"glbiw", {}})},
          {"aiw", base.with_inertia({"aiw", {0.7}})},
          {"feiw-1", feiw(0.001, 1.001, phi * phi)},
          {"feiw-2", feiw(1.001, 0.001, phi * phi)},
          {"feiw-3", feiw(0.8, 0.9, phi * phi)},
          {"feiw-4", feiw(1, 0.3, std::sqrt(phi))},
          {"feiw-5", feiw(0.3, 1, std::sqrt(phi))},
          {"feiw-6", feiw(0.3, 0.3, detail::portable::exp(phi))}};
}

std::vector<Preset> arasomwan2013() {
  const Recipe base = clamped().with(&Method::vmax, 0.025);
  const auto dlpso = [&](double rising) {
    return base.with_inertia({"dlpso", {rising, 0.4, 0.9, 0.5, 2, 0.9, 0.4}})
        .with(&Method::max_iterations, 2000);
  };
  const Recipe larger = base.with_size(30, 0);
  return {{"cdiw", base.with_inertia({"chaotic", {0.9, 0.4}}).with(&Method::max_iterations, 1500)},
          {"repso", larger.with_inertia({"repso", {0.5, 0.4, 5}})},
          {"dapso", larger.with_inertia({"dapso", {0.4, 0.9}}).with(&Method::max_iterations, 3000)},
          {"apso", base.with_inertia({"apso", {}}).with(&Method::mutation, Mutation{})},
          {"dlpso1", dlpso(1)},
          {"dlpso2", dlpso(0)}};
}

std::vector<Preset> chatterjee2006() {
  return {{"nliw", clamped()
                       .with_inertia({"nliw", {0.2, -2.5e-4, 1.2}})
                       .with(&Method::vmax, 1.0)
                       .with(&Method::boundary, Boundary::reflect)
                       .with(&Method::update, Update::async)
                       .with(&Method::max_iterations, 2000)}};
}

std::vector<Preset> ali2008() {
  const Recipe base =
      Recipe().with_size(0, 10).with(&Method::max_iterations, 5000).with(&Method::tolerance, 1e-4);
  const Recipe ci = base.with_inertia(0.6).with_pulls(2, 2);
  const Recipe civ = ci.with(&Method::vmax, 0.5);
  return {{"pso-s", ci.with_inertia(1.0)},
          {"pso-ci", ci},
          {"pso-civ", civ},
          {"pso-li", ci.with_inertia(falling())},
          {"pso-liv", civ.with_inertia(falling())},
          {"pso-div", ci.with(&Method::vmax, 1.0).with(&Method::shrink, Shrink{})},
          {"pso-c", base.with_inertia({"constriction", {}}).with_pulls(2.8, 1.3)},
          {"pso-rpb", civ.with(&Method::remedies, {.r1 = true})},
          {"pso-hs", civ.with(&Method::remedies, {.r3 = true}).with(&Method::de_phase, DEPhase{})},
          {"de", base.with(&Method::move, Move::differential)}};
}

std::vector<Preset> arasomwan2014() {
  const Recipe base = clamped()
                          .with_pulls(1.494, 1.494)
                          .with(&Method::vmax, 0.025)
                          .with(&Method::local_search, CLUS{});
  return {{"l-psoclus", base.with_inertia(falling())},
          {"r-psoclus", base.with_inertia(random_inertia())}};
}

std::vector<Preset> beyond_the_papers() {
  using std::numbers::ln2;
  const Recipe restarting =
      Recipe().with(&Method::topology, Topology::random).with(&Method::restarts, Restarts{});
  return {{"auto", restarting.with_size(4, 0, 3)
                       .with(&Method::exchange, Exchange{})
                       .with(&Method::refinement, Refinement{})
                       .with(&Method::descent, Descent{})
                       .with(&Method::evolution, Evolution{})},
          {"eigen",
           restarting.with_size(10, 0, 10).with_inertia(0.55).with(&Method::move, Move::eigen)},
          {"constriction", Method{}},
          {"spso2011", Recipe()
                           .with_inertia(1 / (2 * ln2))
                           .with_pulls(0.5 + ln2, 0.5 + ln2)
                           .with(&Method::move, Move::hypersphere)
                           .with(&Method::topology, Topology::random)
                           .with(&Method::boundary, Boundary::bounce)
                           .with(&Method::update, Update::async)},
          {"clpso", Recipe()
                        .with_inertia(falling())
                        .with_pulls(1.49445, 1.49445)
                        .with(&Method::vmax, 0.2)
                        .with(&Method::move, Move::comprehensive)},
          {"fips", Recipe()
                       .with(&Method::move, Move::fully_informed)
                       .with(&Method::topology, Topology::von_neumann)}};
}

const std::vector<Preset>& presets() {
  static const std::vector<Preset> all = [] {
    std::vector<Preset> joined;
    for (const auto& group : {beyond_the_papers(), amoshahy2016(), arasomwan2013(),
                              chatterjee2006(), ali2008(), arasomwan2014()}) {
      joined.insert(joined.end(), group.begin(), group.end());
    }
    return joined;
  }();
  return all;
}

}  // namespace

Method preset(std::string_view name) {
  return detail::find_entry("method", name, presets()).method;
}

std::vector<std::string> methods() { return detail::names_in(presets()); }

}  // namespace fastswarm
