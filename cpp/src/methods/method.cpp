#include "methods/method.hpp"

#include "kernels/portable_math.hpp"
#include "rules/inertia.hpp"

namespace fastswarm {

// Archive finds these by the type of their argument.
using detail::Archive;

void transfer(Archive archive, DEPhase& phase) {
  archive.field("threshold", phase.threshold);
  archive.field("return_to_best", phase.return_to_best);
}

void transfer(Archive archive, Shrink& shrink) {
  archive.field("inertia", shrink.inertia);
  archive.field("vmax", shrink.vmax);
  archive.field("after", shrink.after);
}

void transfer(Archive archive, CLUS& search) {
  archive.choice("donor", search.donor, {"any", "same"});
  archive.field("trials", search.trials);
  archive.field("max_radius", search.max_radius);
  archive.field("min_radius", search.min_radius);
  archive.field("relative", search.relative);
}

void transfer(Archive archive, Mutation& mutation) {
  archive.field("probability", mutation.probability);
}

void transfer(Archive archive, Exchange& exchange) { archive.field("scale", exchange.scale); }
void transfer(Archive archive, Refinement& refinement) { archive.field("after", refinement.after); }
void transfer(Archive archive, Restarts& restarts) { archive.field("growth", restarts.growth); }
void transfer(Archive archive, Descent& descent) { archive.field("scans", descent.scans); }
void transfer(Archive archive, Evolution& evolution) { archive.field("share", evolution.share); }

namespace detail {
namespace {

const std::vector<std::string>& move_names() {
  static const std::vector<std::string> names = {"standard",    "fully_informed", "comprehensive",
                                                 "hypersphere", "eigen",          "differential",
                                                 "binary"};
  return names;
}

void transfer_schedule(const Archive& method, const char* name, Schedule& schedule) {
  std::string rule = schedule.rule();
  Numbers parameters = schedule.parameters();
  Archive archive = method.section(name);
  archive.field("rule", rule);
  archive.field("parameters", parameters);
  if (!archive.is_reading()) return;
  if (rule == "custom") {
    require(schedule.function() != nullptr, name,
            " was your own function, which no file can hold: give the method again");
    return;
  }
  try {
    schedule = Schedule(rule, parameters);
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(text(name, ": ", error.what()));
  }
}

void validate_numbers(const Method& m) {
  require(!m.vmax || (*m.vmax > 0 && *m.vmax <= 1e6),
          "vmax must be a share of the range, above 0 and at most 1e6, got ", m.vmax.value_or(0));
  require(!m.vmin || m.vmax, "vmin needs vmax");
  if (m.vmin && m.vmax) require_between("vmin", *m.vmin, -1e6, *m.vmax);
  require(!(m.de_scale || m.de_crossover) || m.de_phase || m.move == Move::differential,
          "de_scale and de_crossover need de_phase or move 'differential'");
  if (m.de_scale) require_between("de_scale", *m.de_scale, 0, 2);
  if (m.de_crossover) require_between("de_crossover", *m.de_crossover, 0, 1);
  require_between("swarm_size", static_cast<double>(m.swarm_size), 0, 1e15);
  require_between("swarm_per_dimension", static_cast<double>(m.swarm_per_dimension), 0, 1e6);
  require_between("swarm_per_log_dimension", static_cast<double>(m.swarm_per_log_dimension), 0,
                  1e6);
  require_at_least("maxiter", m.max_iterations, 0);
  if (m.tolerance) require_between("tol", *m.tolerance, 0, infinity);
  if (m.de_phase) require_between("de_phase.threshold", m.de_phase->threshold, 0, infinity);
  if (m.shrink) {
    require_between("shrink.inertia", m.shrink->inertia, 0, 1);
    require_between("shrink.vmax", m.shrink->vmax, 0, 1);
    require_at_least("shrink.after", m.shrink->after, 1);
  }
  if (m.mutation) require_between("mutation.probability", m.mutation->probability, 0, 1);
  if (m.local_search) {
    require_at_least("local_search.trials", m.local_search->trials, 1);
    require_between("local_search.max_radius", m.local_search->max_radius, 0, 1e300);
    require_between("local_search.min_radius", m.local_search->min_radius, 0,
                    m.local_search->max_radius);
  }
  if (m.exchange) require_between("exchange.scale", m.exchange->scale, 0, 10);
  if (m.refinement) require_at_least("refinement.after", m.refinement->after, 0);
  if (m.evolution) require_between("evolution.share", m.evolution->share, 0.01, 1);
  if (m.restarts) require_between("restarts.growth", m.restarts->growth, 1, 10);
}

void validate_schedules(const Method& m) {
  for (const auto& [name, schedule] : {std::pair{"c1", &m.c1}, {"c2", &m.c2}}) {
    require(Coefficient(*schedule).of_time(), name, " must depend on time alone, got the rule ",
            schedule->rule());
  }
  if (m.inertia.rule() != "constriction") return;
  require(m.c1.rule() == "constant" && m.c2.rule() == "constant",
          "constriction needs constant c1 and c2, got the rules ", m.c1.rule(), " and ",
          m.c2.rule());
  const double phi = m.c1.parameters()[0] + m.c2.parameters()[0];
  require(phi > 4, "constriction needs c1 + c2 > 4, got ", phi);
}

void validate_combination(const Method& m) {
  const std::string& move = move_names().at(static_cast<std::size_t>(m.move));
  const auto refuse = [&](bool present, const char* ingredient, const char* reason) {
    require(!present, ingredient, " cannot be combined with move '", move, "': ", reason);
  };
  const bool local = m.topology != Topology::global;
  if (m.move == Move::differential) {
    const char* const reason = "it has no velocity and no neighbours";
    refuse(m.inertia.parameters() != Method{}.inertia.parameters(), "inertia", reason);
    refuse(m.c1.parameters() != Method{}.c1.parameters() ||
               m.c2.parameters() != Method{}.c2.parameters(),
           "c1 or c2", reason);
    refuse(m.vmax.has_value(), "vmax", reason);
    refuse(local, "a local topology", reason);
    refuse(m.remedies.r2, "remedy R2", reason);
    refuse(m.shrink.has_value(), "shrink", reason);
    refuse(m.mutation.has_value(), "mutation", reason);
    refuse(m.de_phase.has_value(), "de_phase", "it is that phase throughout");
  }
  refuse(m.move == Move::comprehensive && local, "a local topology", "it picks its own exemplars");
  const bool two_guides = m.move == Move::standard || m.move == Move::hypersphere ||
                          m.move == Move::eigen || m.move == Move::binary;
  refuse(m.remedies.r1 && !two_guides, "remedy R1", "it has no personal term");
  refuse(m.remedies.r3 && m.move != Move::standard, "remedy R3",
         "it has no pair of weights to order");

  if (m.update != Update::eager) return;
  for (const auto& [present, ingredient] :
       {std::pair{m.move == Move::differential, "move 'differential'"},
        {m.de_phase.has_value(), "de_phase"},
        {m.local_search.has_value(), "local_search"},
        {m.exchange.has_value(), "exchange"},
        {m.refinement.has_value(), "refinement"},
        {m.descent.has_value(), "descent"},
        {m.evolution.has_value(), "evolution"},
        {m.restarts.has_value(), "restarts"}}) {
    require(!present, ingredient,
            " cannot be combined with update 'eager': it waits for the whole swarm");
  }
}

}  // namespace

void validate(const Method& method) {
  validate_numbers(method);
  validate_schedules(method);
  validate_combination(method);
}

std::int64_t default_swarm_size(const Method& method, std::size_t dimension) {
  const double logarithmic = static_cast<double>(method.swarm_per_log_dimension) *
                             portable::log(static_cast<double>(dimension));
  return method.swarm_size + method.swarm_per_dimension * static_cast<std::int64_t>(dimension) +
         static_cast<std::int64_t>(logarithmic);
}

void validate_swarm_size(const Method& m, std::int64_t size) {
  require_at_least("swarm_size", size, 1);
  const auto needs = [&](bool present, std::int64_t least, const char* ingredient) {
    require(!present || size >= least, "swarm_size must be at least ", least, " for ", ingredient,
            ", got ", size);
  };
  needs(m.move == Move::differential, 4, "differential evolution");
  needs(m.refinement.has_value(), 4, "refinement");
  needs(m.evolution.has_value(), 4, "evolution");
  needs(m.de_phase.has_value(), 3, "de_phase");
  needs(m.move == Move::comprehensive, 2, "comprehensive learning");
  needs(m.remedies.r1, 2, "remedy R1");
  needs(m.exchange.has_value(), 2, "exchange");
}

void transfer_method(Archive archive, Method& method) {
  transfer_schedule(archive, "inertia", method.inertia);
  transfer_schedule(archive, "c1", method.c1);
  transfer_schedule(archive, "c2", method.c2);
  archive.field("vmax", method.vmax);
  archive.choice("boundary", method.boundary,
                 {"clamp", "absorb", "reflect", "periodic", "random", "midpoint", "bounce"});
  archive.choice("topology", method.topology, {"global", "ring", "von_neumann", "random"});
  archive.choice("update", method.update, {"sync", "async", "eager"});
  archive.choice("move", method.move, move_names());
  archive.field("R1", method.remedies.r1);
  archive.field("R2", method.remedies.r2);
  archive.field("R3", method.remedies.r3);
  archive.field("de_phase", method.de_phase);
  archive.field("shrink", method.shrink);
  archive.field("mutation", method.mutation);
  archive.field("local_search", method.local_search);
  archive.field("exchange", method.exchange);
  archive.field("refinement", method.refinement);
  archive.field("restarts", method.restarts);
  archive.field("descent", method.descent);
  archive.field("evolution", method.evolution);
  archive.field("vmin", method.vmin);
  archive.field("de_scale", method.de_scale);
  archive.field("de_crossover", method.de_crossover);
  archive.field("swarm_size", method.swarm_size);
  archive.field("swarm_per_dimension", method.swarm_per_dimension);
  archive.field("swarm_per_log_dimension", method.swarm_per_log_dimension);
  archive.field("maxiter", method.max_iterations);
  archive.field("tol", method.tolerance);
}

}  // namespace detail
}  // namespace fastswarm
