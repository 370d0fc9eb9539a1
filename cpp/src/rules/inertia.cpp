// Rules that divide by objective values assume positive ones. For other values the quotient is
// held to the range that positive values would give, so that every weight stays finite.
#include "rules/inertia.hpp"

#include <numbers>

#include "kernels/portable_math.hpp"
#include "support/random.hpp"

namespace fastswarm::detail {
namespace {

double leader_value(const Swarm& swarm) { return swarm.best_scores[swarm.leader()].value; }

/// The mean of the finite values, each passed through `term`.
template <class Term = std::identity>
double mean(std::span<const Score> scores, Term term = {}) {
  double total = 0, count = 0;
  for (const Score& score : scores) {
    if (!score.valid()) continue;
    total += term(score.value);
    count += 1;
  }
  return total / count;
}

/// `otherwise` stands in for NaN.
double held(double value, double low, double high, double otherwise) {
  return std::isnan(value) ? otherwise : std::clamp(value, low, high);
}

double draw(const Moment& m) { return draw_unit(m.swarm->streams.back()); }

/// The logistic map (Arasomwan and Adewumi 2013, eq 4), started again if it meets a fixed point.
double logistic(const Moment& m) {
  m.memory->resize(1);
  double& z = m.memory->front();
  while (!(z > 0 && z < 1) || z == 0.25 || z == 0.5 || z == 0.75) z = draw(m);
  return z = 4 * z * (1 - z);
}

double constant(const Moment& m) { return m.p[0]; }

/// Shi and Eberhart 1998; Arasomwan and Adewumi 2013, eq 3.
double linear(const Moment& m) { return (m.p[0] - m.p[1]) * (1 - m.s) + m.p[1]; }

/// Chatterjee and Siarry 2006, eq 5.
double nonlinear(const Moment& m) {
  return portable::pow(1 - m.s, m.p[2]) * (m.p[0] - m.p[1]) + m.p[1];
}

/// Chatterjee and Siarry 2006, eqs 5 and 9: the last weight follows from a slope per iteration.
double nliw(const Moment& m) {
  return m.p[0] + m.p[1] * m.horizon * (1 - portable::pow(1 - m.s, m.p[2]));
}

/// Chen et al. 2006, in its two forms.
double neiw(const Moment& m) {
  return m.p[1] + (m.p[0] - m.p[1]) * portable::exp(m.p[2] != 0 ? -16 * m.s * m.s : -10 * m.s);
}

/// Li and Gao 2009.
double ediw(const Moment& m) {
  return (m.p[0] - m.p[1] - m.p[2]) * portable::exp(1 / (1 + m.p[3] * m.s));
}

/// Amoshahy et al. 2016, section 4.1.
double feiw(const Moment& m) {
  const double psi = m.p[2];
  // sinh(psi a) / sinh(psi), in a form that neither overflows nor cancels.
  const auto ratio = [psi](double a) {
    return psi < 1e-8 ? a
                      : portable::exp(psi * (a - 1)) * portable::expm1(-2 * psi * a) /
                            portable::expm1(-2 * psi);
  };
  return m.p[0] * ratio(1 - m.s) + m.p[1] * ratio(m.s);
}

/// The flight multiplies the whole update by K (Ali and Kaelo 2008, eq 9).
double constriction(const Moment&) { return 1; }

/// Eberhart and Shi 2001.
double random(const Moment& m) { return m.p[0] + (m.p[1] - m.p[0]) * draw(m); }

/// Feng et al. 2007; Arasomwan and Adewumi 2013, eq 5.
double chaotic(const Moment& m) { return (m.p[0] - m.p[1]) * (1 - m.s) + m.p[1] * logistic(m); }

/// Feng et al. 2007, as Amoshahy et al. 2016 have it: one step of the map from a fresh number.
double freshchaotic(const Moment& m) {
  const double r = draw(m);
  return (m.p[0] - m.p[1]) * (1 - m.s) + m.p[1] * 4 * r * (1 - r);
}

/// Arumugam and Rao; Amoshahy et al. 2016, eq 6.
double glbiw(const Moment& m) {
  return 1.1 - held(leader_value(*m.swarm) / mean(m.swarm->personal_scores()), 0, 1, 1);
}

/// Amoshahy et al. 2016, section 3.2.
void aiw(const Moment& m, std::span<double> weights) {
  const double best = leader_value(*m.swarm);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const double own = m.swarm->scores[i].value;
    const double growth =
        portable::exp(held((best - own) / (best + own), -1, 0, best == own ? 0 : -1));
    weights[i] = m.p[0] + (0.5 - m.p[0]) * (growth - 1) / (growth + 1);  // tanh of half of it
  }
}

/// Arasomwan and Adewumi 2013, eqs 6-9.
double repso(const Moment& m) {
  double least = infinity;
  for (const Score& score : m.swarm->scores) {
    if (score.valid()) least = std::min(least, score.value);
  }
  Numbers& past = *m.memory;
  past.push_back(least);
  if (static_cast<double>(past.size()) > m.p[2] + 1) past.erase(past.begin());

  double probability = 1;
  if (past.front() > least) {
    const double temperature = mean(m.swarm->scores) / leader_value(*m.swarm) - 1;
    probability =
        temperature > 0 ? held(portable::exp((least - past.front()) / temperature), 0, 1, 0) : 0;
  }
  const double r = draw(m);
  return (probability >= r ? m.p[0] : m.p[1]) + r / 2;
}

/// Arasomwan and Adewumi 2013, eqs 10-14.
double dapso(const Moment& m) {
  const double centre = mean(m.swarm->scores);
  const double variance =
      mean(m.swarm->scores, [&](double value) { return (value - centre) * (value - centre); });
  const double diversity = held(1 - 2 / std::numbers::pi * portable::atan(variance), 0, 1, 0);
  return m.p[0] + (m.p[1] - m.p[0]) * diversity * portable::exp(-4.5 * m.s * m.s);
}

/// Arasomwan and Adewumi 2013, eq 15.
double apso(const Moment& m) { return 0.5 * (1 + apso_level(*m.swarm)); }

/// Arasomwan and Adewumi 2013, eqs 18-23 and Algorithm 4.
void dlpso(const Moment& m, std::span<double> weights) {
  const double low = m.p[1], high = m.p[2], least_power = m.p[3], most_power = m.p[4];
  const double good =
      m.p[0] != 0
          ? std::lerp(low, high, portable::pow(m.s, std::lerp(least_power, most_power, m.s)))
          : std::lerp(high, low, portable::pow(m.s, std::lerp(most_power, least_power, m.s)));
  const double alpha = std::lerp(m.p[5], m.p[6], m.s);
  const double poor = alpha + (1 - alpha) * logistic(m);
  const double centre = mean(m.swarm->scores);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const Score& score = m.swarm->scores[i];
    weights[i] = score.valid() && score.value <= centre ? good : poor;
  }
}

}  // namespace

