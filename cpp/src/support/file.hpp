// Bytes on disk.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace fastswarm::detail {

/// For decode(). Of any other kind of file it reads only the start, and one that is too large for
/// this machine is a MemoryError.
std::string read_checkpoint(const std::filesystem::path& path);
/// Whatever goes wrong, `path` holds either its old content or all of `bytes`.
void replace_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace fastswarm::detail
