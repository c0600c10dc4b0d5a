#include "server/config/option.hpp"

#include "store/text/concat.hpp"

namespace dictum::server {

std::string Option::get(const Settings& settings) const {
  if (works()) return type.print(backing.load(settings));
  const auto given = settings.ignoredValues.find(name());
  return given == settings.ignoredValues.end() ? std::string(backing.fallback) : given->second;
}

std::optional<std::string> Option::set(Settings& settings, std::string_view text) const {
  auto parsed = type.parse(text);
  if (auto* bad = std::get_if<BadValue>(&parsed))
    return bad->cause == notAFileName ? store::concat(name(), ' ', bad->cause) : std::move(bad->cause);
  auto& value = std::get<OptionValue>(parsed);
  if (works())
    backing.store(settings, std::move(value));
  else if (backing.support != Support::Overruled)
    settings.ignoredValues[name()] = type.print(value);
  return std::nullopt;
}

bool Option::asksForNothing(std::string_view text) const {
  const auto parsed = type.parse(text);
  const auto* value = std::get_if<OptionValue>(&parsed);
  if (!value) return false;
  const std::string printed = type.print(*value);
  return backing.anyValueIsMet || printed == backing.fallback || printed == backing.stockValue;
}

bool Option::refuses(const Settings& settings) const {
  return backing.support == Support::Refused && get(settings) != backing.fallback;
}

}  // namespace dictum::server
