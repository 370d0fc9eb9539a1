#include "traced/joined_loop.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>

namespace fastswarm::detail {
namespace {

using std::size_t;
using x86::Op;
using x86::Value;

// The processor could not overlap the rounds of a much longer loop.
constexpr size_t most_joined = 24;
// It forgets the branches of a long program between calls, and then each loop costs a wrong guess.
constexpr size_t many_steps = 20'000, most_joined_of_many = 192;
constexpr int spare_register = 0, sign_register = 1, first_result = 2, most_sum_registers = 4;
constexpr double only_a_sign = -0.0;

// The four pointers of a Strip. Each serves all places of one area and stride.
constexpr x86::Register cursor_registers[] = {x86::rax, x86::rcx, x86::rdx, x86::rsi};
constexpr std::ptrdiff_t farthest = std::ptrdiff_t{1} << 27;  // in doubles, for 32 bits of bytes

Place cursor_of(const Place& place) { return {place.area, 0, place.stride}; }

std::int32_t bytes_of(std::ptrdiff_t doubles) {
  return static_cast<std::int32_t>(doubles * std::ptrdiff_t{sizeof(double)});
}

/// How many operands a generated loop reads for it, or 0 if it cannot take it.
size_t operands_of(const Instruction& instruction) {
  const std::uint8_t op = instruction.op;
  if (!instruction.is_loop() || !is_plain_arithmetic(op)) return 0;
  if (op >= op_number) return 1;
  if (op >= op_fused) return then_of(op) == Then::square ? 2 : 3;
  return op == op_where ? 3 : op <= op_divide || op >= op_minimum ? 2 : 1;
}

/// How many of them are whole packs, and not one number for all lanes.
size_t packs_read_by(const Instruction& instruction) {
  return instruction.op < op_number ? operands_of(instruction) : 0;
}

int in_a_register(x86::Writer& writer, const Value& value) {
  if (value.is_memory) writer.vector(Op::load, spare_register, 0, value);
  return value.is_memory ? spare_register : value.number;
}

/// For the operations from op_minimum to op_where. `out` is none of the operands.
void write_choice(x86::Writer& writer, std::uint8_t op, int out, const Value (&in)[3]) {
  using x86::Test;
  if (op == op_where) {
    writer.test(Test::not_equal, out, sign_register, in[0]);
    return writer.select(out, in[1], in_a_register(writer, in[2]));
  }
  if (op == op_copysign) {
    writer.vector(Op::and_not, out, sign_register, in[0]);
    writer.vector(Op::bits_and, spare_register, sign_register, in[1]);
    return writer.vector(Op::bits_or, out, out, {spare_register});
  }
  const int first = in_a_register(writer, in[0]);
  if (op >= op_less) {
    constexpr Test tests[] = {Test::less, Test::less_equal, Test::equal, Test::not_equal};
    writer.test(tests[op - op_less], out, first, in[1]);
    return writer.truth(out);
  }
  // The processor gives the second operand if either is NaN.
  writer.test(Test::ordered, out, first, {first});
  writer.select(out, in[1], first);
  writer.vector(op == op_minimum ? Op::minimum : Op::maximum, out, first, {out});
}

void write_operation(x86::Writer& writer, std::uint8_t op, int out, const Value (&in)[3]) {
  if (op >= op_minimum && op <= op_where) return write_choice(writer, op, out, in);
  const auto binary = [&](std::uint8_t simple, const Value& a, const Value& b) {
    constexpr Op codes[] = {Op::add, Op::subtract, Op::multiply, Op::divide};
    writer.vector(codes[simple], out, in_a_register(writer, a), b);
  };
  switch (op) {
    case op_number:
    case op_element: return writer.vector(Op::broadcast, out, 0, in[0]);
    case op_copy: return writer.vector(Op::load, out, 0, in[0]);
    case op_sqrt: return writer.vector(Op::sqrt, out, 0, in[0]);
    case op_rint:
    case op_floor: return writer.round(out, in[0], op == op_rint);
    case op_negative: return writer.vector(Op::exclusive_or, out, sign_register, in[0]);
    case op_absolute: return writer.vector(Op::and_not, out, sign_register, in[0]);
    default: binary(op < op_fused ? op : first_of(op), in[0], in[1]);
  }
  if (op < op_fused) return;
  const Value t{out};
  switch (const Then then = then_of(op)) {
    case Then::from_c: return binary(op_subtract, in[2], t);
    case Then::into_c: return binary(op_divide, in[2], t);
    case Then::square: return binary(op_multiply, t, t);
    default: return binary(static_cast<std::uint8_t>(then), t, in[2]);
  }
}

}  // namespace

JoinedLoop::JoinedLoop(const Code& code, std::span<const Instruction> rest, x86::Writer& writer)
    : code_(code), rest_(rest), writer_(writer) {
  const bool is_long = code.steps.size() > many_steps && rest.size() > most_joined_of_many;
  const size_t most = std::min(rest.size(), is_long ? most_joined_of_many : most_joined);
  while (size() < most && admits(rest[size()])) take_next();
}

void JoinedLoop::take_next() {
  const Instruction& instruction = rest_[size()];
  Use use;
  for (size_t k = 0; k < packs_read_by(instruction); ++k) {
    use.sources[k] = writer_of(instruction.in[k]);
    if (use.sources[k] >= 0) uses_[static_cast<size_t>(use.sources[k])].needed_until = size();
  }
  const int earlier = writer_of(instruction.out);
  if (earlier >= 0) uses_[static_cast<size_t>(earlier)].is_overwritten = true;
  places_ += earlier < 0 ? 1 : 0;
  uses_.push_back(use);
}

bool JoinedLoop::admits(const Instruction& instruction) {
  const size_t operands = operands_of(instruction);
  // With AVX2, the second half of a pack reads such an element after the first half's stores.
  const auto is_overwritten = [&](const Instruction& earlier) {
    const std::ptrdiff_t lane = earlier.in[0].start - instruction.out.start;
    return earlier.op == op_element && lane >= 0 && lane < std::ptrdiff_t{row_lanes};
  };
  if (operands == 0 || std::ranges::any_of(rest_.first(size()), is_overwritten)) return false;
  // A result is dead once its place is written again, so each place needs one register at most.
  const int more = instruction.kind == Instruction::running_sum ? 1 + most_sum_registers : 1;
  if (first_result + places_ + more > writer_.registers()) return false;
  const size_t before = cursors_.size();
  bool is_near = true;
  for (size_t k = 0; k <= operands; ++k) {
    const Place& place = k < operands ? instruction.in[k] : instruction.out;
    is_near = is_near && place.start < farthest && std::abs(place.stride) < farthest;
    if (std::ranges::count(cursors_, cursor_of(place)) == 0) cursors_.push_back(cursor_of(place));
  }
  if (!is_near || cursors_.size() > std::size(cursor_registers)) {
    cursors_.resize(before);
    return false;
  }
  return true;
}

int JoinedLoop::writer_of(const Place& place) const {
  size_t count = size();
  while (count > 0 && rest_[count - 1].out != place) --count;
  return static_cast<int>(count) - 1;
}

bool JoinedLoop::is_stored(size_t i) const {
  const Place& out = rest_[i].out;
  if (rest_[i].kind != Instruction::map || uses_[i].is_overwritten) return false;
  if (out.area != Place::tiles) return true;
  for (const Instruction& later : rest_.subspan(size())) {
    const bool reads = later.kind == Instruction::product
                           ? std::ranges::count(code_.products[later.table].columns, out) > 0
                           : std::ranges::count(later.in, out) > 0;
    if (reads || later.out == out) return reads;
  }
  return false;
}

Value JoinedLoop::in_memory(const Place& place, size_t lane) const {
  const auto cursor = std::ranges::find(cursors_, cursor_of(place)) - cursors_.begin();
  // Across the data, what stays the same from pack to pack is one number in all lanes.
  if (code_.across == Across::data && place.area == Place::kept && place.stride == 0) lane = 0;
  return {cursor_registers[cursor], true,
          bytes_of(place.start + static_cast<std::ptrdiff_t>(lane))};
}

/// A register is free again once its result has been read for the last time.
void JoinedLoop::assign_registers() {
  for (size_t i = 0; i < size() && rest_[i].kind == Instruction::map; ++i) {
    if (is_stored(i)) uses_[i].needed_until = size();
    unsigned busy = (1U << first_result) - 1;
    for (const Use& use : std::span(uses_).first(i))
      busy |= use.needed_until >= i ? 1U << use.result : 0;
    uses_[i].result = std::countr_one(busy);
    taken_ = std::max(taken_, uses_[i].result + 1);
  }
}

std::vector<Value> JoinedLoop::loads_of(size_t part, bool invariant) const {
  std::vector<Value> loads;
  for (size_t i = 0; i < size(); ++i) {
    for (size_t k = 0; k < packs_read_by(rest_[i]); ++k) {
      const Place& place = rest_[i].in[k];
      if (uses_[i].sources[k] < 0 && (place.stride == 0) == invariant)
        loads.push_back(in_memory(place, part * writer_.width()));
    }
  }
  return loads;
}

void JoinedLoop::hold(const std::vector<Value>& loads, std::ptrdiff_t least_uses) {
  for (const Value& value : loads) {
    if (std::ssize(held_) + taken_ == writer_.registers()) return;
    if (std::ranges::count(held_, value) > 0 || std::ranges::count(loads, value) < least_uses)
      continue;
    writer_.vector(Op::load, taken_ + static_cast<int>(held_.size()), 0, value);
    held_.push_back(value);
  }
}

void JoinedLoop::write_body(size_t part) {
  const size_t lane = part * writer_.width(), invariants = held_.size();
  hold(loads_of(part, false), 2);
  const int sum = sums_ + 2 * static_cast<int>(part), term = sum + 1;
  for (size_t i = 0; i < size(); ++i) {
    const Instruction& instruction = rest_[i];
    Value in[3] = {};
    if (packs_read_by(instruction) == 0) in[0] = in_memory(instruction.in[0], 0);
    for (size_t k = 0; k < packs_read_by(instruction); ++k) {
      if (const int source = uses_[i].sources[k]; source >= 0) {
        in[k] = {uses_[static_cast<size_t>(source)].result};
        continue;
      }
      in[k] = in_memory(instruction.in[k], lane);
      const auto held = std::ranges::find(held_, in[k]);
      if (held != held_.end()) in[k] = {taken_ + static_cast<int>(held - held_.begin())};
    }
    const bool is_sum = instruction.kind == Instruction::running_sum;
    if (is_sum) writer_.vector(Op::add, sum, sum, {term});
    write_operation(writer_, instruction.op, is_sum ? term : uses_[i].result, in);
  }
  for (size_t i = 0; i < size(); ++i) {
    if (uses_[i].needed_until == size())
      writer_.vector(Op::store, uses_[i].result, 0, in_memory(rest_[i].out, lane));
  }
  held_.resize(invariants);
}

Instruction JoinedLoop::write() {
  assign_registers();
  const size_t parts = row_lanes / writer_.width();
  const auto needs_sign = [](const Instruction& instruction) {
    const std::uint8_t op = instruction.op;
    return op == op_negative || op == op_absolute || op == op_copysign || op == op_where;
  };
  if (ends_in_a_sum() || std::ranges::any_of(rest_.first(size()), needs_sign)) {
    writer_.set(x86::rax, &only_a_sign);
    writer_.vector(Op::broadcast, sign_register, 0, {x86::rax, true});
  }
  sums_ = taken_;
  for (size_t k = 0; ends_in_a_sum() && k < 2 * parts; ++k)
    writer_.vector(Op::load, taken_++, 0, {sign_register});
  for (size_t k = 0; k < cursors_.size(); ++k) {
    cursors_[k] == Place{Place::data}
        ? writer_.set(cursor_registers[k], code_.data.data())
        : writer_.load(cursor_registers[k], x86::rdi, offsetof(Strip, out) + k * sizeof(double*));
  }
  writer_.load(x86::rdi, x86::rdi, offsetof(Strip, count));
  for (size_t part = 0; part < parts; ++part) hold(loads_of(part, true), 1);

  const size_t top = writer_.size();
  for (size_t part = 0; part < parts; ++part) write_body(part);
  for (size_t k = 0; k < cursors_.size(); ++k) {
    if (cursors_[k].stride != 0) writer_.add(cursor_registers[k], bytes_of(cursors_[k].stride));
  }
  writer_.add(x86::rdi, -1);
  writer_.jump_back_to(top);

  for (size_t k = 0; ends_in_a_sum() && k < 2 * parts; ++k) {
    const size_t lane = k % 2 * row_lanes + k / 2 * writer_.width();
    writer_.vector(Op::store, sums_ + static_cast<int>(k), 0,
                   in_memory(rest_[size() - 1].out, lane));
  }
  writer_.end_function();
  cursors_.resize(std::size(cursor_registers));
  return {Instruction::map, 0, nullptr, cursors_[0], {cursors_[1], cursors_[2], cursors_[3]}};
}

}  // namespace fastswarm::detail
