#include "traced/loops.hpp"

#include <algorithm>
#include <utility>

#include "traced/lanes.hpp"
#include "traced/tables.hpp"

namespace fastswarm::detail {
namespace {

using std::ptrdiff_t;
using std::size_t;
using std::uint32_t;

// In packs. Several fit in the first-level cache, and no two start a multiple of 4 kB apart.
constexpr size_t longest_tile = 56, shortest_tile = 16;
// A tile of a matrix stays in that cache, for all points, if it has at most this many packs.
constexpr size_t cached_matrix = 320;
// A loop's first few arrays of data are spread over the lanes, or multiplied, once for all units.
constexpr size_t most_shared_tiles = 3;
// A thread with less to do than this costs more than it gives.
constexpr double least_cycles_per_thread = 8000;

constexpr size_t rounded_up(size_t count, size_t step) { return (count + step - 1) / step; }

class LoopAssembler {
 public:
  LoopAssembler(const Graph& graph, const Layout& layout, const Group& group, Store& store,
                Code& code)
      : graph_(graph), layout_(layout), group_(group), store_(store), code_(code) {
    plan_tiles();
    for (const uint32_t n : group.nodes) {
      graph.for_operands(graph.nodes[n], [&](const Operand& operand, bool) {
        if (operand.kind == Operand::view) ++reads_left_[operand.source];
      });
    }
  }

  void assemble() {
    const size_t first_step = code_.steps.size();
    for (std::span rest(group_.nodes); !rest.empty();) {
      const std::span block = rest.first(block_at(graph_, rest));
      rest = rest.subspan(block.size());
      graph_.nodes[block[0]].kind == Node::product ? add_product(block) : add(block[0]);
    }
    if (code_.steps.size() > first_step) code_.blocks.push_back({first_step, code_.steps.size()});
    block_.shared = shared_.size();
    body_.insert(body_.begin(), shared_.begin(), shared_.end());
    add_block(body_, block_);
    if (!totals_.empty()) add_block(totals_, {0, 0, tiles_, tiles_});
  }

 private:
  void plan_tiles() {
    double cycles = 0;
    size_t terms = 1;
    bool is_divisible = across_data_;
    for (const uint32_t n : group_.nodes) {
      const Node& node = graph_.nodes[n];
      cycles += cycles_per_pack(node) * static_cast<double>(group_.length) / row_lanes;
      block_.cycles += cycles_alone(graph_, node);
      if (node.kind == Node::product && across_data_) terms = std::max<size_t>(terms, node.run);
      if (node.kind == Node::scan || (node.kind == Node::fold && node.size > 1))
        is_divisible = false;
    }
    const size_t packs = std::clamp(cached_matrix / terms, shortest_tile, longest_tile);
    size_t tiles = rounded_up(group_.length, packs * (across_data_ ? row_lanes : 1));
    const size_t shares = is_divisible ? static_cast<size_t>(cycles / least_cycles_per_thread) : 1;
    if (shares > 1) tiles += tiles % 2;  // so that two threads have equally many
    block_.cycles += cycles;
    block_.length = group_.length;
    block_.tile = padded(rounded_up(group_.length, tiles));
    tiles_ = rounded_up(group_.length, block_.tile);
    block_.shares = std::clamp<size_t>(shares, 1, tiles_);
  }

  void add_block(const std::vector<Instruction>& instructions, Block block) {
    block.first = code_.instructions.size();
    code_.instructions.insert(code_.instructions.end(), instructions.begin(), instructions.end());
    block.last = code_.instructions.size();
    code_.blocks.push_back(block);
  }

  size_t reserve_tile_space(size_t packs) {
    const size_t start = std::exchange(tile_space_, tile_space_ + packs * row_lanes);
    code_.tile_space = std::max(code_.tile_space, tile_space_);
    return start;
  }

  Place new_tile() {
    return {Place::tiles, static_cast<ptrdiff_t>(reserve_tile_space(longest_tile)), row_lanes};
  }

  Place new_unit_tile() {
    const size_t start = shared_.size() * longest_tile * row_lanes;
    code_.unit_tile_space = std::max(code_.unit_tile_space, start + longest_tile * row_lanes);
    return {Place::unit_tiles, static_cast<ptrdiff_t>(start), row_lanes};
  }

