#include "traced/program.hpp"

#include <algorithm>

#include "support/check.hpp"
#include "support/share_out.hpp"

namespace fastswarm::detail {

using std::size_t;

/// A part of a loop, for one unit.
struct Program::Tile {
  double* areas[4];  ///< by Place::Area
  Bench* bench;
  size_t first, count;  ///< in elements
  std::ptrdiff_t first_pack;
  size_t packs;
  size_t units;  ///< that go through together

  double* start_of(const Place& place) const { return areas[place.area] + place.start; }
  double* at(const Place& place) const {
    return start_of(place) + (place.area <= Place::unit_tiles ? 0 : first_pack * place.stride);
  }
};

Program::Program(Graph graph, Ids outputs, bool generates, std::optional<Across> lanes)
    : code_(assemble(std::move(graph), outputs, lanes)) {
  for (const Block& block : code_.blocks) {
    elements_ += block.length * (block.last - block.first);
    most_shares_ = std::max(most_shares_, block.shares);
  }
  if (generates) generated_.take_over(code_);
}

std::unique_ptr<Program::Workspace> Program::borrow(size_t threads) const {
  const std::thread::id user = std::this_thread::get_id();
  std::unique_ptr<Workspace> workspace;
  if (const std::scoped_lock lock(mutex_); !idle_.empty()) {
    const auto own = std::ranges::find(idle_, user, [](const auto& idle) { return idle->user; });
    if (own != idle_.end()) std::swap(*own, idle_.back());
    workspace = std::move(idle_.back());
    idle_.pop_back();
  }
  if (!workspace) {
    workspace = std::make_unique<Workspace>();
    workspace->kept.resize(code_.workspace);
    for (size_t unit = 0; unit < code_.units; ++unit) {
      for (const auto& [place, value] : code_.residents)
        std::fill_n(&workspace->kept[unit * code_.unit_stride + place], row_lanes, value);
    }
  }
  while (workspace->benches.size() < threads)
    workspace->benches.push_back({Row(code_.units * code_.unit_tile_space + code_.tile_space),
                                  std::vector<Series>(code_.most_terms)});
  workspace->user = user;
  return workspace;
}

void Program::give_back(std::unique_ptr<Workspace> workspace) const {
  const std::scoped_lock lock(mutex_);
  idle_.push_back(std::move(workspace));
}

/// Lanes beyond the last point repeat it, so that they meet no slow special value of their own.
void Program::load(const Points& points, size_t first, size_t units, double* kept) const {
  const size_t slot = code_.units * row_lanes;
  const bool aligned = points.stride == padded(code_.dimension) &&
                       reinterpret_cast<std::uintptr_t>(points.data) % 64 == 0;
  for (size_t unit = 0; unit < units; ++unit, kept += code_.unit_stride) {
    if (code_.across == Across::data) {
      std::ranges::copy(points[first + unit], kept);
      continue;
    }
    const double* rows[row_lanes];
    for (size_t lane = 0; lane < row_lanes; ++lane) {
      rows[lane] = points[std::min(first + unit * row_lanes + lane, points.count - 1)].data();
    }
    if (aligned) {
      arithmetic_.transpose(rows, code_.dimension, kept, slot);
      continue;
    }
    for (size_t j = 0; j < code_.dimension; ++j) {
      for (size_t lane = 0; lane < row_lanes; ++lane) kept[j * slot + lane] = rows[lane][j];
    }
  }
}

void Program::run(const ProductPlaces& product, const Tile& tile) const {
  Combination& combination = tile.bench->combination;
  combination.columns = tile.bench->columns.data();
  combination.terms = product.columns.size();
  combination.count = tile.packs;
  for (size_t k = 0; !product.repeats_columns && k < product.columns.size(); ++k)
    tile.bench->columns[k] = {tile.at(product.columns[k]), product.columns[k].stride};
  const auto take = [&](size_t m, size_t column, size_t unit) {
    const Place &weights = product.weights[column], &out = product.out[column];
    const size_t out_stride = out.area == Place::kept ? code_.unit_stride : code_.unit_tile_space;
    combination.weights[m] = {tile.start_of(weights) + unit * code_.unit_stride, weights.stride};
    combination.out[m] = {tile.at(out) + unit * out_stride, out.stride};
  };
  const size_t count = product.serves_all_units ? tile.units : product.out.size();
  for (size_t first = 0; first < count;) {
    const size_t block = count - first < product_block ? 1 : product_block;
    for (size_t m = 0; m < block; ++m, ++first)
      product.serves_all_units ? take(m, 0, first) : take(m, first, 0);
    products_.combine[static_cast<int>(product.single)][block > 1](combination);
  }
}

inline void Program::run(const Instruction& instruction, const Tile& tile) const {
  const auto& [kind, op, loop, out, in, table, length] = instruction;
  const bool folds = kind == Instruction::fold || kind == Instruction::total;
  const Strip strip{folds ? tile.start_of(out) : tile.at(out),
                    {tile.at(in[0]), tile.at(in[1]), tile.at(in[2])},
                    out.stride,
                    {in[0].stride, in[1].stride, in[2].stride},
                    instruction.is_loop() ? tile.packs : tile.count};
  switch (kind) {
    case Instruction::map:
    case Instruction::running_sum: return loop(strip);
    case Instruction::total: return reductions_.total(strip, tile.first, length);
    case Instruction::fold: return reductions_.folds[op](strip, tile.first, length);
    case Instruction::scan: return reductions_.scans[op](strip, tile.first, length);
    case Instruction::product: return run(code_.products[table], tile);
    case Instruction::spread: return arithmetic_.spread(strip.out, strip.in[0], tile.count);
    case Instruction::gather:
      return reductions_.gather(strip.out, tile.areas[Place::kept],
                                code_.places.data() + table + tile.first, tile.count);
  }
}

void Program::run_steps(const Block& block, double* kept, size_t units) const {
  const size_t side_by_side = code_.across == Across::points ? units : 1;
  const Step* const steps = code_.steps.data();
  for (size_t unit = 0; unit < units; unit += side_by_side) {
    arithmetic_.run_steps[side_by_side == most_packs](steps + block.first, steps + block.last,
                                                      kept + unit * code_.unit_stride, side_by_side,
                                                      code_.data.data(), code_.calls.data());
  }
}

void Program::run_loop(const Block& block, size_t share, size_t shares, Workspace& workspace,
                       size_t units) const {
  Bench& bench = workspace.benches[share];
  Tile tile{};
  tile.units = units;
  tile.areas[Place::tiles] = &bench.tiles[code_.units * code_.unit_tile_space];
  tile.areas[Place::data] = const_cast<double*>(code_.data.data());  // no result goes there
  tile.bench = &bench;
  size_t end = block.length;
  if (shares > 1) {
    const size_t tiles = (block.length + block.tile - 1) / block.tile;
    tile.first = tiles * share / shares * block.tile;
    end = std::min(end, tiles * (share + 1) / shares * block.tile);
  }
  const bool across_data = code_.across == Across::data;
  for (; tile.first < end; tile.first += block.tile) {
    tile.count = std::min(block.tile, end - tile.first);
    tile.first_pack =
        static_cast<std::ptrdiff_t>(across_data ? tile.first / row_lanes : tile.first);
    tile.packs = across_data ? padded(tile.count) / row_lanes : tile.count;
    for (size_t unit = 0; unit < units; ++unit) {
      tile.areas[Place::unit_tiles] = &bench.tiles[unit * code_.unit_tile_space];
      tile.areas[Place::kept] = &workspace.kept[unit * code_.unit_stride];
      for (size_t k = block.first + (unit > 0 ? block.shared : 0); k < block.last; ++k)
        run(code_.instructions[k], tile);
    }
  }
}

inline void Program::run_blocks(Workspace& workspace, size_t points, size_t team) const {
  const bool across_data = code_.across == Across::data;
  const size_t units = across_data ? points : padded(points) / row_lanes;
  double* const kept = workspace.kept.data();
  for (const Block& block : code_.blocks) {
    if (block.length > 0) {
      const size_t shares = std::min(team, block.shares);
      share_out(0, shares, static_cast<int>(shares), 0, [&](size_t from, size_t to) {
        for (; from < to; ++from) run_loop(block, from, shares, workspace, units);
      });
      continue;
    }
    run_steps(block, kept, units);
    if (!block.then) continue;
    block.then->routine->run({kept, block.then->operands, block.then->first_result,
                              across_data ? 1 : code_.units * row_lanes,
                              across_data ? code_.unit_stride : 1, points});
  }
}

void Program::evaluate(const Points& points, double* values, int threads) const {
  require(points.dimension == code_.dimension, "the function was traced for ", code_.dimension,
          " variables, got ", points.dimension);
  const size_t team = std::min(static_cast<size_t>(threads), most_shares_);
  std::unique_ptr<Workspace> workspace = borrow(team);
  double* const kept = workspace->kept.data();
  const bool across_data = code_.across == Across::data;
  const size_t outputs = code_.outputs.size(), together = code_.units * points_per_unit();
  for (size_t first = 0; first < points.count; first += together) {
    const size_t count = std::min(together, points.count - first);
    const size_t units = across_data ? count : padded(count) / row_lanes;
    load(points, first, units, kept);
    run_blocks(*workspace, count, team);
    const size_t spacing = across_data ? code_.unit_stride : 1;
    for (size_t k = 0; k < outputs; ++k) {
      for (size_t i = 0; i < count; ++i)
        values[(first + i) * outputs + k] = kept[code_.outputs[k] + i * spacing];
    }
  }
  give_back(std::move(workspace));
}

void Program::repeat(const Exchange& exchange, size_t most_rounds) const {
  std::unique_ptr<Workspace> workspace = borrow(1);
  double* const kept = workspace->kept.data();
  const size_t slot = code_.units * row_lanes, state = code_.outputs.size() - 1;
  for (size_t first = 0; first < exchange.points; first += slot) {
    const size_t count = std::min(slot, exchange.points - first);
    for (size_t j = 0; j < code_.dimension; ++j) {
      for (size_t i = 0; i < padded(count); ++i)
        kept[j * slot + i] = exchange.in(j, first + std::min(i, count - 1));
    }
    const std::span goes_on(kept + code_.outputs.back(), count);
    for (size_t round = 0; round < most_rounds; ++round) {
      run_blocks(*workspace, count, 1);
      if (std::ranges::all_of(goes_on, [](double truth) { return truth == 0; })) break;
      for (size_t j = 0; j < state; ++j)
        std::copy_n(kept + code_.outputs[j], padded(count), kept + j * slot);
    }
    for (size_t j = 0; j < state; ++j) {
      for (size_t i = 0; i < count; ++i) exchange.out(j, first + i) = kept[j * slot + i];
    }
  }
  give_back(std::move(workspace));
}

Evaluator Program::traits() const {
  const bool across_points = code_.across == Across::points;
  double shared = 0, all = 1;
  for (const Block& block : code_.blocks) {
    shared += block.shares > 1 ? block.cycles : 0;
    all += block.cycles;
  }
  return {.grain = Grain::block,
          .lanes = across_points ? code_.units * row_lanes : 1,
          .speculates = across_points,  // or no lane is idle, and a point too many costs in full
          .sharing = {most_shares_, shared / all}};
}

Evaluator Program::evaluator(std::shared_ptr<const Program> program) {
  require(program->outputs() == 1, "the objective must return one number, got ",
          program->outputs());
  Evaluator evaluator = program->traits();
  evaluator.evaluate = [program = std::move(program)](const Points& points, double* values,
                                                      Call call) {
    program->evaluate(points, values, call.threads);
  };
  return evaluator;
}

Evaluator Program::answerer(std::shared_ptr<const Program> program, size_t values) {
  const size_t width = program->outputs();
  require(values <= width, "the function has changed its size");
  Evaluator evaluator = program->traits();
  evaluator.answer = [program = std::move(program), values, width](const Points& points,
                                                                   Answer* answers, Call call) {
    std::vector<double> rows(points.count * width);
    program->evaluate(points, rows.data(), call.threads);
    for (size_t i = 0; i < points.count; ++i) {
      const double* const row = &rows[i * width];
      answers[i].values.assign(row, row + values);
      answers[i].outputs.assign(row + values, row + width);
    }
  };
  return evaluator;
}

}  // namespace fastswarm::detail
