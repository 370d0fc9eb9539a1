#include "support/machine.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <string>
#include <vector>

#ifdef _OPENMP
#include <omp.h>
#endif

#include "fastswarm/errors.hpp"
#include "support/check.hpp"
#include "support/system.hpp"

namespace fastswarm::detail {
namespace {

using std::filesystem::path;

constexpr double unlimited = std::numeric_limits<double>::infinity();
constexpr const char* cgroup_root = "/sys/fs/cgroup";
constexpr const char* cgroup_membership = "/proc/self/cgroup";

/// The number at this place in a file. A missing file, "max" and -1 all mean no limit.
double read_limit(const path& file, int place = 0) {
  std::ifstream in(file);
  double value = 0;
  for (int i = 0; i <= place; ++i) in >> value;
  if (in && value > 0) return value;
  return unlimited;
}

/// The folders of every group that the process is in, with their ancestors: each may set a limit.
std::vector<path> group_folders(const path& root, const path& membership) {
  std::vector<path> folders = {root};
  std::ifstream in(membership);
  for (std::string line; std::getline(in, line);) {  // number:controllers:/path
    const std::size_t first = line.find(':'), second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    folders.push_back(root / line.substr(first + 1, second - first - 1));
    for (const path& part : path(line.substr(second + 1)).relative_path()) {
      folders.push_back(folders.back() / part);
    }
  }
  return folders;
}

double memory_limit() {
  double bytes = physical_memory();
  for (const path& folder : group_folders(cgroup_root, cgroup_membership)) {
    bytes = std::min(
        {bytes, read_limit(folder / "memory.max"), read_limit(folder / "memory.limit_in_bytes")});
  }
  return bytes;
}

}  // namespace

double cpu_quota(const path& root, const path& membership) {
  double cores = unlimited;
  const auto apply = [&](double quota, double period) {
    if (quota < unlimited && period < unlimited) cores = std::min(cores, quota / period);
  };
  for (const path& folder : group_folders(root, membership)) {
    apply(read_limit(folder / "cpu.max"), read_limit(folder / "cpu.max", 1));
    apply(read_limit(folder / "cpu.cfs_quota_us"), read_limit(folder / "cpu.cfs_period_us"));
  }
  return cores;
}

int usable_cpus() {
  static const double quota = cpu_quota(cgroup_root, cgroup_membership);
#ifdef _OPENMP
  // Unlike the mask, this is not narrowed when OMP_PROC_BIND has pinned the calling thread.
  double cpus = omp_get_num_procs();
#else
  double cpus = allowed_cpus();
#endif
  cpus = std::min(cpus, std::floor(quota + 0.5));
  return std::max(1, static_cast<int>(cpus));
}

int usable_threads() {
#ifdef _OPENMP
  return std::min({usable_cpus(), omp_get_max_threads(), omp_get_thread_limit()});
#else
  return usable_cpus();
#endif
}

void require_memory(double bytes, std::string_view what) {
  if (bytes < 1e8) return;  // not worth reading any file for
  static const double limit = memory_limit();
  const auto in_gb = [](double size) { return std::round(size / 1e8) / 10; };
  require<MemoryError>(bytes <= limit, what, " needs ", in_gb(bytes), " GB, but there are ",
                       in_gb(limit), " GB of memory");
}

}  // namespace fastswarm::detail
