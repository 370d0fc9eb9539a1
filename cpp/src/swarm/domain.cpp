#include "swarm/domain.hpp"

#include <cmath>

#include "swarm/score.hpp"

namespace fastswarm::detail {
namespace {

void check_variable(Variable& variable, const std::string& label) {
  using enum Variable::Kind;
  if (variable.kind == among) {
    Numbers& values = variable.values;
    require(!values.empty(), label, " must have something to choose from, got nothing");
    for (double& value : values) {
      require(std::isfinite(value), label, " must choose among finite numbers, got ", value);
      value += 0.0;  // no negative zero
    }
    std::ranges::sort(values);
    const auto twice = std::ranges::adjacent_find(values);
    require(twice == values.end(), label, " lists ", twice == values.end() ? 0 : *twice, " twice");
    variable.lower = values.front();
    variable.upper = values.back();
    return;
  }
  const double low = variable.lower, high = variable.upper;
  if (variable.kind == choice) {
    require(high >= 0, label, " must have something to choose from, got nothing");
    require(low == 0 && high <= 1e6 && high == std::floor(high), label,
            " must have a whole number of options, up to a million");
  }
  const auto demand = [&](bool condition, const char* what) {
    require(condition, label, " must ", what, ", got (", low, ", ", high, ")");
  };
  const auto within = [&](double most) {
    return (std::abs(low) <= most || low == -infinity) &&
           (std::abs(high) <= most || high == infinity);
  };
  demand(within(1e300), "have ends that are open, or finite and within +-1e300");
  demand(low <= high, "have low <= high");
  if (variable.kind == logarithmic) demand(low > 0, "be above 0 to be searched in its logarithm");
  if (variable.kind != integer) return;
  demand(within(1e15), "be within +-1e15 for an integer");
  demand(std::ceil(low) <= std::floor(high), "hold an integer");
  variable.lower = std::ceil(low) + 0.0;
  variable.upper = std::floor(high) + 0.0;
}

}  // namespace

Domain::Domain(Bounds box, std::vector<bool> whole)
    : bounds(std::move(box)), integrality(std::move(whole)) {
  const auto is_open = [](double end) { return std::isinf(end); };
  if (std::ranges::none_of(bounds.lower, is_open) && std::ranges::none_of(bounds.upper, is_open))
    return;
  const std::size_t d = dimension();
  if (bounds.upper.size() != d || (!integrality.empty() && integrality.size() != d))
    return;  // Space names the fault
  std::vector<Variable> listed;
  for (std::size_t j = 0; j < d; ++j) {
    const auto make = !integrality.empty() && integrality[j] ? Variable::integer : Variable::real;
    listed.push_back(make("", bounds.lower[j], bounds.upper[j]));
  }
  *this = Domain(std::move(listed));
}

Domain::Domain(std::vector<Variable> listed) : variables(std::move(listed)) {
  double options = 0;
  for (std::size_t j = 0; j < variables.size(); ++j) {
    Variable& variable = variables[j];
    check_variable(variable, label(j));
    options += variable.kind == Variable::Kind::choice ? variable.upper + 1 : 0;
    require(options <= 1e7, "the choices must have at most ten million options in all");
    bounds.lower.push_back(variable.lower);
    bounds.upper.push_back(variable.upper);
    integrality.push_back(variable.kind == Variable::Kind::integer ||
                          variable.kind == Variable::Kind::choice);
  }
}

std::string Domain::label(std::size_t j) const {
  if (is_plain() || variables[j].name.empty()) return text("bounds[", j, "]");
  return "the variable '" + variables[j].name + "'";
}

void Domain::transfer(Archive archive) {
  archive.field("bounds.lower", bounds.lower);
  archive.field("bounds.upper", bounds.upper);
  std::vector<std::uint8_t> whole(integrality.begin(), integrality.end());
  whole.resize(dimension());
  archive.counts("integrality", whole, 1);
  integrality.assign(whole.begin(), whole.end());
  if (archive.is_reading() ? !archive.has("variable") : is_plain()) return;

  archive.require_length("bounds.upper", dimension());
  std::vector<Variable> listed = variables;
  listed.resize(dimension());
  for (std::size_t j = 0; j < listed.size(); ++j) {
    Archive variable = archive.section("variable." + std::to_string(j));
    variable.choice("kind", listed[j].kind, {"real", "log", "integer", "choice", "among"});
    variable.field("name", listed[j].name);
    variable.field("values", listed[j].values);
    listed[j].lower = bounds.lower[j];
    listed[j].upper = bounds.upper[j];
  }
  if (archive.is_reading()) *this = Domain(std::move(listed));
}

}  // namespace fastswarm::detail
