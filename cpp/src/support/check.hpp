// Error messages that name the argument, the value received and what is allowed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

namespace fastswarm::detail {

/// One piece of a message. There are hundreds of checks, and formatting their pieces in one place
/// keeps a stream out of the code of each.
struct Piece {
  Piece(const char* words) : value(words) {}
  Piece(std::string_view words) : value(words) {}
  Piece(const std::string& words) : value(words) {}
  Piece(double number) : value(number) {}
  template <class Whole>
    requires std::is_integral_v<Whole>
  Piece(Whole number)
      : value(std::conditional_t<std::is_signed_v<Whole>, std::int64_t, std::uint64_t>{number}) {}

  std::variant<std::string_view, double, std::int64_t, std::uint64_t> value;
};

std::string joined(std::initializer_list<Piece> pieces);

template <class... Pieces>
std::string text(const Pieces&... pieces) {
  return joined({pieces...});
}

template <class Error>
[[noreturn, gnu::cold, gnu::noinline]] void throw_joined(std::initializer_list<Piece> message) {
  throw Error(joined(message));
}

/// Write the condition so that NaN fails it.
template <class Error = std::invalid_argument, class... Pieces>
void require(bool condition, const Pieces&... message) {
  if (!condition) throw_joined<Error>({message...});
}

void require_between(std::string_view what, double value, double low, double high);
void require_at_least(std::string_view what, std::int64_t value, std::int64_t least);

/// The place of `name` among `choices`, or an error that lists them.
std::size_t find_name(std::string_view what, std::string_view name,
                      const std::vector<std::string>& choices);

/// The names in a table whose entries have a `name`.
template <class Table>
std::vector<std::string> names_in(const Table& table) {
  std::vector<std::string> names;
  names.reserve(std::size(table));
  for (const auto& entry : table) names.emplace_back(entry.name);
  return names;
}

template <class Table>
const auto& find_entry(std::string_view what, std::string_view name, const Table& table) {
  for (const auto& entry : table) {
    if (entry.name == name) return entry;
  }
  return table[find_name(what, name, names_in(table))];
}

}  // namespace fastswarm::detail
