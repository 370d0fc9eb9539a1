// A graph as instructions on a workspace of packs.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "support/matrix.hpp"
#include "traced/graph.hpp"

namespace fastswarm::detail {

/// Where an instruction finds a strip, in doubles.
struct Place {
  enum Area : std::uint8_t {
    tiles,       ///< the thread's own, for values that live only while their tile is worked on
    unit_tiles,  ///< likewise, but apart for each unit
    kept,        ///< the workspace of the unit under way
    data         ///< Code::data
  };
  Area area = tiles;
  std::ptrdiff_t start = 0;
  std::ptrdiff_t stride = 0;  ///< from pack to pack

  bool operator==(const Place&) const = default;
};

/// One operation on a tile of an array.
struct Instruction {
  enum Kind : std::uint8_t { map, running_sum, total, fold, scan, product, spread, gather };
  Kind kind;
  std::uint8_t op = 0;
  Loop loop = nullptr;
  Place out = {};
  std::array<Place, 3> in = {};
  std::size_t table = 0;  ///< its entry of Code::products, or its first of Code::places
  std::size_t run = 0;    ///< as in Node

  /// Whether `loop` does it, pack by pack.
  bool is_loop() const { return kind == map || kind == running_sum; }
};

/// One column of a product, or a block of them.
struct ProductPlaces {
  Single single;
  /// It is one column, which makes a block with those of other units.
  bool serves_all_units;
  std::vector<Place> columns;
  std::vector<Place> weights;
  std::vector<Place> out;
  bool repeats_columns = false;  ///< of the product before it
};

struct RoutineCall {
  std::shared_ptr<const Routine> routine;
  std::vector<std::uint32_t> operands;  ///< their places
  std::size_t first_result;
};

/// Some of Code::steps, or a loop of some of Code::instructions over `length` elements.
struct Block {
  std::size_t first;
  std::size_t last;
  std::size_t length = 0;
  std::size_t tile = 0;
  std::size_t shared = 0;  ///< this many instructions at its start serve all units at once
  /// For how many threads one point has work in it. Above 1, its tiles may come in any order.
  std::size_t shares = 1;
  double cycles = 0;                     ///< roughly, for a point that goes alone
  std::optional<RoutineCall> then = {};  ///< after the steps
};

/// Points go through a program in units: eight if the lanes run across them, or else one.
struct Code {
  std::size_t dimension;
  Across across;
  std::size_t units;        ///< that go through together
  std::size_t unit_stride;  ///< in doubles, as are the next three
  std::size_t workspace;    ///< a unit's starts with the point
  std::size_t tile_space;
  std::size_t unit_tile_space;
  std::size_t most_terms;  ///< of a product
  std::vector<Block> blocks;
  std::vector<Step> steps;
  std::vector<Loop> calls;  ///< of steps: the elementary functions, and then generated ones
  std::vector<Instruction> instructions;
  std::vector<ProductPlaces> products;
  Row data;
  std::vector<std::uint32_t> places;
  /// The constants that have a slot of their own: where, and which.
  std::vector<std::pair<std::size_t, double>> residents;
  std::vector<std::size_t> outputs;
};

Code assemble(Graph graph, Ids outputs, std::optional<Across> lanes);

}  // namespace fastswarm::detail
