#include "methods/released.hpp"

#include <cstdint>
#include <cstring>

#include "methods/method.hpp"
#include "support/encoding.hpp"

namespace fastswarm::detail {
namespace {

struct Meaning {
  const char* name;
  std::uint32_t checksum;  ///< that ends a file of the method's records alone
};

// Every meaning that each name has had. A preset that changes gets another entry, and no entry is
// ever removed.
constexpr Meaning meanings[] = {
    {"auto", 0x69fb94d6},         {"auto", 0xf6b35b94},     {"eigen", 0xca38196e},
    {"constriction", 0x27510cea}, {"spso2011", 0x2f5d2847}, {"clpso", 0x3619cabe},
    {"fips", 0xd66b1db6},         {"ciw", 0x4aa1c0c0},      {"riw", 0x0a0929a2},
    {"ldiw", 0xe8b9918a},         {"chiw", 0x03eb44b8},     {"chiw", 0xa12a5635},
    {"neiw", 0x4e2b3331},         {"ediw", 0xe54c2a2a},     {"glbiw", 0x32d0276c},
    {"aiw", 0xd1821d4f},          {"feiw-1", 0x6f6dc8bd},   {"feiw-2", 0xc0293983},
    {"feiw-3", 0xbbe76c0c},       {"feiw-4", 0x3d16a9e2},   {"feiw-5", 0x7f7babee},
    {"feiw-6", 0xa05ecc8b},       {"cdiw", 0x054fcfec},     {"repso", 0x48375b5b},
    {"dapso", 0xb27f4724},        {"apso", 0xdd7ecc61},     {"dlpso1", 0xa3a22c0e},
    {"dlpso2", 0x3bfeda8b},       {"nliw", 0xcb6784a7},     {"pso-s", 0xa6c40eb3},
    {"pso-ci", 0x95e7d8b4},       {"pso-civ", 0x135a7789},  {"pso-li", 0x7b069036},
    {"pso-liv", 0xc52a4eca},      {"pso-div", 0x30e292f5},  {"pso-c", 0x77de0f61},
    {"pso-rpb", 0xa9fe44f5},      {"pso-hs", 0x25b478dc},   {"de", 0xf56f4227},
    {"l-psoclus", 0x2066efbe},    {"r-psoclus", 0x8ea80b66}};

std::uint32_t checksum_of(Method method) {
  Records records;
  transfer_method(Archive::writing(records), method);
  const std::string bytes = encode(records);
  std::uint32_t checksum = 0;
  std::memcpy(&checksum, &bytes[bytes.size() - sizeof checksum], sizeof checksum);
  return checksum;
}

}  // namespace

std::string released_name(const Method& method) {
  const std::uint32_t checksum = checksum_of(method);
  for (const Meaning& meaning : meanings) {
    if (meaning.checksum == checksum) return meaning.name;
  }
  return "";
}

bool is_earlier_form(const Method& stored, const Method& given) {
  const std::string name = released_name(stored);
  if (!name.empty() && checksum_of(preset(name)) == checksum_of(given)) return true;
  // What was derived from "chiw" carried its chaotic term along.
  if (stored.inertia.rule() == "chaotic") {
    Method fresh = stored;
    fresh.inertia = Schedule("freshchaotic", stored.inertia.parameters());
    if (checksum_of(fresh) == checksum_of(given)) return true;
  }
  // What was derived from "auto" in 0.1.0 has since gained the same two ingredients as that has.
  Method derived = stored;
  derived.descent = preset("auto").descent;
  derived.evolution = preset("auto").evolution;
  return !stored.descent && !stored.evolution && checksum_of(derived) == checksum_of(given);
}

}  // namespace fastswarm::detail
