// A traced function, ready to run.
#pragma once

#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "fastswarm/objective.hpp"
#include "traced/code.hpp"
#include "traced/generated.hpp"
#include "traced/tables.hpp"

namespace fastswarm::detail {

class Program {
 public:
  /// Without `generates`, it interprets all, as it does where it cannot generate code.
  Program(Graph graph, Ids outputs, bool generates = true, std::optional<Across> lanes = {});

  std::size_t outputs() const { return code_.outputs.size(); }
  /// The operations on single numbers, which are slow unless many particles share them.
  std::size_t steps() const { return steps_; }
  /// The operations on elements of arrays.
  std::size_t elements() const { return elements_; }
  Across across() const { return code_.across; }
  /// Writes outputs() values for each point, point after point. Any thread may call it, and bring
  /// others to share its long loops.
  void evaluate(const Points& points, double* values, int threads = 1) const;
  /// For one round of a loop, with lanes across points. Its outputs are the next state, which its
  /// inputs begin with, and then whether a point goes on. Gives the state once none does.
  void repeat(const Exchange& exchange, std::size_t most_rounds) const;

  static Evaluator evaluator(std::shared_ptr<const Program> program);
  /// The first few of its numbers are the `values`, and the rest are outputs.
  static Evaluator answerer(std::shared_ptr<const Program> program, std::size_t values);

 private:
  /// What each thread needs for itself in a loop.
  struct alignas(64) Bench {  // so that no two threads write to one line of the cache
    Row tiles;
    std::vector<Series> columns;
    Combination combination = {};  ///< kept, since clearing a new one would show
  };
  struct Workspace {
    Row kept;
    std::vector<Bench> benches;
    std::thread::id user;  ///< whose cache it is in
  };
  struct Tile;

  std::size_t points_per_unit() const { return code_.across == Across::points ? row_lanes : 1; }
  /// How it wants to be called.
  Evaluator traits() const;
  std::unique_ptr<Workspace> borrow(std::size_t threads) const;
  void give_back(std::unique_ptr<Workspace> workspace) const;
  void run_blocks(Workspace& workspace, std::size_t points, std::size_t team) const;
  void load(const Points& points, std::size_t first, std::size_t units, double* kept) const;
  void run_steps(const Block& block, double* kept, std::size_t units) const;
  /// Takes that `share` of the block's tiles.
  void run_loop(const Block& block, std::size_t share, std::size_t shares, Workspace& workspace,
                std::size_t units) const;
  void run(const Instruction& instruction, const Tile& tile) const;
  void run(const ProductPlaces& product, const Tile& tile) const;

  Code code_;
  GeneratedLoops generated_;
  std::size_t steps_ = code_.steps.size(), elements_ = 0;  ///< before any were joined
  std::size_t most_shares_ = 1;
  const ArithmeticTable& arithmetic_ = arithmetic_table();
  const ProductTable& products_ = product_table();
  const ReductionTable& reductions_ = reduction_table(code_.across);
  mutable std::mutex mutex_;
  mutable std::vector<std::unique_ptr<Workspace>> idle_;
};

}  // namespace fastswarm::detail
