#pragma once

#include <string>

#include "fastswarm/method.hpp"

namespace fastswarm::detail {

/// Whether `stored` is what some release meant by the preset that `given` is today. The call that
/// started a stored run then carries it on, with the method that it was started with.
bool is_earlier_form(const Method& stored, const Method& given);

/// The preset that this method is, or was in a release. Empty for any other method.
std::string released_name(const Method& method);

}  // namespace fastswarm::detail
