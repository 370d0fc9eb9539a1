// Named records, read or written by one description: a `transfer` function lists an object's
// fields once, and serves for both saving and loading. docs/formats.md gives the file format.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

#include "support/check.hpp"
#include "support/matrix.hpp"

namespace fastswarm::detail {

using Words = std::vector<std::uint64_t>;
using Record = std::variant<Numbers, Words, std::string>;
using Records = std::map<std::string, Record>;

/// Reading throws std::invalid_argument for a record that is missing or makes no sense.
class Archive {
 public:
  static Archive writing(Records& records) { return {records, false, ""}; }
  static Archive reading(Records& records) { return {records, true, ""}; }

  bool is_reading() const { return reading_; }
  /// Whether there is a record or a section of this name.
  bool has(std::string_view name) const;
  /// Whether to transfer a field that the files of earlier releases lack.
  bool includes(std::string_view name) const { return !reading_ || has(name); }
  /// The records whose names start with "name.".
  Archive section(std::string_view name) const;
  /// The section that holds this one.
  Archive parent() const;

  void field(std::string_view name, double& value);
  void field(std::string_view name, std::int64_t& value);
  void field(std::string_view name, bool& value);
  void field(std::string_view name, std::string& value);
  void field(std::string_view name, Numbers& values);
  void field(std::string_view name, Words& values);
  /// The matrix must have its shape already. Padding is not stored.
  void field(std::string_view name, Matrix& matrix);
  void field(std::string_view name, std::span<Stream> streams);

  /// An optional number, or an optional struct with a `transfer` of its own.
  template <class T>
  void field(std::string_view name, std::optional<T>& value) {
    if (reading_) value = has(name) ? std::optional<T>(T{}) : std::nullopt;
    if (!value) return;
    if constexpr (std::is_arithmetic_v<T>) {
      field(name, *value);
    } else {
      transfer(section(name), *value);
    }
  }

  /// How many numbers a record holds.
  std::size_t length(std::string_view name) const;
  /// Lets a reader check a size against the file before it allocates anything of that size.
  void require_length(std::string_view name, std::size_t length) const;

  /// Numbers whose count is known already.
  void fixed(std::string_view name, std::span<double> values);

  /// Lists of any length, whose count is known already.
  void lists(std::string_view name, std::span<Numbers> lists) const;

  /// Whole numbers from 0 to `most`, whose count is known already.
  template <class Range>
  void counts(std::string_view name, Range&& values, std::uint64_t most) {
    Numbers numbers(values.begin(), values.end());
    fixed(name, numbers);
    for (std::size_t i = 0; reading_ && i < numbers.size(); ++i)
      values[i] = static_cast<std::decay_t<decltype(values[i])>>(to_count(name, numbers[i], most));
  }

  template <class T>
  void count(std::string_view name, T& value, std::uint64_t most = largest_count) {
    auto number = static_cast<double>(value);
    field(name, number);
    if (reading_) value = static_cast<T>(to_count(name, number, most));
  }

  /// An enumeration, stored by name.
  template <class Enum>
  void choice(std::string_view name, Enum& value, const std::vector<std::string>& names) {
    value = static_cast<Enum>(chosen(name, static_cast<std::size_t>(value), names));
  }

  static constexpr std::uint64_t largest_count = std::uint64_t{1} << 62;

 private:
  Archive(Records& records, bool reading, std::string prefix)
      : records_(&records), reading_(reading), prefix_(std::move(prefix)) {}

  std::string key(std::string_view name) const;
  std::int64_t to_whole(std::string_view name, double number) const;
  std::int64_t to_count(std::string_view name, double number, std::uint64_t most) const;
  std::size_t chosen(std::string_view name, std::size_t index,
                     const std::vector<std::string>& names);
  template <class T>
  const T& stored(std::string_view name) const;
  template <class T>
  const T& stored(std::string_view name, std::size_t length) const;
  template <class T>
  void whole(std::string_view name, T& value);

  Records* records_;
  bool reading_;
  std::string prefix_;
};

}  // namespace fastswarm::detail
