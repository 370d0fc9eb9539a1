#include "traced/store.hpp"

#include <algorithm>
#include <utility>

#include "fastswarm/errors.hpp"
#include "support/check.hpp"

namespace fastswarm::detail {
namespace {

// Beyond this many packs of workspace, fewer units go through together.
constexpr std::size_t cached_packs = 8192;
// So many points share a tile of data, which then need not come from memory for each.
constexpr std::size_t most_single_points = 8;
constexpr std::size_t page = 4096 / sizeof(double);

}  // namespace

Store::Store(const Graph& graph, const Layout& layout, Code& code)
    : graph_(graph), layout_(layout), code_(code) {
  const bool across_points = layout.across == Across::points;
  std::size_t steps = 0;
  for (const Group& group : layout.groups) steps += group.length == 0 ? group.nodes.size() : 0;
  const bool has_loops =
      std::ranges::any_of(layout.groups, [](const Group& g) { return g.length > 0; });
  // Many steps cost more to fetch again than their values cost to keep.
  const bool must_be_cached = has_loops && steps < 2 * slots_;
  const std::size_t most = across_points ? most_packs : most_single_points;
  code.across = layout.across;
  code.data.reserve(graph.constants.size() + 8 * page);  // which mostly spares moving it
  code.units = must_be_cached ? std::clamp<std::size_t>(cached_packs / slots_, 1, most) : most;
  slot_ = across_points ? code.units * row_lanes : row_lanes;
  element_ = across_points ? slot_ : 1;
}

std::size_t Store::reserve(std::size_t slots) {
  return std::exchange(slots_, slots_ + slots) * slot_;
}

std::size_t Store::resident(std::int32_t constant) {
  const auto [entry, is_new] = residents_.try_emplace(constant);
  if (is_new) {
    entry->second = reserve(1);
    code_.residents.emplace_back(entry->second, graph_.constant(-1 - constant));
  }
  return entry->second;
}

std::size_t Store::data_of(const Operand& constants, std::size_t length) {
  Row& data = code_.data;
  const auto [entry, is_new] = copies_.try_emplace({constants.start, constants.step, length});
  if (!is_new) return entry->second;
  entry->second = padded(data.size());
  if (length >= page / 2) {  // the tiles of several arrays must not meet in one part of the cache
    const std::size_t offset = copies_.size() * 25 * row_lanes % page;
    entry->second += (offset + page - entry->second % page) % page;
  }
  data.resize(entry->second + padded(length));
  const double* const from = &graph_.constants[static_cast<std::size_t>(constants.start)];
  double* const to = &data[entry->second];
  for (std::size_t i = 0; i < length; ++i)
    to[i] = from[static_cast<std::ptrdiff_t>(i) * constants.step];
  // The last one is repeated, so that idle lanes meet no slow special value.
  std::fill(to + length, to + padded(length), to[length - 1]);
  return entry->second;
}

void Store::close() {
  // The last pack of a slice or a run may reach beyond its array.
  const std::size_t size = reserve(1) + slot_;
  code_.data.resize(padded(code_.data.size()) + row_lanes);
  code_.tile_space += row_lanes;
  require<MemoryError>(size * sizeof(double) < (std::size_t{1} << 32),
                       "the traced function needs over 4 GB for the arrays that it keeps");
  const bool across_points = code_.across == Across::points;
  code_.unit_stride = across_points ? row_lanes : size;
  code_.workspace = across_points ? size : size * code_.units;
}

}  // namespace fastswarm::detail
