// Forks, and the lives of worker processes.
#pragma once

namespace fastswarm::detail {

/// Whether the calling thread may have inherited an OpenMP team whose threads a fork left behind.
/// A parallel region would then wait for them for ever.
bool may_have_stale_team();

/// Kills a process and, on Linux, all that it has started.
void kill_process_tree(int pid);

/// From now on this process, with all that it has started, is killed when `owner` has ended.
void die_with(int owner);

}  // namespace fastswarm::detail
