// Records as the bytes of a checkpoint. docs/formats.md gives the layout.
#pragma once

#include <string>
#include <string_view>

#include "support/archive.hpp"

namespace fastswarm::detail {

constexpr std::string_view checkpoint_mark = "FASTSWRM";

std::string encode(const Records& records);
/// Throws CheckpointError. It never allocates more than the length of `bytes` justifies.
Records decode(std::string_view bytes);

}  // namespace fastswarm::detail