  Place take_tile() {
    if (free_tiles_.empty()) return new_tile();
    const Place tile = free_tiles_.back();
    free_tiles_.pop_back();
    return tile;
  }

  static Place kept(size_t start, ptrdiff_t stride) {
    return {Place::kept, static_cast<ptrdiff_t>(start), stride};
  }

  size_t start_of(const Operand& view) const {
    return store_.place_of(view.source, static_cast<size_t>(view.start));
  }

  Place data(const Operand& constants) {
    return {Place::data, static_cast<ptrdiff_t>(store_.data_of(constants, group_.length)),
            across_data_ ? ptrdiff_t{row_lanes} : 1};
  }

  /// What does not lie in packs is first brought into a tile, which then counts as `spent_`.
  Place fetch(const Operand& operand) {
    if (operand.kind == Operand::none) return {};
    if (operand.kind == Operand::constants) {
      if (operand.step == 0) return kept(store_.resident(operand.start), 0);
      return across_data_ ? data(operand) : spread(data(operand));
    }
    if (operand.kind == Operand::scattered) return gather(operand);
    if (!layout_.is_kept[operand.source]) return streams_.at(operand.source);
    if (operand.step == 0) return kept(filled(operand), 0);
    if (across_data_ && operand.step != 1) return gather(operand);
    return kept(start_of(operand), operand.step * store_.pack_stride());
  }

  /// A pack that has this one element in every lane.
  size_t filled(const Operand& element) {
    if (store_.fills_a_pack(element.source)) return start_of(element);
    const auto [entry, is_new] = filled_.try_emplace(start_of(element));
    if (is_new) {
      entry->second = store_.reserve(1);
      code_.steps.push_back({op_element, in_bytes(entry->second), {in_bytes(entry->first)}});
    }
    return entry->second;
  }

  Place spread(const Place& numbers) {
    const auto known =
        std::ranges::find(shared_, numbers, [](const Instruction& i) { return i.in[0]; });
    if (known != shared_.end()) return known->out;
    const bool is_shared = shared_.size() < most_shared_tiles;
    const Place tile = is_shared ? new_tile() : spent_.emplace_back(take_tile());
    (is_shared ? shared_ : body_).push_back({Instruction::spread, 0, nullptr, tile, {numbers}});
    return tile;
  }

  Place gather(const Operand& operand) {
    const Place tile = spent_.emplace_back(take_tile());
    body_.push_back({.kind = Instruction::gather, .out = tile, .table = code_.places.size()});
    for (size_t i = 0; i < group_.length; ++i) {
      const Id id = graph_.id_in(operand, i);
      code_.places.push_back(static_cast<uint32_t>(store_.place_of(node_of(id), element_of(id))));
    }
    return tile;
  }

  /// Frees the tiles that the node has read for the last time. A result may overwrite them.
  void release_operands(uint32_t n) {
    graph_.for_operands(graph_.nodes[n], [&](const Operand& operand, bool) {
      if (operand.kind == Operand::view && --reads_left_[operand.source] == 0 &&
          !layout_.is_kept[operand.source]) {
        spent_.push_back(streams_.at(operand.source));
      }
    });
    free_tiles_.insert(free_tiles_.end(), spent_.begin(), spent_.end());
    spent_.clear();
  }

  Place result_of(uint32_t n) {
    return layout_.is_kept[n] ? kept(store_.place_of(n, 0), store_.pack_stride())
                              : streams_[n] = take_tile();
  }

  void add(uint32_t n) {
    const Node& node = graph_.nodes[n];
    Instruction instruction{.kind = Instruction::map, .op = node.op, .run = node.run};
    for (size_t k = 0; k < 3; ++k) {
      const bool repeats = k > 0 && node.in[k] == node.in[0];
      instruction.in[k] = repeats ? instruction.in[0] : fetch(node.in[k]);
    }
    release_operands(n);
    instruction.out = result_of(n);
    if (node.kind == Node::map) {
      instruction.loop = node.op < op_number ? arithmetic_table().loops[node.op]
                                             : code_.calls[node.op - op_elementary];
    } else {
      instruction.kind = node.kind == Node::fold ? Instruction::fold : Instruction::scan;
    }
    if (node.kind == Node::fold && block_.shares > 1) fold_in_two_rounds(instruction);
    if (node.kind == Node::fold && node.size == 1 && sums_fresh_terms(instruction))
      return add_running_sum(instruction);
    body_.push_back(instruction);
  }

