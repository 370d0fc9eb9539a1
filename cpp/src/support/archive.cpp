#include "support/archive.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace fastswarm::detail {

std::string Archive::key(std::string_view name) const { return prefix_ + std::string(name); }

Archive Archive::section(std::string_view name) const {
  return {*records_, reading_, key(name) + "."};
}

Archive Archive::parent() const {
  return {*records_, reading_, prefix_.substr(0, prefix_.rfind('.', prefix_.size() - 2) + 1)};
}

template <class T>
const T& Archive::stored(std::string_view name) const {
  const auto found = records_->find(key(name));
  require(found != records_->end(), prefix_, name, " is missing");
  require(std::holds_alternative<T>(found->second), prefix_, name, " has the wrong type");
  return std::get<T>(found->second);
}

template <class T>
const T& Archive::stored(std::string_view name, std::size_t length) const {
  const T& values = stored<T>(name);
  require(values.size() == length, prefix_, name, " must hold ", length, " numbers, got ",
          values.size());
  return values;
}

template <class T>
void Archive::whole(std::string_view name, T& value) {
  if (reading_) {
    value = stored<T>(name);
  } else {
    (*records_)[key(name)] = value;
  }
}

std::size_t Archive::length(std::string_view name) const { return stored<Numbers>(name).size(); }

void Archive::require_length(std::string_view name, std::size_t length) const {
  stored<Numbers>(name, length);
}

bool Archive::has(std::string_view name) const {
  const std::string section = key(name) + ".";
  const auto next = records_->lower_bound(section);
  return records_->contains(key(name)) ||
         (next != records_->end() && next->first.starts_with(section));
}

std::int64_t Archive::to_whole(std::string_view name, double number) const {
  require(std::abs(number) < 0x1p63 && number == std::floor(number), prefix_, name,
          " must be a whole number, got ", number);
  return static_cast<std::int64_t>(number);
}

std::int64_t Archive::to_count(std::string_view name, double number, std::uint64_t most) const {
  const std::int64_t value = to_whole(name, number);
  require(value >= 0 && static_cast<std::uint64_t>(value) <= most, prefix_, name,
          " must be between 0 and ", most, ", got ", value);
  return value;
}

std::size_t Archive::chosen(std::string_view name, std::size_t index,
                            const std::vector<std::string>& names) {
  std::string word = names.at(index);
  field(name, word);
  return find_name(key(name), word, names);
}

void Archive::lists(std::string_view name, std::span<Numbers> lists) const {
  for (std::size_t i = 0; i < lists.size(); ++i) section(name).field(std::to_string(i), lists[i]);
}

void Archive::fixed(std::string_view name, std::span<double> values) {
  if (reading_) {
    std::ranges::copy(stored<Numbers>(name, values.size()), values.begin());
  } else {
    (*records_)[key(name)] = Numbers(values.begin(), values.end());
  }
}

void Archive::field(std::string_view name, std::int64_t& value) {
  // No count comes near the cap; it keeps "as many as possible" within reach of a double.
  auto number = static_cast<double>(std::min<std::int64_t>(value, largest_count));
  field(name, number);
  if (reading_) value = to_whole(name, number);
}

void Archive::field(std::string_view name, double& value) { fixed(name, {&value, 1}); }
void Archive::field(std::string_view name, bool& value) { count(name, value, 1); }
void Archive::field(std::string_view name, std::string& value) { whole(name, value); }
void Archive::field(std::string_view name, Numbers& values) { whole(name, values); }
void Archive::field(std::string_view name, Words& values) { whole(name, values); }

void Archive::field(std::string_view name, Matrix& matrix) {
  const std::size_t columns = matrix.columns();
  if (reading_) {
    const auto& values = stored<Numbers>(name, matrix.rows() * columns);
    for (std::size_t i = 0; i < matrix.rows(); ++i) {
      std::copy_n(values.data() + i * columns, columns, matrix[i]);
    }
    return;
  }
  Numbers values;
  values.reserve(matrix.rows() * columns);
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    values.insert(values.end(), matrix[i], matrix[i] + columns);
  }
  (*records_)[key(name)] = std::move(values);
}

void Archive::field(std::string_view name, std::span<Stream> streams) {
  const std::size_t length = streams.size_bytes() / sizeof(std::uint64_t);
  if (reading_) {
    std::memcpy(streams.data(), stored<Words>(name, length).data(), streams.size_bytes());
    return;
  }
  Words words(length);
  std::memcpy(words.data(), streams.data(), streams.size_bytes());
  (*records_)[key(name)] = std::move(words);
}

}  // namespace fastswarm::detail
