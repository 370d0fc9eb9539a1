#include "traced/graph.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <numeric>

#include "support/check.hpp"
#include "support/random.hpp"
#include "traced/stretches.hpp"

namespace fastswarm::detail {
namespace {

// Up to here, starting a loop costs more than taking the elements one by one.
constexpr std::size_t longest_unrolled = 12;
// A loop over time steps shifts an array's edges again and again. Its pieces then have unequal
// lengths and cannot be joined, which costs more than gathering.
constexpr std::size_t most_ragged_maps = 12;

std::uint32_t checked_size(std::size_t size) {
  require<std::length_error>(size < (std::size_t{1} << 30), "a traced array has ", size,
                             " elements, and the most is 2^30");
  return static_cast<std::uint32_t>(size);
}

std::uint8_t fold_of(std::uint8_t op) {
  return static_cast<std::uint8_t>(op == op_add        ? Fold::sum
                                   : op == op_multiply ? Fold::product
                                   : op == op_minimum  ? Fold::least
                                                       : Fold::most);
}

std::size_t hash_of(const Node& node) {
  std::uint64_t hash = node.op + (std::uint64_t{node.size} << 8);
  for (const Operand& in : node.in) {
    const std::uint64_t place =
        std::uint64_t{in.source} << 32 | static_cast<std::uint32_t>(in.start);
    hash = (std::rotl(hash, 29) + place + in.kind) * 0x9e3779b97f4a7c15;
  }
  return static_cast<std::size_t>(hash >> 32);
}

void append(std::vector<Id>& ids, Ids more) { ids.insert(ids.end(), more.begin(), more.end()); }

}  // namespace

Graph::Graph(std::size_t dimension) : nodes{{Node::input, 0, checked_size(dimension), 0, {}}} {}

Id Graph::add_constants(std::span<const double> values) {
  if (values.empty()) return -1;
  std::uint64_t hash = values.size();
  for (std::size_t k = 0; k < values.size(); k += 1 + values.size() / 16) {
    hash = split_mix(hash, std::bit_cast<std::uint64_t>(values[k]));
  }
  for (auto [known, end] = known_constants_.equal_range(hash); known != end; ++known) {
    const auto start = static_cast<std::size_t>(-1 - known->second);
    if (start + values.size() <= constants.size() &&
        std::memcmp(&constants[start], values.data(), values.size_bytes()) == 0) {
      return known->second;
    }
  }
  checked_size(constants.size() + values.size());
  const Id first = -1 - static_cast<Id>(constants.size());
  constants.insert(constants.end(), values.begin(), values.end());
  known_constants_.emplace(hash, first);
  return first;
}

Operand Graph::operand_of(Id id) const {
  const bool exists = id < 0
                          ? static_cast<std::size_t>(-1 - id) < constants.size()
                          : node_of(id) < nodes.size() && element_of(id) < nodes[node_of(id)].size;
  require(exists, "a symbol is not of this trace");
  if (id < 0) return {Operand::constants, 0, static_cast<std::int32_t>(-1 - id), 0};
  return {Operand::view, node_of(id), static_cast<std::int32_t>(element_of(id)), 0};
}

Operand Graph::operand_of(Ids ids) {
  Operand first = operand_of(ids.front());
  if (is_regular(ids)) {
    operand_of(ids.back());  // which must exist too
    const Id step = ids.size() > 1 ? ids[1] - ids[0] : 0;
    first.step = static_cast<std::int32_t>(first.kind == Operand::view ? step : -step);
    return first;
  }
  if (std::ranges::max(ids) < 0) {
    std::vector<double> values(ids.size());
    std::ranges::transform(ids, values.begin(), [&](Id id) { return constant(id); });
    return {Operand::constants, 0, static_cast<std::int32_t>(-1 - add_constants(values)), 1};
  }
  lists.push_back(as_elements(ids));
  return {Operand::scattered, checked_size(lists.size() - 1), 0, 0};
}

std::vector<Id> Graph::as_elements(Ids ids) {
  std::vector<Id> elements(ids.begin(), ids.end());
  for (Id& id : elements) {
    if (operand_of(id).kind != Operand::view) id = apply(op_copy, id, id, id);
  }
  return elements;
}

Operand Graph::view_of(Ids ids) {
  const Operand operand = operand_of(ids);
  if (operand.kind == Operand::view) return operand;
  const Id copy = intern({Node::map, op_copy, checked_size(ids.size()), 0, {operand}});
  return {Operand::view, node_of(copy), 0, 1};
}

Id Graph::id_in(const Operand& operand, std::size_t element) const {
  if (operand.kind == Operand::scattered) return lists[operand.source][element];
  const Id place = operand.start + static_cast<Id>(element) * operand.step;
  return operand.kind == Operand::view ? (Id{operand.source} << 32) + place : -1 - place;
}

std::vector<Id> Graph::ids_in(const Operand& operand, std::size_t length) const {
  if (operand.kind == Operand::scattered) return lists[operand.source];
  std::vector<Id> ids(operand.step == 0 ? 1 : length);
  for (std::size_t i = 0; i < ids.size(); ++i) ids[i] = id_in(operand, i);
  return ids;
}

Id Graph::intern(const Node& node) {
  if (known_nodes_.size() < 2 * nodes.size()) {
    known_nodes_.assign(std::bit_ceil(8 * nodes.size()), 0);
    for (std::uint32_t n = 1; n < nodes.size(); ++n) entry_for(nodes[n]) = n;
  }
  std::uint32_t& known = entry_for(node);
  if (known == 0) {
    known = checked_size(nodes.size());
    nodes.push_back(node);
  }
  return Id{known} << 32;
}

std::uint32_t& Graph::entry_for(const Node& node) {
  for (std::size_t k = hash_of(node);; ++k) {
    std::uint32_t& entry = known_nodes_[k & (known_nodes_.size() - 1)];
    if (entry == 0 || nodes[entry] == node) return entry;
  }
}

std::vector<Id> Graph::add(const Node& node) {
  std::vector<Id> ids(node.size);
  std::iota(ids.begin(), ids.end(), intern(node));
  return ids;
}

Id Graph::apply(std::uint8_t op, Id a, Id b, Id c) {
  const bool has_third = op == op_where || op >= op_elementary;
  return intern(
      {Node::map, op, 1, 0, {operand_of(a), operand_of(b), has_third ? operand_of(c) : Operand{}}});
}

std::vector<Id> Graph::call(std::shared_ptr<const Routine> routine, Ids operands,
                            std::size_t size) {
  if (size == 0) return {};
  lists.push_back(as_elements(operands));
  routines.push_back(std::move(routine));
  const Operand list{Operand::scattered, checked_size(lists.size() - 1)};
  return add({Node::call, 0, checked_size(size), checked_size(routines.size() - 1), {list}});
}

std::vector<Id> Graph::unknowns(std::size_t size) {
  // Its own number, as its start, keeps it apart from all others.
  const Operand mark{Operand::none, checked_size(nodes.size())};
  return add({Node::input, 0, checked_size(size), 0, {mark}});
}

Id Graph::add_like(const Graph& other, Node node, const std::function<Id(Id)>& own) {
  const auto translated = [&](const Operand& operand, std::size_t length) {
    std::vector<Id> ids = other.ids_in(operand, length);
    std::ranges::transform(ids, ids.begin(), own);
    return ids;
  };
  if (node.kind == Node::call)
    return call(other.routines[node.run], translated(node.in[0], 0), node.size)[0];
  if (node.kind == Node::product) {
    std::vector<Operand> columns = other.matrices[node.in[1].source];
    for (Operand& column : columns) column = operand_of(translated(column, node.size));
    node.in = {view_of(translated(node.in[0], node.run)),
               {Operand::columns, checked_size(matrices.size())}};
    matrices.push_back(std::move(columns));
    return intern(node);
  }
  for (Operand& operand : node.in) {
    if (operand.kind != Operand::none) operand = operand_of(translated(operand, node.length()));
  }
  return intern(node);
}

std::vector<Id> Graph::map(std::uint8_t op, std::span<const Ids> operands, std::size_t size,
                           std::size_t spacing) {
  if (size < long_stretch) return map_whole(op, operands, size);
  const std::vector<std::size_t> ends = stretch_ends(operands, size, size);
  if (ends.size() == 1) return map_whole(op, operands, size);
  if (spacing > 1 && size / spacing >= long_stretch) {
    std::vector<std::vector<Id>> turned;
    turned.reserve(operands.size());
    for (const Ids ids : operands) turned.push_back(transposed(ids, spacing));
    return transposed(map(op, std::vector<Ids>(turned.begin(), turned.end()), size),
                      size / spacing);
  }
  if (ends.empty() || (has_short_stretch(ends) && ++ragged_maps_ > most_ragged_maps))
    return map_whole(op, operands, size);
  std::vector<Id> results;
  results.reserve(size);
  for (const std::size_t end : ends) {
    const std::size_t first = results.size();
    std::vector<Ids> stretch;
    stretch.reserve(operands.size());
    for (const Ids ids : operands)
      stretch.push_back(ids.size() == 1 ? ids : ids.subspan(first, end - first));
    append(results, map_whole(op, stretch, end - first));
  }
  return results;
}

std::vector<Id> Graph::map_whole(std::uint8_t op, std::span<const Ids> operands, std::size_t size) {
  if (size > longest_unrolled) {
    Node node{Node::map, op, checked_size(size), 0, {}};
    for (std::size_t k = 0; k < operands.size(); ++k) {
      const bool repeats = k > 0 && std::ranges::equal(operands[k], operands[0]);
      node.in.at(k) = repeats ? node.in[0] : operand_of(operands[k]);
    }
    return add(node);
  }
  std::vector<Id> ids(size);
  for (std::size_t i = 0; i < size; ++i) {
    const auto element = [&](std::size_t k) {
      const Ids operand = operands[k < operands.size() ? k : 0];
      return operand[operand.size() == 1 ? 0 : i];
    };
    ids[i] = apply(op, element(0), element(1), element(2));
  }
  return ids;
}

std::vector<Id> Graph::fold(std::uint8_t op, Ids ids, std::size_t run) {
  if (ids.size() < long_stretch) return fold_whole(op, ids, run);
  const bool regular = is_regular(ids);
  if (ids.size() / run >= std::max(long_stretch, run) && (run <= longest_unrolled || !regular))
    return fold_by_columns(op, ids, run);
  const auto ends = regular ? std::vector<std::size_t>() : stretch_ends({&ids, 1}, ids.size(), run);
  if (ends.empty()) return fold_whole(op, ids, run);
  std::vector<Id> results, partial;
  std::size_t first = 0;
  for (const std::size_t end : ends) {
    append(partial, fold_whole(op, ids.subspan(first, end - first), end - first));
    first = end;
    if (end % run != 0) continue;
    append(results, fold_whole(op, partial, partial.size()));
    partial.clear();
  }
  return results;
}

std::vector<Id> Graph::fold_by_columns(std::uint8_t op, Ids ids, std::size_t run) {
  const std::vector<Id> columns = transposed(ids, run);
  const std::size_t rows = ids.size() / run;
  std::vector<Id> totals(columns.begin(), columns.begin() + static_cast<std::ptrdiff_t>(rows));
  for (std::size_t j = 1; j < run; ++j)
    totals = map(op, std::array<Ids, 2>{totals, Ids(columns).subspan(j * rows, rows)}, rows);
  return totals;
}

std::vector<Id> Graph::fold_whole(std::uint8_t op, Ids ids, std::size_t run) {
  if (ids.size() > longest_unrolled) {
    const std::uint32_t size = checked_size(ids.size()) / checked_size(run);
    return add({Node::fold, fold_of(op), size, checked_size(run), {operand_of(ids)}});
  }
  const std::vector<Id> running = scan(op, ids, run);
  std::vector<Id> ends;
  for (std::size_t end = run; end <= ids.size(); end += run) ends.push_back(running[end - 1]);
  return ends;
}

std::vector<Id> Graph::scan(std::uint8_t op, Ids ids, std::size_t run) {
  if (ids.size() > longest_unrolled) {
    return add(
        {Node::scan, fold_of(op), checked_size(ids.size()), checked_size(run), {operand_of(ids)}});
  }
  std::vector<Id> running(ids.begin(), ids.end());
  for (std::size_t i = 0; i < ids.size(); ++i) {
    if (i % run != 0) running[i] = apply(op, running[i - 1], ids[i], ids[i]);
  }
  return running;
}

std::vector<Id> Graph::product(Ids left, Ids right, std::size_t terms) {
  const std::size_t rows = left.size() / terms;
  std::vector<Operand> columns(terms);
  for (std::size_t k = 0; k < terms; ++k) columns[k] = operand_of(left.subspan(k * rows, rows));
  const Operand matrix{Operand::columns, checked_size(matrices.size())};
  matrices.push_back(std::move(columns));
  std::vector<Id> results;
  for (std::size_t first = 0; first < right.size(); first += terms) {
    const Operand weights = view_of(right.subspan(first, terms));
    append(results,
           add({Node::product, 0, checked_size(rows), checked_size(terms), {weights, matrix}}));
  }
  return results;
}

}  // namespace fastswarm::detail
