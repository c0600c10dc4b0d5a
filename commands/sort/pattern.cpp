#include "commands/sort/pattern.hpp"

#include "store/types/hash/field_expiry.hpp"
#include "store/types/string.hpp"

namespace dictum::commands::sort {

Pattern::Pattern(std::string_view text) noexcept {
  constexpr std::string_view arrow = "->";
  if (text == "#") kind_ = Kind::Element;
  const std::size_t star = text.find('*');
  if (star == std::string_view::npos) return;

  kind_ = Kind::Keys;
  prefix_ = text.substr(0, star);
  suffix_ = text.substr(star + 1);
  const std::size_t keyEnd = suffix_.find(arrow);
  if (keyEnd == std::string_view::npos) return;
  field_ = suffix_.substr(keyEnd + arrow.size());
  if (!field_.empty()) suffix_ = suffix_.substr(0, keyEnd);
}

std::optional<std::string_view> Pattern::lookUp(store::Database& database, std::string_view element) {
  if (kind_ == Kind::Nothing) return std::nullopt;
  if (kind_ == Kind::Element) return element;

  key_.assign(prefix_).append(element).append(suffix_);
  if (field_.empty()) {
    const auto string = database.read<store::String>(key_);
    return string ? string->textIfExists() : std::nullopt;
  }
  return store::readFieldForEffect(database, key_, field_);
}

}  // namespace dictum::commands::sort
