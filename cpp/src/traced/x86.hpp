// The few x86-64 instructions that generated loops need, encoded as in volume 2 of Intel's
// Software Developer's Manual.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <vector>

namespace fastswarm::detail::x86 {

enum Register : std::uint8_t { rax = 0, rcx = 1, rdx = 2, rsi = 6, rdi = 7 };

/// Operations on vectors of doubles, by the number of their opcode map and their opcode.
enum class Op : std::uint16_t {
  load = 0x110,
  store = 0x111,
  sqrt = 0x151,
  bits_and = 0x154,
  and_not = 0x155,
  bits_or = 0x156,
  exclusive_or = 0x157,
  add = 0x158,
  multiply = 0x159,
  subtract = 0x15c,
  minimum = 0x15d,
  divide = 0x15e,
  maximum = 0x15f,
  shift = 0x173,
  compare = 0x1c2,
  broadcast = 0x219,
  blend_by_mask = 0x265,
  round = 0x309,
  ternary_logic = 0x325,
  blend = 0x34b
};

enum class Test : std::uint8_t { equal = 0, less = 1, less_equal = 2, not_equal = 4, ordered = 7 };

/// A vector register, or the memory at `offset` from a Register.
struct Value {
  int number;
  bool is_memory = false;
  std::int32_t offset = 0;

  bool operator==(const Value&) const = default;
};

class Writer {
 public:
  /// With `wide` the vectors are those of AVX-512, and else of AVX2.
  explicit Writer(bool wide) : wide_(wide) {}

  std::size_t width() const { return wide_ ? 8 : 4; }
  int registers() const { return wide_ ? 32 : 16; }
  const std::vector<std::uint8_t>& bytes() const { return bytes_; }
  std::size_t size() const { return bytes_.size(); }

  /// Register `target` = register `left` op `right`. An operation with one operand has left = 0,
  /// and a store goes from `target` to `right`.
  void vector(Op op, int target, int left, const Value& right) {
    encode(op, target, left, right, 0);
  }
  /// To the nearest whole number, or else down.
  void round(int target, const Value& value, bool to_nearest) {
    vector(Op::round, target, 0, value);
    put({to_nearest ? 8 : 9});
  }

  /// The next of the two below must have the same `target`, which may hold the outcome until then.
  void test(Test kind, int target, int left, const Value& right) {
    vector(Op::compare, wide_ ? 1 : target, left, right);
    put({static_cast<int>(kind)});
  }
  void select(int target, const Value& if_so, int if_not) {
    encode(wide_ ? Op::blend_by_mask : Op::blend, target, if_not, if_so, by_mask);
    if (!wide_) put({target << 4});
  }
  /// 1 or 0. The bits of 1 are ten ones, from the 52nd on.
  void truth(int target) {
    if (wide_) {
      encode(Op::ternary_logic, target, 0, {0}, by_mask | else_zero);
      put({0xff});
    }
    constexpr int right = 2, left = 6;
    vector(Op::shift, right, target, {target});
    put({54});
    vector(Op::shift, left, target, {target});
    put({52});
  }

  void load(Register target, Register base, std::size_t offset) {
    put({0x48, 0x8b});
    operands(target, {base, true, static_cast<std::int32_t>(offset)});
  }
  void set(Register target, const void* address) {
    put({0x48, 0xb8 + target});
    number(reinterpret_cast<std::uintptr_t>(address), 8);
  }
  void add(Register target, std::int32_t amount) {
    put({0x48, 0x81, 0xc0 + target});
    number(static_cast<std::uint32_t>(amount), 4);
  }
  /// Unless the last addition gave zero.
  void jump_back_to(std::size_t place) {
    put({0x0f, 0x85});
    number(place - (size() + 4), 4);
  }

  /// Gives the function's offset.
  std::size_t begin_function() {
    bytes_.resize((size() + 31) / 32 * 32, 0xcc);
    const std::size_t start = size();
    put({0xf3, 0x0f, 0x1e, 0xfa});  // endbr64
    return start;
  }
  void end_function() { put({0xc5, 0xf8, 0x77, 0xc3}); }  // vzeroupper, ret

 private:
  static constexpr int by_mask = 0x01, else_zero = 0x80;  // with AVX-512, of mask register 1

  void encode(Op op, int target, int left, const Value& right, int masking) {
    const int map = static_cast<int>(op) >> 8;
    const auto unless = [](int is_set, int bit) { return is_set != 0 ? 0 : bit; };
    const int high_bits =
        unless(target & 8, 0x80) | unless(right.number & 16, 0x40) | unless(right.number & 8, 0x20);
    const int second = (~left & 15) << 3 | 0x05;
    if (wide_) {
      put({0x62, high_bits | unless(target & 16, 0x10) | map, 0x80 | second,
           0x40 | unless(left & 16, 0x08) | masking});
    } else {
      put({0xc4, high_bits | map, second});
    }
    put({static_cast<int>(op) & 0xff});
    operands(target, right);
  }
  void put(std::initializer_list<int> bytes) {
    for (const int byte : bytes) bytes_.push_back(static_cast<std::uint8_t>(byte));
  }
  void number(std::uint64_t value, int length) {
    for (int k = 0; k < length; ++k) put({static_cast<int>(value >> (8 * k) & 0xff)});
  }
  void operands(int first, const Value& second) {
    put({(second.is_memory ? 0x80 : 0xc0) | (first & 7) << 3 | (second.number & 7)});
    if (second.is_memory) number(static_cast<std::uint32_t>(second.offset), 4);
  }

  bool wide_;
  std::vector<std::uint8_t> bytes_;
};

}  // namespace fastswarm::detail::x86
