#include "support/encoding.hpp"

#include <array>
#include <bit>
#include <cstring>

#include "fastswarm/errors.hpp"

namespace fastswarm::detail {
namespace {

static_assert(std::endian::native == std::endian::little, "the file format is little-endian");

constexpr std::uint32_t format_version = 1;

/// The CRC-32 of zlib and PNG.
std::uint32_t checksum(std::string_view bytes) {
  static constexpr auto table = [] {
    std::array<std::uint32_t, 256> remainders{};
    for (std::uint32_t byte = 0; byte < 256; ++byte) {
      std::uint32_t r = byte;
      for (int bit = 0; bit < 8; ++bit) r = (r >> 1) ^ ((r & 1) != 0 ? 0xedb88320 : 0);
      remainders[byte] = r;
    }
    return remainders;
  }();
  std::uint32_t crc = 0xffffffff;
  for (const char c : bytes) crc = table[(crc ^ static_cast<unsigned char>(c)) & 0xff] ^ (crc >> 8);
  return ~crc;
}

template <class T>
void put(std::string& out, T value) {
  out.append(reinterpret_cast<const char*>(&value), sizeof value);
}

template <class List>
void put_list(std::string& out, const List& list) {
  put<std::uint64_t>(out, list.size());
  if (!list.empty()) {
    out.append(reinterpret_cast<const char*>(list.data()), list.size() * sizeof list[0]);
  }
}

void require_intact(bool condition, const char* problem) {
  require<CheckpointError>(condition, "the checkpoint is damaged: ", problem);
}

template <class T>
T take(std::string_view& in) {
  require_intact(in.size() >= sizeof(T), "it ends too early");
  T value;
  std::memcpy(&value, in.data(), sizeof value);
  in.remove_prefix(sizeof value);
  return value;
}

template <class List>
List take_list(std::string_view& in) {
  constexpr std::size_t item = sizeof(typename List::value_type);
  const auto length = take<std::uint64_t>(in);
  require_intact(length <= in.size() / item, "a record is longer than the file");
  List list(length, 0);
  if (length > 0) std::memcpy(list.data(), in.data(), length * item);
  in.remove_prefix(length * item);
  return list;
}

std::string take_text(std::string_view& in) {
  auto result = take_list<std::string>(in);
  require_intact(std::ranges::all_of(result, [](char c) { return c >= ' ' && c <= '~'; }),
                 "a name is not plain text");
  return result;
}

}  // namespace

std::string encode(const Records& records) {
  std::string out(checkpoint_mark);
  put(out, format_version);
  for (const auto& [name, record] : records) {
    put_list(out, name);
    put(out, static_cast<std::uint8_t>(record.index()));
    std::visit([&](const auto& list) { put_list(out, list); }, record);
  }
  put(out, checksum(out));
  return out;
}

Records decode(std::string_view bytes) {
  require<CheckpointError>(bytes.starts_with(checkpoint_mark),
                           "this is not a fastswarm checkpoint");
  std::string_view in = bytes.substr(checkpoint_mark.size());
  const auto version = take<std::uint32_t>(in);
  require<CheckpointError>(version <= format_version, "the checkpoint has format ", version,
                           ", newer than the format ", format_version,
                           " that this release reads: upgrade fastswarm");
  require_intact(version >= 1 && in.size() >= sizeof(std::uint32_t), "its header is incomplete");
  const std::size_t signed_length = bytes.size() - sizeof(std::uint32_t);
  std::string_view trailer = bytes.substr(signed_length);
  in.remove_suffix(trailer.size());
  require_intact(take<std::uint32_t>(trailer) == checksum(bytes.substr(0, signed_length)),
                 "its checksum does not match");

  Records records;
  while (!in.empty()) {
    Record& record = records[take_text(in)];
    const auto kind = take<std::uint8_t>(in);
    require_intact(kind < std::variant_size_v<Record>, "a record is of an unknown kind");
    if (kind == 0) record = take_list<Numbers>(in);
    if (kind == 1) record = take_list<Words>(in);
    if (kind == 2) record = take_text(in);
  }
  return records;
}

}  // namespace fastswarm::detail