  bool sums_fresh_terms(const Instruction& fold) const {
    const auto kind = static_cast<Fold>(fold.op);
    if (body_.empty() || (kind != Fold::sum && kind != Fold::dot)) return false;
    const Instruction& last = body_.back();
    return last.kind == Instruction::map && is_plain_arithmetic(last.op) &&
           std::ranges::count(fold.in, last.out) > 0;
  }

  /// Generated code adds each term as it is made. The interpreter keeps to the same order.
  void add_running_sum(const Instruction& fold) {
    const bool is_dot = static_cast<Fold>(fold.op) == Fold::dot;
    const Place sums{Place::tiles, static_cast<ptrdiff_t>(reserve_tile_space(2)), 0};
    body_.push_back({Instruction::running_sum, is_dot ? op_multiply : op_copy,
                     arithmetic_table().running_sums[is_dot], sums, fold.in});
    body_.push_back({Instruction::total, 0, nullptr, fold.out, {sums}, 0, fold.run});
  }

  /// Each tile gives its own total, so the order of the sum does not depend on the threads.
  void fold_in_two_rounds(Instruction& fold) {
    const Place partial = kept(store_.reserve(padded(tiles_) / row_lanes), row_lanes);
    const bool is_dot = static_cast<Fold>(fold.op) == Fold::dot;
    const auto op = is_dot ? static_cast<std::uint8_t>(Fold::sum) : fold.op;
    totals_.push_back({Instruction::fold, op, nullptr, fold.out, {partial}, 0, tiles_});
    fold.out = partial;
    fold.run = block_.tile;
  }

  void add_product(std::span<const uint32_t> nodes) {
    const std::vector<Operand>& matrix = graph_.matrices[graph_.nodes[nodes[0]].in[1].source];
    const auto is_data = [](const Operand& column) { return column.kind == Operand::constants; };
    const bool is_constant = std::ranges::all_of(matrix, is_data);
    const Single single = across_data_  ? Single::weights
                          : is_constant ? Single::columns
                                        : Single::neither;
    const bool is_shared =
        across_data_ && is_constant && nodes.size() == 1 && shared_.size() < most_shared_tiles;
    ProductPlaces product{single, is_shared, {}, {}, {}};
    for (const Operand& column : matrix) {
      if (is_data(column) && single != Single::neither) {
        product.columns.push_back(data(column));
      } else {
        const bool is_one_number = column.kind == Operand::view && column.step == 0;
        product.columns.push_back(across_data_ && is_one_number ? gather(column) : fetch(column));
      }
    }
    for (const uint32_t n : nodes) {
      const Operand& weights = graph_.nodes[n].in[0];
      product.weights.push_back(kept(start_of(weights), weights.step * store_.element_stride()));
      product.out.push_back(is_shared && !layout_.is_kept[n] ? streams_[n] = new_unit_tile()
                                                             : result_of(n));
    }
    for (const uint32_t n : nodes) release_operands(n);
    if (!is_shared)
      product.repeats_columns = std::exchange(last_columns_, product.columns) == product.columns;
    (is_shared ? shared_ : body_)
        .push_back({.kind = Instruction::product, .table = code_.products.size()});
    code_.products.push_back(std::move(product));
    code_.most_terms = std::max(code_.most_terms, matrix.size());
  }

  const Graph& graph_;
  const Layout& layout_;
  const Group& group_;
  Store& store_;
  Code& code_;
  const bool across_data_ = code_.across == Across::data;

  Block block_{};
  size_t tiles_ = 0;
  std::vector<Instruction> shared_, body_, totals_;
  std::unordered_map<uint32_t, size_t> reads_left_;  ///< by node, as is the next
  std::unordered_map<uint32_t, Place> streams_;
  std::unordered_map<size_t, size_t> filled_;  ///< by the element's place
  std::vector<Place> free_tiles_, spent_;
  std::vector<Place> last_columns_;  ///< of a product in the body
  size_t tile_space_ = 0;
};

}  // namespace

void add_loop(const Graph& graph, const Layout& layout, const Group& group, Store& store,
              Code& code) {
  LoopAssembler(graph, layout, group, store, code).assemble();
}

}  // namespace fastswarm::detail
