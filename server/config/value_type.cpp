#include "server/config/value_type.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <optional>
#include <utility>

#include "commands/pubsub/keyspace_events.hpp"
#include "dict/hash.hpp"
#include "server/config/output_limits_text.hpp"
#include "server/config/snapshot_text.hpp"
#include "store/text/concat.hpp"
#include "store/text/number.hpp"

namespace dictum::server {

namespace {

using Parsed = std::variant<OptionValue, BadValue>;

constexpr std::pair<std::string_view, std::int64_t> memoryUnits[] = {
    {"", 1},          {"b", 1},        {"k", 1'000},         {"kb", 1 << 10},
    {"m", 1'000'000}, {"mb", 1 << 20}, {"g", 1'000'000'000}, {"gb", 1 << 30},
};

std::optional<std::int64_t> parseDigits(std::string_view text, int base) {
  std::int64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, base);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

std::optional<std::int64_t> positionAmong(std::string_view choices, std::string_view text) {
  const std::vector<std::string> names = splitAtSpaces(choices);
  const auto found =
      std::ranges::find_if(names, [&](const auto& name) { return CaselessEqual()(name, text); });
  if (found == names.end()) return std::nullopt;
  return found - names.begin();
}

std::string numberText(const ValueType& type, std::int64_t number) {
  std::array<char, 24> digits{};
  const int base = type.kind == ValueType::Kind::Octal ? 8 : 10;
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), number, base).ptr};
}

/// `malformed` is the cause if there is no number.
Parsed numberInRange(const ValueType& type, std::optional<std::int64_t> number, std::string_view malformed) {
  if (!number) return BadValue{std::string(malformed)};
  if (type.kind == ValueType::Kind::Clamped && *number >= 0) return std::clamp(*number, type.min, type.max);
  if (*number >= type.min && *number <= type.max) return *number;
  return BadValue{store::concat("argument must be between ", numberText(type, type.min), " and ",
                                numberText(type, type.max), " inclusive")};
}

Parsed parseMemoryOrPercent(const ValueType& type, std::string_view text) {
  constexpr std::string_view malformed = "argument must be a memory or percent value";
  if (!text.ends_with('%')) return numberInRange(type, parseMemory(text), malformed);
  const auto percent = store::parseInteger(text.substr(0, text.size() - 1));
  if (!percent || *percent < 0) return BadValue{std::string(malformed)};
  if (*percent > 100) return BadValue{"percentage argument must be less or equal to 100"};
  return -*percent;
}

Parsed parsePercentiles(std::string_view text) {
  const std::vector<std::string> words = splitAtSpaces(text);
  for (const std::string& word : words) {
    const auto percent = store::parseDouble(word);
    if (!percent) return BadValue{"Invalid latency-tracking-info-percentiles parameters"};
    if (*percent < 0 || *percent > 100)
      return BadValue{"latency-tracking-info-percentiles parameters should sit between [0.0,100.0]"};
  }
  return join(words, " ");
}

Parsed parseFileName(std::string_view text) {
  if (text.find_first_of(std::string_view("/\\\0", 3)) != std::string_view::npos || text.empty() ||
      text == "." || text == "..")
    return BadValue{std::string(notAFileName)};
  return std::string(text);
}

Parsed parseShutdownFlags(const ValueType& type, std::string_view text) {
  const std::vector<std::string> words = splitAtSpaces(text);
  const auto isKnown = [](const std::string& word) {
    // Valkey's `safe` and `failover`, which are for a cluster's primary, have no effect.
    return shutdownFlagNamed(word) != 0 || positionAmong("default safe failover", word).has_value();
  };
  if (words.empty() || !std::ranges::all_of(words, isKnown))
    return BadValue{"argument(s) must be one of the following: " + type.describe()};
  std::uint8_t flags = 0;
  for (const std::string& word : words) flags |= shutdownFlagNamed(word);
  if (contradictory(flags)) return BadValue{"shutdown options SAVE and NOSAVE can't be used simultaneously"};
  return std::int64_t{flags};
}

/// Whether the text has only ASCII letters, digits and `others`.
bool isAlphanumericOr(std::string_view others, std::string_view text) {
  return std::ranges::all_of(text, [&](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
           others.find(letter) != std::string_view::npos;
  });
}

Parsed parseHostName(std::string_view text) {
  if (text.size() >= 256) return BadValue{"Hostnames must be less than 256 characters"};
  if (!isAlphanumericOr("-.", text))
    return BadValue{"Hostnames may only contain alphanumeric characters, hyphens or dots"};
  return std::string(text);
}

Parsed parseAnnouncedAddress(std::string_view text) {
  if (text.size() >= 46) return BadValue{"Hostnames for cluster-announce-ip must be less than 46 characters"};
  in6_addr address{};
  if (isAlphanumericOr(":.", text) && ::inet_pton(AF_INET6, std::string(text).c_str(), &address) == 1)
    return std::string(text);
  return parseHostName(text);
}

Parsed parseNodeName(std::string_view text) {
  if (text.size() >= 256) return BadValue{"Announced human node name must be less than 256 characters"};
  if (!isAlphanumericOr("-._/", text))
    return BadValue{"Announced human node name contained invalid character"};
  return std::string(text);
}

}  // namespace

