// What the process may use of the machine.
#pragma once

#include <filesystem>
#include <string_view>

namespace fastswarm::detail {

/// The CPUs that the affinity mask and the CPU quota allow.
int usable_cpus();
/// Threads worth starting: no more than that, or than OMP_NUM_THREADS.
int usable_threads();

/// The CPU quota of a control group, in cores, or infinity. `membership` lists the process's
/// groups as /proc/self/cgroup does.
double cpu_quota(const std::filesystem::path& root, const std::filesystem::path& membership);

/// Throws MemoryError when `bytes` is more than the machine or the container has.
void require_memory(double bytes, std::string_view what);

}  // namespace fastswarm::detail
