// A graph as instructions on a workspace of packs.
#pragma once

#include <vector>

#include "traced/graph.hpp"

namespace fastswarm::detail {

/// Where an instruction finds a strip, in packs.
struct Place {
  std::ptrdiff_t start = 0;
  std::ptrdiff_t stride = 0;
  /// 1 for a value that is kept whole. 0 for one that lives only while its tile is worked on.
  std::ptrdiff_t is_kept = 0;

  Pack* in(Pack* workspace, std::size_t pack, std::size_t element) const {
    return workspace + start +
           is_kept *
               (static_cast<std::ptrdiff_t>(element) * stride + static_cast<std::ptrdiff_t>(pack));
  }
};

/// One operation on a tile of an array.
struct Instruction {
  enum Kind : std::uint8_t { map, fold, scan, product, spread, gather };
  Kind kind;
  std::uint8_t op = 0;
  Loop loop = nullptr;
  Place out = {};
  Place in[3] = {};
  std::ptrdiff_t table = 0;  ///< its first constant, or its first entry of Code::places
  std::ptrdiff_t run = 0;    ///< as in Node, or the step between the constants of a spread
};

/// Some of Code::steps, or a loop of some of Code::instructions over `length` elements.
struct Block {
  std::size_t first;
  std::size_t last;
  std::size_t length;
  std::size_t tile;
  std::size_t shared;  ///< this many instructions at its start serve all packs at once
};

struct Code {
  std::size_t dimension;
  std::size_t packs;      ///< that go through together, and lie side by side in each slot
  std::size_t workspace;  ///< in packs. It starts with the point's slots
  std::vector<Block> blocks;
  std::vector<Step> steps;
  std::vector<Instruction> instructions;
  std::vector<double> constants;
  std::vector<std::uint32_t> places;
  /// The constants that have a slot of their own: where, and which.
  std::vector<std::pair<std::size_t, std::size_t>> residents;
  std::vector<std::size_t> outputs;
};

Code assemble(Graph graph, Ids outputs);

}  // namespace fastswarm::detail
