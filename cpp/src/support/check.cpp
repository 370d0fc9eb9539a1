#include "support/check.hpp"

#include <sstream>

namespace fastswarm::detail {

std::string joined(std::initializer_list<Piece> pieces) {
  std::ostringstream out;
  out.precision(15);
  for (const Piece& piece : pieces) std::visit([&](auto value) { out << value; }, piece.value);
  return out.str();
}

void require_between(std::string_view what, double value, double low, double high) {
  require(value >= low && value <= high, what, " must be between ", low, " and ", high, ", got ",
          value);
}

void require_at_least(std::string_view what, std::int64_t value, std::int64_t least) {
  require(value >= least, what, " must be at least ", least, ", got ", value);
}

std::size_t find_name(std::string_view what, std::string_view name,
                      const std::vector<std::string>& choices) {
  for (std::size_t i = 0; i < choices.size(); ++i) {
    if (choices[i] == name) return i;
  }
  std::string listed;
  for (const std::string& choice : choices) listed += (listed.empty() ? "" : ", ") + choice;
  throw std::invalid_argument(text(what, " must be one of ", listed, "; got '", name, "'"));
}

}  // namespace fastswarm::detail
