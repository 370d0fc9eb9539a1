// Functions of two variables.
#include "functions/scalar.hpp"

namespace fastswarm::detail::scalar {
namespace {

using std::cos, std::exp, std::sin;

double aluffi_pentini(double x, double y) {
  return square(x * x) / 4 - x * x / 2 + x / 10 + y * y / 2;
}

double becker_lago(double x, double y) { return square(std::abs(x) - 5) + square(std::abs(y) - 5); }

double bohachevsky_1(double x, double y) {
  return x * x + 2 * y * y - 0.3 * cos(3 * pi * x) - 0.4 * cos(4 * pi * y) + 0.7;
}

double bohachevsky_2(double x, double y) {
  return x * x + 2 * y * y - 0.3 * cos(3 * pi * x) * cos(4 * pi * y) + 0.3;
}

double bohachevsky_3(double x, double y) {
  return x * x + 2 * y * y - 0.3 * cos(3 * pi * x + 4 * pi * y) + 0.3;
}

double booth(double x, double y) { return square(x + 2 * y - 7) + square(2 * x + y - 5); }

double branin(double x, double y) {
  return square(y - 5.1 * x * x / (4 * pi * pi) + 5 * x / pi - 6) +
         10 * (1 - 1 / (8 * pi)) * cos(x) + 10;
}

double camel_three_hump(double x, double y) {
  const double s = x * x;
  return s * (2 - 1.05 * s + s * s / 6) + x * y + y * y;
}

double camel_six_hump(double x, double y) {
  const double s = x * x;
  return s * (4 - 2.1 * s + s * s / 3) + x * y + 4 * y * y * (y * y - 1);
}

double dekkers_aarts(double x, double y) {
  const double s = square(x * x + y * y);
  return 1e5 * x * x + y * y - s + 1e-5 * s * s;
}

double easom(double x, double y) {
  return -cos(x) * cos(y) * exp(-square(x - pi) - square(y - pi));
}

double goldstein_price(double x, double y) {
  const double a = 19 - 14 * x + 3 * x * x - 14 * y + 6 * x * y + 3 * y * y;
  const double b = 18 - 32 * x + 12 * x * x + 48 * y - 36 * x * y + 27 * y * y;
  return (1 + square(x + y + 1) * a) * (30 + square(2 * x - 3 * y) * b);
}

double hosaki(double x, double y) {
  return (1 + x * (-8 + x * (7 + x * (-7.0 / 3 + x / 4)))) * y * y * exp(-y);
}

double martin_gaddy(double x, double y) { return square(x - y) + square((x + y - 10) / 3); }

double mccormick(double x, double y) { return sin(x + y) + square(x - y) - 1.5 * x + 2.5 * y + 1; }

double modified_rosenbrock(double x, double y) {
  return 100 * square(y - x * x) + square(6.4 * square(y - 0.5) - x - 0.6);
}

double multi_gaussian(double x, double y) {
  const auto peak = [&](double height, double at_x, double at_y, double width) {
    return height * exp(-(square(x - at_x) + square(y - at_y)) / square(width));
  };
  return -(peak(0.5, 0, 0, 0.1) + peak(1.2, 1, 0, 0.5) + peak(1, 0, -0.5, 0.5) +
           peak(1, -0.5, 0, 0.5) + peak(1.2, 0, 1, 0.5));
}

double periodic(double x, double y) {
  return 1 + square(sin(x)) + square(sin(y)) - 0.1 * exp(-x * x - y * y);
}

double rastrigin_cos18(double x, double y) { return x * x + y * y - cos(18 * x) - cos(18 * y); }

double schaffer_f7(double x, double y) {
  const double s = x * x + y * y;
  return std::sqrt(std::sqrt(s)) * (square(sin(50 * std::pow(s, 0.1))) + 1);
}

double shubert(double x, double y) {
  const auto factor = [](double t) {
    double total = 0;
    for (int j = 1; j <= 5; ++j) total += j * cos((j + 1) * t + j);
    return total;
  };
  return factor(x) * factor(y);
}

template <double (*Formula)(double, double)>
double unpacked(Point p) {
  return Formula(p[0], p[1]);
}

template <double (*Formula)(double, double)>
constexpr auto plane = each<unpacked<Formula>>;

// clang-format off
constexpr Definition planar_definitions[] = {
    // name, formula, dimensions, box, minimum, minimiser, traits
    {"aluffi_pentini", plane<aluffi_pentini>, {2}, -10, 10, -0.35238607380004, {-1.0466805318, 0}},
    {"becker_lago", plane<becker_lago>, {2}, -10, 10, 0, 5},
    {"bohachevsky_1", plane<bohachevsky_1>, {2}, -50, 50, 0, 0.0},
    {"bohachevsky_2", plane<bohachevsky_2>, {2}, -50, 50, 0, 0.0},
    {"bohachevsky_3", plane<bohachevsky_3>, {2}, -50, 50, 0, 0.0},
    {"booth", plane<booth>, {2}, -10, 10, 0, {1, 3}},
    {"branin", plane<branin>, {2}, {-5, 0}, {10, 15}, 5 / (4 * pi), {pi, 2.275}},
    {"camel_six_hump", plane<camel_six_hump>, {2}, -5, 5, -1.0316284534899, {0.08984202, -0.7126564}},
    {"camel_three_hump", plane<camel_three_hump>, {2}, -5, 5, 0, 0.0},
    {"dekkers_aarts", plane<dekkers_aarts>, {2}, -20, 20, -24776.518342318, {0.0, 14.9451121519}},
    {"easom", plane<easom>, {2}, -10, 10, -1, pi},
    {"goldstein_price", plane<goldstein_price>, {2}, -2, 2, 3, {0.0, -1}},
    {"hosaki", plane<hosaki>, {2}, 0.0, {5, 6}, -2.3458115761013, {4, 2}, confined},
    {"martin_gaddy", plane<martin_gaddy>, {2}, -20, 20, 0, 5},
    {"mccormick", plane<mccormick>, {2}, {-1.5, -3}, {4, 3}, -1.913222954981, {0.5 - pi / 3, -0.5 - pi / 3}, confined},
    {"modified_rosenbrock", plane<modified_rosenbrock>, {2}, -5, 5, 0, 1},
    {"multi_gaussian", plane<multi_gaussian>, {2}, -2, 2, -1.2969540459538, -0.01354066},
    {"periodic", plane<periodic>, {2}, -10, 10, 0.9, 0.0},
    {"rastrigin_cos18", plane<rastrigin_cos18>, {2}, -1, 1, -2, 0.0},
    {"schaffer_f7", plane<schaffer_f7>, {2}, -100, 100, 0, 0.0},
    {"shubert", plane<shubert>, {2}, -10, 10, -186.73090883102, {-7.08350641, 4.85805688}},
};
// clang-format on

}  // namespace

const Family planar_family = {planar_definitions, std::size(planar_definitions)};

}  // namespace fastswarm::detail::scalar
