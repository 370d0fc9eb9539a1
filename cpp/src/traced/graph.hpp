// The arithmetic that a function did on symbols.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <unordered_map>
#include <vector>

#include "traced/operations.hpp"
#include "traced/routine.hpp"

namespace fastswarm::detail {

/// Names one number: element i of node n is n * 2^32 + i, and constant k is -1 - k.
///
/// The graph knows nothing of shapes. An array is a list of ids, so slicing, reshaping, joining and
/// broadcasting it only rearrange ids, and cost nothing when the program runs.
using Id = std::int64_t;
using Ids = std::span<const Id>;

constexpr std::uint32_t node_of(Id id) { return static_cast<std::uint32_t>(id >> 32); }
constexpr std::uint32_t element_of(Id id) { return static_cast<std::uint32_t>(id); }

struct Operand {
  enum Kind : std::uint8_t {
    none,
    view,       ///< elements start, start + step, ... of node `source`
    constants,  ///< constants start, start + step, ...
    scattered,  ///< the elements in list number `source`
    columns     ///< those of matrix number `source`
  };
  Kind kind = none;
  std::uint32_t source = 0;
  std::int32_t start = 0;
  std::int32_t step = 0;

  bool operator==(const Operand&) const = default;
};

struct Node {
  enum Kind : std::uint8_t {
    input,    ///< the point, or the state of a loop
    map,      ///< `op` on each element
    fold,     ///< every `run` elements reduced to one, by the Fold `op`
    scan,     ///< the running result of the Fold `op` within every `run` elements
    product,  ///< the matrix in[1] times the `run` elements of in[0]
    call      ///< routine number `run`, on the list in[0]
  };
  Kind kind;
  std::uint8_t op;
  std::uint32_t size;
  std::uint32_t run;
  std::array<Operand, 3> in;

  bool is_scalar() const { return kind == map && size == 1; }
  /// Whether it is computed in its turn, outside any loop over elements.
  bool is_step() const { return is_scalar() || kind == call; }
  bool operator==(const Node&) const = default;
  /// How many elements its loop goes over.
  std::size_t length() const { return kind == fold ? std::size_t{size} * run : size; }
};

/// Node 0 is the point. Short arrays become single numbers, and long ones stay loops. An array that
/// is made of long stretches, as by broadcasting or joining, becomes a node for each. What has
/// been computed before is not computed again.
class Graph {
 public:
  explicit Graph(std::size_t dimension);

  /// The id of the first. The others count down from it.
  Id add_constants(std::span<const double> values);
  double constant(Id id) const { return constants.at(static_cast<std::size_t>(-1 - id)); }

  Id apply(std::uint8_t op, Id a, Id b, Id c);
  /// Each operand has `size` ids, or one for all. Neighbours along their longest axis lie `spacing`
  /// apart.
  std::vector<Id> map(std::uint8_t op, std::span<const Ids> operands, std::size_t size,
                      std::size_t spacing = 1);
  /// `op` is op_add, op_multiply, op_minimum or op_maximum.
  std::vector<Id> fold(std::uint8_t op, Ids ids, std::size_t run);
  std::vector<Id> scan(std::uint8_t op, Ids ids, std::size_t run);
  /// Of a matrix with `terms` columns and one with as many rows. All three go column by column.
  std::vector<Id> product(Ids left, Ids right, std::size_t terms);
  std::vector<Id> call(std::shared_ptr<const Routine> routine, Ids operands, std::size_t size);
  /// To stand for the state of a loop, until `repeated` takes them.
  std::vector<Id> unknowns(std::size_t size);
  /// Adds a node of another graph, whose ids `own` translates, and gives the id of its start.
  Id add_like(const Graph& other, Node node, const std::function<Id(Id)>& own);
  Id id_in(const Operand& operand, std::size_t element) const;
  /// The ids as elements of nodes, which constants are not.
  std::vector<Id> as_elements(Ids ids);

  /// Calls visit(operand, whether the node takes it element by element).
  template <class Visit>
  void for_operands(const Node& node, Visit visit) const {
    if (node.kind == Node::product) {
      visit(node.in[0], false);
      for (const Operand& column : matrices[node.in[1].source]) visit(column, true);
      return;
    }
    for (const Operand& operand : node.in) visit(operand, true);
  }

  /// Calls visit(node) for those that it reads, some more than once.
  template <class Visit>
  void for_sources(const Node& node, Visit visit) const {
    for_operands(node, [&](const Operand& operand, bool) {
      if (operand.kind == Operand::view) visit(operand.source);
      if (operand.kind != Operand::scattered) return;
      for (const Id id : lists[operand.source]) visit(node_of(id));
    });
  }

  std::vector<Node> nodes;
  std::vector<double> constants;
  std::vector<std::vector<Id>> lists;
  std::vector<std::vector<Operand>> matrices;
  std::vector<std::shared_ptr<const Routine>> routines;

 private:
  Operand operand_of(Id id) const;
  Operand operand_of(Ids ids);
  /// Gathers scattered elements, or spreads constants, into a node if need be.
  Operand view_of(Ids ids);
  /// Those of the first `length` elements. One serves for all if they are the same.
  std::vector<Id> ids_in(const Operand& operand, std::size_t length) const;
  /// The id of its start. An equal node is not added again.
  Id intern(const Node& node);
  std::uint32_t& entry_for(const Node& node);
  std::vector<Id> add(const Node& node);
  /// One loop, or single numbers.
  std::vector<Id> map_whole(std::uint8_t op, std::span<const Ids> operands, std::size_t size);
  std::vector<Id> fold_whole(std::uint8_t op, Ids ids, std::size_t run);
  /// Joins the first elements of all runs with their second ones, and so on.
  std::vector<Id> fold_by_columns(std::uint8_t op, Ids ids, std::size_t run);

  std::unordered_multimap<std::uint64_t, Id> known_constants_;  ///< by a hash of a few values
  std::vector<std::uint32_t> known_nodes_;  ///< an open hash table, in which 0 is empty
  std::size_t ragged_maps_ = 0;             ///< those with a short stretch, so far
};

}  // namespace fastswarm::detail
