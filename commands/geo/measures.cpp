#include "commands/geo/measures.hpp"

#include <array>
#include <charconv>
#include <optional>
#include <string>

#include "commands/geo/errors.hpp"

namespace dictum::commands::geo {

namespace {

std::optional<double> metresIn(Bytes unit) {
  if (isKeyword(unit, "m")) return 1;
  if (isKeyword(unit, "km")) return 1000;
  if (isKeyword(unit, "ft")) return 0.3048;
  if (isKeyword(unit, "mi")) return 1609.34;
  return std::nullopt;
}

/// A double, but with 17 decimals where `Reply::real` would give the fewest digits.
void writeCoordinate(protocol::Reply& reply, double angle) {
  std::array<char, 32> buffer;
  Bytes text(buffer.data(),
             std::to_chars(buffer.begin(), buffer.end(), angle, std::chars_format::fixed, 17).ptr);
  text = text.substr(0, text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.remove_suffix(1);
  reply.realText(text == "-0" ? "0" : text);
}

}  // namespace

store::geo::Point readPoint(Call& call) {
  const store::geo::Point point{call.args.read<double>(), call.args.read<double>()};
  if (!call.args.failed() && !point.onMap())
    call.args.fail(call.error("ERR invalid longitude,latitude pair ", std::to_string(point.longitude), ',',
                              std::to_string(point.latitude)));
  return call.args.failed() ? store::geo::Point() : point;
}

double readUnit(Arguments& args) { return args.readWith(metresIn, errors::geoUnit); }

void writePoint(protocol::Reply& reply, store::geo::Point point) {
  reply.array(2);
  writeCoordinate(reply, point.longitude);
  writeCoordinate(reply, point.latitude);
}

protocol::Replied writeDistance(protocol::Reply& reply, double distance) {
  std::array<char, 32> text;
  const char* end = std::to_chars(text.begin(), text.end(), distance, std::chars_format::fixed, 4).ptr;
  return reply.bulk({text.data(), end});
}

}  // namespace dictum::commands::geo