std::variant<OptionValue, BadValue> ValueType::parse(std::string_view text) const {
  switch (kind) {
    case Kind::Boolean:
      return numberInRange(*this, positionAmong("no yes", text), "argument must be 'yes' or 'no'");
    case Kind::Integer:
    case Kind::Clamped:
      return numberInRange(*this, store::parseInteger(text), "argument couldn't be parsed into an integer");
    case Kind::Octal:
      return numberInRange(*this, parseDigits(text, 8), "argument couldn't be parsed as an octal number");
    // Redis reads the empty value, which an unset variable of the shell gives, as 0.
    case Kind::Memory:
      return numberInRange(*this, parseMemory(text.empty() ? "0" : text), "argument must be a memory value");
    case Kind::MemoryOrPercent: return parseMemoryOrPercent(*this, text);
    case Kind::Choice:
      return numberInRange(*this, positionAmong(choices, text),
                           "argument(s) must be one of the following: " + describe());
    case Kind::KeyspaceEvents:
      return numberInRange(*this, commands::parseKeyspaceEvents(text),
                           "Invalid event class character. Use 'Ag$lshzxeKEtmdnocaSTIV'.");
    case Kind::OutputLimits: {
      commands::OutputLimits trial;
      if (const auto cause = readOutputLimits(text, trial)) return BadValue{std::string(*cause)};
      break;
    }
    case Kind::FileName: return parseFileName(text);
    case Kind::SaveRules:
      if (!readSaveRules(text)) return BadValue{"Invalid save parameters"};
      break;
    case Kind::Percentiles: return parsePercentiles(text);
    case Kind::ShutdownFlags: return parseShutdownFlags(*this, text);
    case Kind::HostName: return parseHostName(text);
    case Kind::AnnouncedAddress: return parseAnnouncedAddress(text);
    case Kind::NodeName: return parseNodeName(text);
    case Kind::Words: return join(splitAtSpaces(text), " ");
    case Kind::Text: break;
  }
  return std::string(text);
}

std::string ValueType::print(const OptionValue& value) const {
  if (const auto* text = std::get_if<std::string>(&value)) return *text;
  const auto number = std::get<std::int64_t>(value);
  switch (kind) {
    case Kind::Boolean: return number == 0 ? "no" : "yes";
    case Kind::MemoryOrPercent: return number < 0 ? store::concat(-number, '%') : numberText(*this, number);
    case Kind::Choice: return splitAtSpaces(choices).at(number);
    case Kind::KeyspaceEvents: return commands::keyspaceEventsText(static_cast<std::uint32_t>(number));
    case Kind::ShutdownFlags: return shutdownFlagsText(static_cast<std::uint8_t>(number));
    default: return numberText(*this, number);
  }
}

std::string ValueType::describe() const {
  std::string range =
      numberText(*this, min) + (max == takes::int64Max ? " or more" : " to " + numberText(*this, max));
  switch (kind) {
    case Kind::Boolean: return "yes, no";
    case Kind::Integer:
    case Kind::Clamped: return range;
    case Kind::Octal: return "octal, " + range;
    case Kind::Memory: return min == 0 ? "bytes" : "bytes, " + range;
    case Kind::MemoryOrPercent: return "bytes, or a percentage";
    case Kind::Choice: return join(splitAtSpaces(choices), ", ");
    case Kind::KeyspaceEvents: return "letters";
    case Kind::Words: return "words";
    case Kind::OutputLimits: return "class hard soft seconds";
    case Kind::FileName: return "file name";
    case Kind::SaveRules: return "seconds changes ...";
    case Kind::Percentiles: return "0 to 100 ...";
    case Kind::ShutdownFlags: return "default, save, nosave, now, force";
    case Kind::HostName: return "host name";
    case Kind::AnnouncedAddress: return "address";
    case Kind::NodeName: return "letters, digits, `-._/`";
    case Kind::Text: break;
  }
  return "text";
}

std::optional<std::int64_t> parseMemory(std::string_view text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  const auto number = parseDigits(digits, 10);
  for (const auto& [unit, bytes] : memoryUnits)
    if (number && CaselessEqual()(text.substr(digits.size()), unit))
      return store::checkedMultiply(*number, bytes);
  return std::nullopt;
}

std::vector<std::string> splitAtSpaces(std::string_view text) {
  std::vector<std::string> runs;
  while (!text.empty()) {
    const std::string_view run = text.substr(0, text.find(' '));
    if (!run.empty()) runs.emplace_back(run);
    text.remove_prefix(std::min(run.size() + 1, text.size()));
  }
  return runs;
}

std::string join(const std::vector<std::string>& texts, std::string_view separator) {
  std::string joined;
  for (const std::string& text : texts) joined.append(&text == texts.data() ? "" : separator).append(text);
  return joined;
}

}  // namespace dictum::server
