// The error bounds that kernels/math.hpp and portable_math.hpp state, against the C library in long
// double.
#include <cmath>
#include <numbers>

#include "harness.hpp"
#include "kernels/portable_math.hpp"
#include "support/dispatch.hpp"

namespace fastswarm::detail {
namespace baseline {
void probe(double argument, double* results);
}
namespace avx2 {
void probe(double argument, double* results);
}
namespace avx512 {
void probe(double argument, double* results);
}

static void check_functions_at(double argument) {
  double found[7];
  FASTSWARM_FOR_THIS_PROCESSOR(probe)(argument, found);
  const long double x = argument;
  const long double angle = std::numbers::pi_v<long double> * std::remainder(x, 2.0L);
  const long double exact[] = {
      std::sin(x), std::cos(x), std::sin(angle), std::cos(angle), std::sin(angle) * std::sin(angle),
      std::exp(x), std::log(x)};
  for (int k = 0; k < 7; ++k) {
#ifdef __MINGW32__
    // Its sine is the x87's, whose 66 bits of pi make it no reference for large arguments.
    if (k < 2 && std::abs(argument) > 1e4) continue;
#endif
    const auto rounded = static_cast<double>(exact[k]);
    const bool relative = k >= 5;
    if (std::isnan(rounded)) {
      CHECK(std::isnan(found[k]));
    } else if (relative && !std::isnormal(rounded)) {
      CHECK(found[k] == rounded || std::abs(found[k] - rounded) < 1e-323);
    } else {
      CHECK(std::abs(found[k] - exact[k]) < 1e-15 * (relative ? std::abs(exact[k]) : 1));
    }
  }
}
}  // namespace fastswarm::detail

TEST(vector_functions_keep_their_error_bounds) {
  using fastswarm::detail::check_functions_at;
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> unit(-1, 1);
  for (int k = 0; k < 40000; ++k) {
    check_functions_at(8 * unit(random));
    check_functions_at(750 * unit(random));
    check_functions_at(std::ldexp(unit(random), k % 64));
    check_functions_at(std::ldexp(unit(random), k % 2090 - 1070));
  }
  for (const double edge : {0.0, 0.5, 1.0, 700.0, 1e8, 0x1p51, 0x1p52, 0x1p53, 1e308, HUGE_VAL}) {
    for (const double x : {edge, std::nextafter(edge, 0.0), std::nextafter(edge, HUGE_VAL)}) {
      check_functions_at(x);
      check_functions_at(-x);
    }
  }
  check_functions_at(std::nan(""));
}

TEST(portable_functions_are_accurate_and_mostly_correctly_rounded) {
  namespace portable = fastswarm::detail::portable;
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> unit(-1, 1);
  const auto is_near = [](double found, long double exact) {
    return std::abs(found - exact) <= 1e-15 * std::abs(exact);
  };
  constexpr int rounds = 10000;
  int misrounded = 0;
  for (int k = 0; k < rounds; ++k) {
    const double x = std::ldexp(unit(random), k % 20 - 10), base = std::abs(x),
                 y = 9 * unit(random);
    const long double wide = x;
    for (const auto& [found, exact] :
         {std::pair(portable::exp(x), std::exp(wide)),
          {portable::log(base), std::log(std::abs(wide))},
          {portable::pow(base, y), std::pow(std::abs(wide), static_cast<long double>(y))}}) {
      CHECK(is_near(found, exact));
      misrounded += found != static_cast<double>(exact) ? 1 : 0;
    }
    CHECK(is_near(portable::expm1(x), std::expm1(wide)));
    CHECK(is_near(portable::tanh(x), std::tanh(wide)));
    CHECK(is_near(portable::atan(x), std::atan(wide)));
  }
  CHECK(misrounded < 3 * rounds / 100);
  CHECK(portable::pow(0, 1.2) == 0 && portable::pow(0, 0) == 1 && portable::pow(6, 2) == 36);
  CHECK(portable::exp(-HUGE_VAL) == 0 && portable::exp(1e3) == HUGE_VAL && portable::log(1) == 0);
  CHECK(std::isnan(portable::exp(NAN)) && portable::atan(HUGE_VAL) == std::numbers::pi / 2);
}
