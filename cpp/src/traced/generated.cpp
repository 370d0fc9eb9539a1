#include "traced/generated.hpp"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "support/dispatch.hpp"
#include "support/system.hpp"
#include "traced/joined_loop.hpp"

namespace fastswarm::detail {
namespace {

using std::size_t;

// A call costs about as much as three steps. Code for more steps than the most would take too much
// memory.
constexpr size_t least_joined_steps = 4, most_steps = 1'000'000;

Instruction as_instruction(const Step& step) {
  const auto place = [](std::uint32_t bytes) {
    return Place{Place::kept, static_cast<std::ptrdiff_t>(bytes / sizeof(double)), row_lanes};
  };
  const auto op = static_cast<std::uint8_t>(step.op);
  const Place first = op == op_number ? Place{Place::data, step.in[0]} : place(step.in[0]);
  return {Instruction::map,
          op,
          nullptr,
          place(step.out),
          {first, place(step.in[1]), place(step.in[2])}};
}

/// The parts of a Code that change, until it is known that their machine code can be run.
class Rewriter {
 public:
  explicit Rewriter(const Code& code) : code_(code), blocks_(code.blocks) {
    for (Block& block : blocks_) block.length == 0 ? join_steps(block) : join_instructions(block);
  }

  const std::vector<std::uint8_t>& bytes() const { return writer_.bytes(); }

  void apply_to(Code& code, char* memory) {
    const auto loop_at = [&](size_t offset) { return reinterpret_cast<Loop>(memory + offset); };
    for (const auto& [number, offset] : entries_) instructions_[number].loop = loop_at(offset);
    for (const size_t offset : calls_) code.calls.push_back(loop_at(offset));
    code.blocks = std::move(blocks_);
    code.steps = std::move(steps_);
    code.instructions = std::move(instructions_);
  }

 private:
  void join_instructions(Block& block) {
    auto rest = std::span(code_.instructions).subspan(block.first, block.last - block.first);
    block.first = instructions_.size();
    while (!rest.empty()) {
      JoinedLoop joined(code_, rest, writer_);
      const bool pays = joined.size() > 1;
      if (pays) entries_.emplace_back(instructions_.size(), writer_.begin_function());
      instructions_.push_back(pays ? joined.write() : rest[0]);
      rest = rest.subspan(pays ? joined.size() : 1);
    }
    block.last = instructions_.size();
  }

  /// The step that calls them has the start of the workspace for each of its places.
  void join_steps(Block& block) {
    const auto given = std::span(code_.steps).subspan(block.first, block.last - block.first);
    std::vector<Instruction> converted(code_.steps.size() <= most_steps ? given.size() : 0);
    std::ranges::transform(given.first(converted.size()), converted.begin(), as_instruction);
    block.first = steps_.size();
    for (size_t k = 0; k < given.size();) {
      const auto rest = std::span(converted).subspan(std::min(k, converted.size()));
      JoinedLoop joined(code_, rest, writer_);
      if (joined.size() < least_joined_steps) {
        steps_.push_back(given[k++]);
        continue;
      }
      const size_t op = op_elementary + code_.calls.size() + calls_.size();
      steps_.push_back({static_cast<std::uint32_t>(op), 0, {}});
      calls_.push_back(writer_.begin_function());
      joined.write();
      k += joined.size();
    }
    block.last = steps_.size();
  }

  const Code& code_;
  x86::Writer writer_{instruction_set() == InstructionSet::avx512};
  std::vector<Block> blocks_;
  std::vector<Step> steps_;
  std::vector<Instruction> instructions_;
  std::vector<std::pair<size_t, size_t>> entries_;  ///< an instruction, and the offset of its Loop
  std::vector<size_t> calls_;                       ///< the offsets of those for steps
};

}  // namespace

void GeneratedLoops::take_over(Code& code) {
  if (instruction_set() == InstructionSet::baseline) return;
  Rewriter rewriter(code);
  if (rewriter.bytes().empty()) return;
  memory_ = make_executable(rewriter.bytes());
  if (memory_) rewriter.apply_to(code, static_cast<char*>(memory_.get()));
}

}  // namespace fastswarm::detail
