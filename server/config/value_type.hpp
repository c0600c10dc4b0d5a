#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace dictum::server {

/// An option's value. A truth value, a choice or a set of flags is a number.
using OptionValue = std::variant<std::int64_t, std::string>;

/// Why a text is no value, in the words of CONFIG SET's error.
struct BadValue {
  std::string cause;
};

/// An option puts its name before this cause.
inline constexpr std::string_view notAFileName = "can't be a path, just a filename";

/// Which values an option takes, and how they are spelt.
struct ValueType {
  enum class Kind : std::uint8_t {
    Boolean,
    Integer,
    /// An integer that is moved into the range, not refused.
    Clamped,
    Octal,
    /// Bytes, with or without a unit.
    Memory,
    /// The same, or a percentage, which is kept as a negative number.
    MemoryOrPercent,
    Choice,
    KeyspaceEvents,
    Text,
    /// Any number of words, with one space between them.
    Words,
    /// A class of client and its three limits, any number of times.
    OutputLimits,
    /// A text that is no path.
    FileName,
    SaveRules,
    /// Any count of numbers from 0 to 100.
    Percentiles,
    ShutdownFlags,
    // Texts that go into a cluster's messages and into `nodes.conf`, where few characters are safe.
    HostName,
    /// A numeric address, or a host name that is no longer than one.
    AnnouncedAddress,
    NodeName,
  };

  Kind kind;
  std::int64_t min = 0;
  std::int64_t max = std::numeric_limits<std::int64_t>::max();
  /// In the order of the field's enumerators, with spaces between them.
  std::string_view choices;

  bool takesSeveralWords() const noexcept {
    return kind == Kind::Words || kind == Kind::OutputLimits || kind == Kind::SaveRules ||
           kind == Kind::Percentiles || kind == Kind::ShutdownFlags;
  }
  /// Whether a directive may have no value at all.
  bool mayBeBare() const noexcept { return kind == Kind::SaveRules || kind == Kind::Percentiles; }
  /// Whether a directive adds to those before it, unless it is empty.
  bool addsUp() const noexcept { return kind == Kind::SaveRules; }

  std::variant<OptionValue, BadValue> parse(std::string_view text) const;
  /// The one spelling that CONFIG GET gives. `parse` reads it back.
  std::string print(const OptionValue& value) const;
  /// For people, such as `1 to 500`.
  std::string describe() const;
};

/// A number of bytes, with or without a unit.
std::optional<std::int64_t> parseMemory(std::string_view text);

/// The runs of `text` between spaces.
std::vector<std::string> splitAtSpaces(std::string_view text);
std::string join(const std::vector<std::string>& texts, std::string_view separator);

/// How the rows of the option table spell their types.
namespace takes {

inline constexpr std::int64_t int32Max = std::numeric_limits<std::int32_t>::max();
inline constexpr std::int64_t int64Max = std::numeric_limits<std::int64_t>::max();

constexpr ValueType integer(std::int64_t min, std::int64_t max = int64Max) {
  return {ValueType::Kind::Integer, min, max};
}
constexpr ValueType clamped(std::int64_t min, std::int64_t max) {
  return {ValueType::Kind::Clamped, min, max};
}
constexpr ValueType octal(std::int64_t max) { return {ValueType::Kind::Octal, 0, max}; }
constexpr ValueType memoryFrom(std::int64_t min) { return {ValueType::Kind::Memory, min}; }
constexpr ValueType oneOf(std::string_view choices) {
  return {.kind = ValueType::Kind::Choice, .choices = choices};
}

inline constexpr ValueType yesOrNo{ValueType::Kind::Boolean};
inline constexpr ValueType count = integer(0);
inline constexpr ValueType portNumber = integer(0, 65535);
inline constexpr ValueType memory = memoryFrom(0);
inline constexpr ValueType memoryOrPercent{ValueType::Kind::MemoryOrPercent};
inline constexpr ValueType eventLetters{ValueType::Kind::KeyspaceEvents};
inline constexpr ValueType text{ValueType::Kind::Text};
inline constexpr ValueType words{ValueType::Kind::Words};
inline constexpr ValueType limitsByClass{ValueType::Kind::OutputLimits};
inline constexpr ValueType fileName{ValueType::Kind::FileName};
inline constexpr ValueType percentiles{ValueType::Kind::Percentiles};
inline constexpr ValueType saveRules{ValueType::Kind::SaveRules};
inline constexpr ValueType shutdownFlags{ValueType::Kind::ShutdownFlags};
inline constexpr ValueType hostName{ValueType::Kind::HostName};
inline constexpr ValueType announcedAddress{ValueType::Kind::AnnouncedAddress};
inline constexpr ValueType nodeName{ValueType::Kind::NodeName};

}  // namespace takes

}  // namespace dictum::server
