#include "server/config/option.hpp"

#include "store/text/concat.hpp"

namespace dictum::server {

std::string Option::get(const Settings& settings) const {
  if (works()) return type.print(backing.load(settings));
  const auto given = settings.inert.find(name());
  return given == settings.inert.end() ? std::string(backing.fallback) : given->second;
}

std::optional<std::string> Option::set(Settings& settings, std::string_view text) const {
  auto parsed = type.parse(text);
  if (auto* bad = std::get_if<BadValue>(&parsed))
    return bad->cause == notAFileName ? store::concat(name(), ' ', bad->cause) : std::move(bad->cause);
  auto& value = std::get<OptionValue>(parsed);
  if (works())
    backing.store(settings, std::move(value));
  else if (backing.support != Support::Overruled)
    settings.inert[name()] = type.print(value);
  return std::nullopt;
}

bool Option::refuses(const Settings& settings) const {
  return backing.support == Support::Refused && get(settings) != backing.fallback;
}

}  // namespace dictum::server
