#include "support/file.hpp"

#include <cerrno>
#include <cstdio>
#include <memory>
#include <random>

#include "support/check.hpp"
#include "support/encoding.hpp"
#include "support/machine.hpp"
#include "support/system.hpp"

namespace fastswarm::detail {
namespace {

constexpr std::size_t block_size = 1 << 16;

struct Close {
  void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
};
using File = std::unique_ptr<std::FILE, Close>;

[[noreturn]] void fail(const char* action, const std::filesystem::path& path, int code) {
  throw std::filesystem::filesystem_error(action, path, {code, std::generic_category()});
}

}  // namespace

std::string read_checkpoint(const std::filesystem::path& path) {
  const File file(open_to_read(path));
  if (!file) fail("cannot read", path, errno);
  std::string bytes;
  const auto read_on = [&](std::size_t most) {
    const std::size_t had = bytes.size();
    bytes.resize(had + most);
    bytes.resize(had + std::fread(&bytes[had], 1, most, file.get()));
    if (std::ferror(file.get()) != 0) fail("cannot read", path, errno);
    return bytes.size() == had + most;
  };
  read_on(checkpoint_mark.size());
  if (bytes != checkpoint_mark) return bytes;
  std::error_code has_no_size;  // as a pipe
  const std::uintmax_t size = std::filesystem::file_size(path, has_no_size);
  if (!has_no_size) {
    require_memory(4 * static_cast<double>(size), "opening this checkpoint");
    bytes.reserve(size + block_size);
  }
  while (read_on(block_size)) continue;
  return bytes;
}

void replace_file(const std::filesystem::path& path, std::string_view bytes) {
  const std::filesystem::path target = std::filesystem::weakly_canonical(path);  // through links
  const std::filesystem::file_status old = std::filesystem::status(target);
  // The rename would remove it.
  require(!std::filesystem::is_other(old),
          "the path must be that of a file, got the device, pipe or socket \"", path.string(),
          "\"");
  std::filesystem::path temporary = target;
  temporary += text(".", std::random_device()(), ".tmp");
  File file(create_to_write(temporary));
  if (!file) fail("cannot write", path, errno);
  std::error_code error, ignored;  // some file systems have no permissions
  if (std::filesystem::exists(old))
    std::filesystem::permissions(temporary, old.permissions(), ignored);
  if (std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size() ||
      !flush_to_disk(file.get()))
    error = {errno, std::generic_category()};
  file.reset();  // Windows renames no open file
  if (!error) std::filesystem::rename(temporary, target, error);
  if (!error) return;
  std::filesystem::remove(temporary, ignored);
  throw std::filesystem::filesystem_error("cannot write", path, error);
}

}  // namespace fastswarm::detail
