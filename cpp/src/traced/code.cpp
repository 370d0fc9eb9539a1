#include "traced/code.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "fastswarm/errors.hpp"
#include "support/check.hpp"
#include "support/matrix.hpp"
#include "traced/layout.hpp"

namespace fastswarm::detail {
namespace {

using std::ptrdiff_t;
using std::size_t;
using std::uint32_t;

// Several tiles fit in the first-level cache, and no two start a multiple of 4 kB apart.
constexpr size_t longest_tile = 56;
// Beyond this many packs of workspace, fewer particles go through together.
constexpr size_t cached_packs = 8192;
// A loop's first few arrays of data are spread over the lanes once for all packs.
constexpr size_t most_shared_tiles = 3;
// Further constants, as when a loop walks through data, are fetched each time.
constexpr size_t most_residents = 48;

class Assembler {
 public:
  Assembler(Graph& graph, Ids outputs) : graph_(graph), layout_(graph, outputs) {
    const size_t affordable = std::clamp<size_t>(cached_packs / layout_.slot_count, 1, most_packs);
    code_.dimension = graph.nodes[0].size;
    code_.packs = std::ranges::all_of(layout_.groups, [](const Group& g) { return g.length == 0; })
                      ? most_packs
                      : affordable;
    code_.workspace = layout_.slot_count * code_.packs;
    spare_slots_ = reserve(3 * code_.packs);
    shared_start_ = reserve(most_shared_tiles * longest_tile);
    settle_constants();
    for (const Group& group : layout_.groups)
      group.length == 0 ? add_steps(group) : add_loop(group);
    for (const Id id : outputs) code_.outputs.push_back(place_of(node_of(id), element_of(id)));
    code_.constants = std::move(graph.constants);
    require<MemoryError>(code_.workspace * sizeof(Pack) < (size_t{1} << 32),
                         "the traced function needs over 4 GB for the arrays that it keeps");
  }

  Code take() { return std::move(code_); }

 private:
  size_t reserve(size_t packs) { return std::exchange(code_.workspace, code_.workspace + packs); }

  size_t place_of(uint32_t node, size_t element) const {
    return (layout_.slots[node] + element) * code_.packs;
  }

  size_t resident(std::int32_t constant) {
    const auto [entry, is_new] = residents_.try_emplace(constant);
    if (is_new) {
      entry->second = reserve(code_.packs);
      code_.residents.emplace_back(entry->second, constant);
    }
    return entry->second;
  }

  /// Gives slots to the constants that steps use most.
  void settle_constants() {
    std::unordered_map<std::int32_t, size_t> uses;
    for (const Group& group : layout_.groups) {
      for (const uint32_t n : group.nodes) {
        for (const Operand& operand : graph_.nodes[n].in) {
          if (group.length == 0 && operand.kind == Operand::constants) ++uses[operand.start];
        }
      }
    }
    std::vector<std::pair<size_t, std::int32_t>> ranked;
    ranked.reserve(uses.size());
    for (const auto& [constant, count] : uses) ranked.emplace_back(count, constant);
    std::ranges::sort(ranked, std::greater());
    for (size_t k = 0; k < std::min(ranked.size(), most_residents); ++k) resident(ranked[k].second);
  }

  void add_steps(const Group& group) {
    const auto bytes = [](size_t place) { return static_cast<uint32_t>(place * sizeof(Pack)); };
    const size_t first = code_.steps.size();
    for (const uint32_t n : group.nodes) {
      const Node& node = graph_.nodes[n];
      Step step{node.op, bytes(place_of(n, 0)), {}};
      for (size_t k = 0; k < 3; ++k) {
        const Operand& operand = node.in[k];
        if (operand.kind == Operand::view) {
          step.in[k] = bytes(place_of(operand.source, static_cast<size_t>(operand.start)));
        } else if (operand.kind == Operand::constants && residents_.contains(operand.start)) {
          step.in[k] = bytes(resident(operand.start));
        } else if (operand.kind == Operand::constants) {
          step.in[k] = bytes(spare_slots_ + k * code_.packs);
          code_.steps.push_back({op_number, step.in[k], {static_cast<uint32_t>(operand.start)}});
        }
      }
      code_.steps.push_back(step);
    }
    code_.blocks.push_back({first, code_.steps.size(), 0, 0, 0});
  }

  Place take_tile() {
    if (free_tiles_.empty()) return {static_cast<ptrdiff_t>(reserve(longest_tile)), 1, 0};
    const Place tile = free_tiles_.back();
    free_tiles_.pop_back();
    return tile;
  }

  Place kept(uint32_t node, std::int32_t start, std::int32_t step) const {
    return {static_cast<ptrdiff_t>(place_of(node, static_cast<size_t>(start))),
            step * static_cast<ptrdiff_t>(code_.packs), 1};
  }

