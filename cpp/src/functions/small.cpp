// Closed formulas in a few variables.
#include <algorithm>
#include <array>

#include "functions/scalar.hpp"

namespace fastswarm::detail::scalar {
namespace {

using std::size_t;

/// Turns each pair of coordinates by 30 degrees, forwards (+1) or back (-1).
std::array<double, 10> turned_pairs(Point x, double direction) {
  const double c = std::numbers::sqrt3 / 2, s = direction / 2;
  std::array<double, 10> y{};
  y[x.size() - 1] = x.back();
  for (size_t i = 0; i + 1 < x.size(); i += 2) {
    y[i] = c * x[i] - s * x[i + 1];
    y[i + 1] = s * x[i] + c * x[i + 1];
  }
  return y;
}

double epistatic_michalewicz(Point x) {
  const auto y = turned_pairs(x, 1);
  double total = 0;
  for (size_t i = 0; i < x.size(); ++i) {
    const double fourth = square(square(std::sin(static_cast<double>(i + 1) * y[i] * y[i] / pi)));
    total -= std::sin(y[i]) * fourth * square(square(fourth));
  }
  return total;
}

double epistatic_michalewicz_at(size_t i, size_t d) {
  return turned_pairs({michalewicz_minimizer, d}, -1)[i];
}

double helical_valley(Point x) {
  double turns = std::atan2(x[1], x[0]) / (2 * pi);
  if (turns < -0.25) turns += 1;
  const double radius = std::sqrt(x[0] * x[0] + x[1] * x[1]);
  return 100 * (square(x[2] - 10 * turns) + square(radius - 1)) + x[2] * x[2];
}

double miele_cantrell(Point x) {
  const double gap = square(x[1] - x[2]);
  return square(square(std::exp(x[0]) - x[1])) + 100 * gap * gap * gap +
         square(square(std::tan(x[2] - x[3]))) + square(square(square(x[0])));
}

double neumaier_2(Point x) {
  std::array<double, 4> residuals = {8, 18, 44, 114};
  for (const double coordinate : x) {
    double power = 1;
    for (double& residual : residuals) residual -= power *= coordinate;
  }
  double total = 0;
  for (const double residual : residuals) total += square(residual);
  return total;
}

double paviani(Point x) {
  double total = 0, product = 1;
  for (const double coordinate : x) {
    total += square(std::log(coordinate - 2)) + square(std::log(10 - coordinate));
    product *= coordinate;
  }
  return total - std::pow(product, 0.2);
}

double powell_quadratic(Point x) {
  return square(x[0] + 10 * x[1]) + 5 * square(x[2] - x[3]) + square(square(x[1] - 2 * x[2])) +
         10 * square(square(x[0] - x[3]));
}

double wood(Point x) {
  return 100 * square(x[1] - x[0] * x[0]) + square(1 - x[0]) + 90 * square(x[3] - x[2] * x[2]) +
         square(1 - x[2]) + 10.1 * (square(x[1] - 1) + square(x[3] - 1)) +
         19.8 * (x[1] - 1) * (x[3] - 1);
}

// clang-format off
constexpr Definition small_definitions[] = {
    // name, formula, dimensions, box, minimum, minimiser, traits
    {"epistatic_michalewicz", each<epistatic_michalewicz>, {10, 2, 10}, 0.0, pi, 0, epistatic_michalewicz_at, confined | minimum_by_value},
    {"helical_valley", each<helical_valley>, {3}, -10, 10, 0, {1, 0, 0}},
    {"miele_cantrell", each<miele_cantrell>, {4}, -1, 1, 0, {0.0, 1, 1, 1}},
    {"neumaier_2", each<neumaier_2>, {4}, 0.0, 4, 0, {1, 2, 2, 3}},
    {"paviani", each<paviani>, {10}, 2.001, 9.999, -45.778469707446, 9.3502658331, confined},
    {"powell_quadratic", each<powell_quadratic>, {4}, -10, 10, 0, 0.0},
    {"wood", each<wood>, {4}, -10, 10, 0, 1},
};
// clang-format on

}  // namespace

const Family small_family = {small_definitions, std::size(small_definitions)};

}  // namespace fastswarm::detail::scalar
