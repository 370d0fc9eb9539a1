// Elementary functions with the same bits on every platform. Those of the C libraries differ in
// their last place, and a search that moved by them would take another path on each.
//
// exp, log and pow are nearly always correctly rounded, and the others are within 1e-15.
#pragma once

namespace fastswarm::detail::portable {

double exp(double x);
double log(double x);
double pow(double x, double y);
double expm1(double x);
double tanh(double x);
double atan(double x);

}  // namespace fastswarm::detail::portable
