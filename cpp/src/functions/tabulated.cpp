// Functions built on tables of constants: sums of wells, and fits to measured data.
#include <algorithm>
#include <limits>

#include "functions/scalar.hpp"
#include "functions/tables.hpp"

namespace fastswarm::detail::scalar {
namespace {

using std::size_t;

double squared_distance(Point x, const double* centre) {
  double total = 0;
  for (size_t j = 0; j < x.size(); ++j) total += square(x[j] - centre[j]);
  return total;
}

template <const auto& Widths, const auto& Centres>
double hartmann(Point x) {
  double total = 0;
  for (size_t k = 0; k < 4; ++k) {
    double exponent = 0;
    for (size_t j = 0; j < std::size(Widths[k]); ++j) {
      exponent += Widths[k][j] * square(x[j] - Centres[k][j]);
    }
    total -= hartmann_c[k] * std::exp(-exponent);
  }
  return total;
}

template <size_t Wells, const auto& Centres = shekel_a, const auto& Offsets = shekel_c>
double shekel(Point x) {
  double total = 0;
  for (size_t k = 0; k < Wells; ++k) total -= 1 / (Offsets[k] + squared_distance(x, Centres[k]));
  return total;
}

double modified_langerman(Point x) {
  double total = 0;
  for (size_t k = 0; k < 5; ++k) {
    const double distance = squared_distance(x, langerman_a[k]);
    total -= foxholes_c[k] * std::exp(-distance / pi) * std::cos(pi * distance);
  }
  return total;
}

double odd_square(Point x) {
  double farthest = 0;
  for (size_t j = 0; j < x.size(); ++j) {
    farthest = std::max(farthest, std::abs(x[j] - odd_square_b[j]));
  }
  const double round = std::sqrt(squared_distance(x, odd_square_b));
  const double boxy = std::sqrt(static_cast<double>(x.size())) * farthest;
  return -(1 + 0.2 * round / (boxy + 0.01)) * std::cos(pi * boxy) * std::exp(-boxy / (2 * pi));
}

double kowalik(Point x) {
  double total = 0;
  for (size_t k = 0; k < std::size(kowalik_a); ++k) {
    const double b = kowalik_b[k];
    total += square(kowalik_a[k] - x[0] * (1 + x[1] * b) / (1 + x[2] * b + x[3] * b * b));
  }
  return total;
}

double meyer_roth(Point x) {
  double total = 0;
  for (size_t k = 0; k < std::size(meyer_roth_t); ++k) {
    const double denominator = 1 + x[0] * meyer_roth_t[k] + x[1] * meyer_roth_v[k];
    if (denominator == 0) return std::numeric_limits<double>::infinity();
    total += square(x[0] * x[2] * meyer_roth_t[k] / denominator - meyer_roth_y[k]);
  }
  return total;
}

double price_transistor(Point x) {
  const auto& g = transistor_g;
  const double gain = 1 - x[0] * x[1];
  double total = square(x[0] * x[2] - x[1] * x[3]);
  for (size_t k = 0; k < 4; ++k) {
    const double base = g[0][k] - g[2][k] * x[6] / 1000;
    const double forward = std::exp(x[4] * (base - g[4][k] * x[7] / 1000)) - 1;
    const double reverse = std::exp(x[5] * (base - g[1][k] + g[3][k] * x[8] / 1000)) - 1;
    total += square(gain * x[2] * forward - g[4][k] + g[3][k] * x[1]) +
             square(gain * x[3] * reverse - g[4][k] * x[0] + g[3][k]);
  }
  return total;
}

double foxholes_at(size_t i, size_t) { return foxholes_a[2][i]; }
double langerman_at(size_t i, size_t) { return langerman_a[4][i]; }

double odd_square_at(size_t i, size_t d) {
  return odd_square_b[i] + 0.0438010 / std::sqrt(static_cast<double>(d));
}

// clang-format off
constexpr Definition tabulated_definitions[] = {
    // name, formula, dimensions, box, minimum, minimiser, traits
    {"hartmann_3", each<hartmann<hartmann_3_a, hartmann_3_p>>, {3}, 0.0, 1, -3.8627821478208,
     {0.11461437, 0.55564885, 0.85254695}},
    {"hartmann_6", each<hartmann<hartmann_6_a, hartmann_6_p>>, {6}, 0.0, 1, -3.3223680114155,
     {0.20168951, 0.15001069, 0.47687397, 0.27533243, 0.31165162, 0.65730053}},
    {"kowalik", each<kowalik>, {4}, 0.0, 0.42, 0.00030748598780565,
     {0.19283345, 0.19083624, 0.1231173, 0.13576599}, confined},
    {"meyer_roth", each<meyer_roth>, {3}, -20, 20, 4.3552661941904e-05,
     {3.13150523, 15.1593621, 0.78006261}, confined},
    {"modified_langerman", each<modified_langerman>, {10, 5, 10}, 0.0, 10, 0, langerman_at, approximate},
    {"odd_square", each<odd_square>, {10, 1, 20}, -15, 15, -1.1438325312347, odd_square_at},
    {"price_transistor", each<price_transistor>, {9}, -10, 10, 0,
     {0.89999995262, 0.44998747198, 1.00000648247, 2.00006854162, 7.99997144051, 7.99969268422,
      5.00003127593, 0.99998772346, 2.00005248349}},
    {"shekel_5", each<shekel<5>>, {4}, 0.0, 10, -10.153199679058,
     {4.00003715, 4.00013328, 4.00003715, 4.00013328}},
    {"shekel_7", each<shekel<7>>, {4}, 0.0, 10, -10.402940566819,
     {4.00057292, 4.00068937, 3.99948971, 3.99960616}},
    {"shekel_10", each<shekel<10>>, {4}, 0.0, 10, -10.536409816692,
     {4.00074653, 4.00059293, 3.9996634, 3.9995098}},
    {"shekel_foxholes", each<shekel<30, foxholes_a, foxholes_c>>, {10, 5, 10}, 0.0, 10, 0, foxholes_at, approximate},
};
// clang-format on

}  // namespace

const Family tabulated_family = {tabulated_definitions, std::size(tabulated_definitions)};

}  // namespace fastswarm::detail::scalar
