#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "server/config/output_limits_text.hpp"
#include "server/config/settings.hpp"
#include "server/config/snapshot_text.hpp"
#include "server/config/value_type.hpp"

namespace dictum::server {

enum class Support : std::uint8_t {
  /// Works, and CONFIG SET may change it.
  Live,
  /// Works, and is fixed once the server runs.
  AtStartUp,
  /// Has no effect, and no value of it asks for safety or durability. CONFIG GET gives back what was set.
  Ignored,
  /// Has no effect. CONFIG GET goes on giving the default, as it would mislead to report a limit that is not
  /// enforced.
  Overruled,
  /// Asks for safety or durability that the server does not give, so only a harmless value is accepted.
  Refused,
};

/// What stands behind an option: a field of `Settings`, or else a default alone.
struct Backing {
  Support support;
  OptionValue (*load)(const Settings&) = nullptr;
  void (*store)(Settings&, OptionValue) = nullptr;
  /// The default of an option that has no field.
  std::string_view fallback;
  /// The default of Redis or Valkey, where that differs from `fallback`.
  std::optional<std::string_view> stockValue;
  /// Whatever the value, clients get what it asks for or cannot tell the difference.
  bool anyValueIsMet = false;
  /// CONFIG SET takes it only where `enable-protected-configs` allows.
  bool isProtected = false;
  /// For one that is fixed at start-up: CONFIG SET takes it on a standalone server, as release 0.1.0 did.
  bool isFixedOnlyInACluster = false;
};

/// The one declaration of an option. The conf file, the flags, CONFIG and the option reference all read it.
struct Option {
  /// In lower case: its name, then any older ones, with spaces between them.
  std::string_view names;
  ValueType type;
  Backing backing;
  /// What it does; or, if it is refused or overruled, why.
  std::string_view description;

  constexpr std::string_view name() const noexcept { return names.substr(0, names.find(' ')); }
  constexpr bool works() const noexcept { return backing.load != nullptr; }

  std::string get(const Settings& settings) const;
  /// Returns the cause if `text` is no value of the type, and then changes nothing.
  [[nodiscard]] std::optional<std::string> set(Settings& settings, std::string_view text) const;
  /// For an option that has no effect: whether nothing is lost by that with this value, so no warning is due.
  bool asksForNothing(std::string_view text) const;
  /// Whether `settings` ask of this option what the server cannot give.
  bool refuses(const Settings& settings) const;
};

namespace detail {

template <class T, class Part>
  requires std::derived_from<Settings, Part>
auto& fieldOf(auto& settings, T Part::* member) {
  return settings.*member;
}

template <class T>
auto& fieldOf(auto& settings, T store::Limits::* member) {
  return settings.limits.*member;
}

template <auto Member>
OptionValue loadField(const Settings& settings) {
  const auto& field = fieldOf(settings, Member);
  using Field = std::remove_cvref_t<decltype(field)>;
  if constexpr (std::same_as<Field, std::string>)
    return field;
  else if constexpr (std::same_as<Field, std::vector<std::string>>)
    return join(field, " ");
  else if constexpr (std::same_as<Field, commands::OutputLimits>)
    return outputLimitsText(field);
  else if constexpr (std::same_as<Field, std::vector<SaveRule>>)
    return saveRulesText(field);
  else
    return static_cast<std::int64_t>(field);
}

template <auto Member>
void storeField(Settings& settings, OptionValue value) {
  auto& field = fieldOf(settings, Member);
  using Field = std::remove_cvref_t<decltype(field)>;
  if constexpr (std::same_as<Field, std::string>)
    field = std::get<std::string>(std::move(value));
  else if constexpr (std::same_as<Field, std::vector<std::string>>)
    field = splitAtSpaces(std::get<std::string>(value));
  else if constexpr (std::same_as<Field, commands::OutputLimits>)
    readOutputLimits(std::get<std::string>(value), field);
  else if constexpr (std::same_as<Field, std::vector<SaveRule>>)
    field = readSaveRules(std::get<std::string>(value)).value_or(Field());
  else
    field = static_cast<Field>(std::get<std::int64_t>(value));
}

}  // namespace detail

/// How the rows of the option table spell their backings. `Member` is of `Settings` or of its `limits`.
namespace backings {

template <auto Member>
inline constexpr Backing live{Support::Live, detail::loadField<Member>, detail::storeField<Member>};
template <auto Member>
inline constexpr Backing atStartUp{Support::AtStartUp, detail::loadField<Member>, detail::storeField<Member>};
template <auto Member>
inline constexpr Backing fixedInACluster{.support = Support::AtStartUp,
                                         .load = detail::loadField<Member>,
                                         .store = detail::storeField<Member>,
                                         .isFixedOnlyInACluster = true};

constexpr Backing ignored(std::string_view fallback = "") {
  return {.support = Support::Ignored, .fallback = fallback};
}
constexpr Backing ignored(std::string_view fallback, std::string_view stockValue) {
  return {.support = Support::Ignored, .fallback = fallback, .stockValue = stockValue};
}
constexpr Backing metAnyway(std::string_view fallback) {
  return {.support = Support::Ignored, .fallback = fallback, .anyValueIsMet = true};
}
constexpr Backing always(std::string_view value) {
  return {.support = Support::Overruled, .fallback = value};
}
constexpr Backing only(std::string_view value) { return {.support = Support::Refused, .fallback = value}; }
constexpr Backing protect(Backing backing) {
  backing.isProtected = true;
  return backing;
}

}  // namespace backings

}  // namespace dictum::server
