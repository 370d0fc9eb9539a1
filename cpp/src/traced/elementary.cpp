// The elementary and special functions of a traced program, compiled once per instruction set.
#include "kernels/accurate_math.hpp"
#include "kernels/bessel.hpp"
#include "kernels/error_functions.hpp"
#include "kernels/gamma.hpp"
#include "kernels/incomplete.hpp"
#include "kernels/integrals.hpp"
#include "kernels/lambert.hpp"
#include "traced/packs.hpp"

namespace fastswarm::detail::FASTSWARM_ISA {
namespace {

using std::size_t;

template <Vector (*Formula)(Vector)>
void of_one(const Strip& strip) {
  map_strip(strip, [](Vector a, Vector, Vector) { return Formula(a); });
}

template <Vector (*Formula)(Vector, Vector)>
void of_two(const Strip& strip) {
  map_strip(strip, [](Vector a, Vector b, Vector) { return Formula(a, b); });
}

/// One loop serves all the special functions, beside which a call costs little.
[[gnu::noinline]] void by_calls(const Strip& strip, Vector (*formula)(Vector, Vector, Vector)) {
  map_strip(strip, formula);
}

template <auto Formula>
void of_special(const Strip& strip) {
  by_calls(strip, [](Vector a, [[maybe_unused]] Vector b, [[maybe_unused]] Vector c) {
    if constexpr (requires { Formula(a); }) {
      return Formula(a);
    } else if constexpr (requires { Formula(a, b); }) {
      return Formula(a, b);
    } else {
      return Formula(a, b, c);
    }
  });
}

/// The rarer functions go to the C library.
void lane_by_lane(const Strip& strip, double (*formula)(double, double)) {
  map_strip(strip, [formula](Vector a, Vector b, Vector) {
    for (size_t lane = 0; lane < width; ++lane) a[lane] = formula(a[lane], b[lane]);
    return a;
  });
}

#define FASTSWARM_FROM_C(name, call)                                                            \
  {name, [](const Strip& strip) {                                                               \
     lane_by_lane(strip, [](double a, [[maybe_unused]] double b) { return __builtin_##call; }); \
   }}

constexpr Elementary entries[] = {
    {"exp", of_one<full_exp>},
    {"expm1", of_one<expm1>},
    {"log", of_one<full_log>},
    {"log1p", of_one<log1p>},
    {"log10", of_one<log10>},
    {"log2", of_one<log2>},
    {"sin", of_one<full_sin>},
    {"cos", of_one<full_cos>},
    {"tan", of_one<tan>},
    {"arctan", of_one<arctan>},
    {"tanh", of_one<tanh>},
    {"erf", of_one<erf>},
    {"erfc", of_one<erfc>},
    {"arcsin", of_one<arcsin>},
    {"arccos", of_one<arccos>},
    {"sinh", of_one<sinh>},
    {"cosh", of_one<cosh>},
    {"power", of_two<power>},
    {"arctan2", of_two<arctan2>},
    {"hypot", of_two<hypot>},
    FASTSWARM_FROM_C("arcsinh", asinh(a)),
    FASTSWARM_FROM_C("arccosh", acosh(a)),
    FASTSWARM_FROM_C("arctanh", atanh(a)),
    FASTSWARM_FROM_C("cbrt", cbrt(a)),
    FASTSWARM_FROM_C("gamma", tgamma(a)),
    FASTSWARM_FROM_C("fmod", fmod(a, b)),
    {"gammaln", of_special<special::gammaln>},
    {"psi", of_special<special::digamma>},
    {"beta", of_special<special::beta>},
    {"betaln", of_special<special::betaln>},
    {"binom", of_special<special::binom>},
    {"gammainc", of_special<special::gammainc>},
    {"gammaincc", of_special<special::gammaincc>},
    {"betainc", of_special<special::betainc>},
    {"erfcx", of_special<special::erfcx>},
    {"log_ndtr", of_special<special::log_ndtr>},
    {"erfinv", of_special<special::erfinv>},
    {"erfcinv", of_special<special::erfcinv>},
    {"wofz_real", of_special<special::wofz_real>},
    {"wofz_imag", of_special<special::wofz_imag>},
    {"voigt_profile", of_special<special::voigt_profile>},
    {"j0", of_special<special::bessel_j<0>>},
    {"j1", of_special<special::bessel_j<1>>},
    {"y0", of_special<special::bessel_y<0>>},
    {"y1", of_special<special::bessel_y<1>>},
    {"jv_whole", of_special<special::jv_whole>},
    {"i0e", of_special<special::scaled_i<0>>},
    {"i1e", of_special<special::scaled_i<1>>},
    {"k0e", of_special<special::scaled_k<0>>},
    {"k1e", of_special<special::scaled_k<1>>},
    {"kv", of_special<special::kv>},
    {"exp1", of_special<special::exp1>},
    {"expi", of_special<special::expi>},
    {"ellipkm1", of_special<special::ellipkm1>},
    {"ellipe", of_special<special::ellipe>},
    {"lambertw_real", of_special<special::lambertw_real>},
    {"lambertw_imag", of_special<special::lambertw_imag>},
};
static_assert(op_elementary + sizeof entries / sizeof entries[0] <= 256, "a code is one byte");

}  // namespace

extern const ElementaryTable elementary;
constexpr ElementaryTable elementary = {entries, sizeof entries / sizeof entries[0]};

}  // namespace fastswarm::detail::FASTSWARM_ISA