  /// Data and scattered elements are first brought into a tile.
  Place fetch(const Operand& operand) {
    if (operand.kind == Operand::none) return {};
    if (operand.kind == Operand::view) {
      const bool is_kept = layout_.is_kept[operand.source];
      return is_kept ? kept(operand.source, operand.start, operand.step)
                     : tiles_.at(operand.source);
    }
    if (operand.kind == Operand::constants && operand.step == 0) {
      return {static_cast<ptrdiff_t>(resident(operand.start)), 0, 0};
    }
    const auto shared =
        std::ranges::find(shared_tiles_, operand, &std::pair<Operand, Place>::first);
    if (shared != shared_tiles_.end()) return shared->second;
    Instruction fetching{.kind = Instruction::spread, .table = operand.start, .run = operand.step};
    if (operand.kind == Operand::constants && shared_tiles_.size() < most_shared_tiles) {
      fetching.out = {static_cast<ptrdiff_t>(shared_start_ + shared_tiles_.size() * longest_tile),
                      1, 0};
      shared_tiles_.emplace_back(operand, fetching.out);
      code_.instructions.insert(code_.instructions.begin() + static_cast<ptrdiff_t>(loop_start_),
                                fetching);
      return fetching.out;
    }
    fetching.out = take_tile();
    if (operand.kind == Operand::scattered) {
      fetching.kind = Instruction::gather;
      fetching.table = static_cast<ptrdiff_t>(code_.places.size());
      for (const Id id : graph_.lists[operand.source]) {
        code_.places.push_back(static_cast<uint32_t>(place_of(node_of(id), element_of(id))));
      }
    }
    code_.instructions.push_back(fetching);
    return fetching.out;
  }

  bool is_own_tile(const Place& place) const {
    const auto shared_end =
        static_cast<ptrdiff_t>(shared_start_ + most_shared_tiles * longest_tile);
    return place.is_kept == 0 && place.stride == 1 && place.start >= shared_end;
  }

  void add_loop(const Group& group) {
    std::unordered_map<uint32_t, size_t> reads_left;
    for (const uint32_t n : group.nodes) {
      for (const Operand& operand : graph_.nodes[n].in) {
        if (operand.kind == Operand::view) ++reads_left[operand.source];
      }
    }
    loop_start_ = code_.instructions.size();
    shared_tiles_.clear();
    for (const uint32_t n : group.nodes) {
      const Node& node = graph_.nodes[n];
      Instruction instruction = instruction_for(node);
      const size_t operands = node.kind == Node::product ? 1 : 3;
      std::vector<Place> spent;
      for (size_t k = 0; k < operands; ++k) {
        const Operand& operand = node.in[k];
        const bool repeats = k > 0 && operand == node.in[0];
        const Place place = instruction.in[k] = repeats ? instruction.in[0] : fetch(operand);
        const bool is_last =
            operand.kind == Operand::view ? --reads_left[operand.source] == 0 : !repeats;
        if (is_last && is_own_tile(place)) spent.push_back(place);
      }
      free_tiles_.insert(free_tiles_.end(), spent.begin(), spent.end());
      instruction.out = layout_.is_kept[n] ? kept(n, 0, 1) : tiles_[n] = take_tile();
      code_.instructions.push_back(instruction);
    }
    const size_t tiles = (group.length + longest_tile - 1) / longest_tile;
    const size_t tile = padded((group.length + tiles - 1) / tiles);
    code_.blocks.push_back(
        {loop_start_, code_.instructions.size(), group.length, tile, shared_tiles_.size()});
  }

  static Instruction instruction_for(const Node& node) {
    Instruction instruction{.kind = Instruction::map, .op = node.op, .run = node.run};
    if (node.kind == Node::fold) instruction.kind = Instruction::fold;
    if (node.kind == Node::scan) instruction.kind = Instruction::scan;
    if (node.kind == Node::product) {
      instruction.kind = Instruction::product;
      instruction.table = node.in[1].start;
    }
    instruction.loop = node.op < op_number
                           ? arithmetic_table().loops[node.op]
                           : elementary_table().entries[node.op - op_elementary].loop;
    return instruction;
  }

  Graph& graph_;
  const Layout layout_;
  Code code_{};
  size_t spare_slots_;  ///< one for each operand of a step
  std::unordered_map<std::int32_t, size_t> residents_;
  std::unordered_map<uint32_t, Place> tiles_;  ///< by node
  std::vector<Place> free_tiles_;
  size_t loop_start_ = 0;
  size_t shared_start_;
  std::vector<std::pair<Operand, Place>> shared_tiles_;  ///< of the loop under way
};

}  // namespace

Code assemble(Graph graph, Ids outputs) {
  const std::vector<Id> elements = graph.as_elements(outputs);
  return Assembler(graph, elements).take();
}

}  // namespace fastswarm::detail