const Rule& find_rule(std::string_view name) {
  // clang-format off
  static const std::vector<Rule> rules = {
      {"constant", {{"value"}}, constant},
      {"linear", {{"start"}, {"end"}}, linear},
      {"nonlinear", {{"start"}, {"end"}, {"exponent", 0}}, nonlinear},
      {"nliw", {{"start"}, {"slope"}, {"exponent", 0}}, nliw},
      {"neiw", {{"start"}, {"end"}, {"squared", 0, 1}}, neiw},
      {"ediw", {{"start"}, {"end"}, {"d1"}, {"d2", 0}}, ediw},
      {"feiw", {{"w1"}, {"w2"}, {"psi", 0}}, feiw},
      {"constriction", {}, nullptr, constriction},
      {"random", {{"low"}, {"high"}}, nullptr, random},
      {"chaotic", {{"start"}, {"end"}}, nullptr, chaotic},
      {"freshchaotic", {{"start"}, {"end"}}, nullptr, freshchaotic},
      {"glbiw", {}, nullptr, glbiw},
      {"aiw", {{"w0"}}, nullptr, nullptr, aiw},
      {"repso", {{"alpha1", 0, 1}, {"alpha2", 0, 1}, {"k", 1}}, nullptr, repso},
      {"dapso", {{"low"}, {"high"}}, nullptr, dapso},
      {"apso", {}, nullptr, apso},
      {"dlpso", {{"rising", 0, 1}, {"low"}, {"high"}, {"dn_min", 0}, {"dn_max", 0},
                 {"alpha_start"}, {"alpha_end"}}, nullptr, nullptr, dlpso},
  };
  // clang-format on
  return find_entry("the rule", name, rules);
}

double constriction_factor(double phi) {
  return 2 / std::abs(2 - phi - std::sqrt(phi * phi - 4 * phi));
}

double apso_level(const Swarm& swarm) {
  return portable::tanh(held(leader_value(swarm) / swarm.first_best, 0, 1, 1));
}

}  // namespace fastswarm::detail
