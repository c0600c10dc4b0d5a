#include "store/rdb/omissions.hpp"

#include <cstddef>

#include "store/rdb/refusal.hpp"
#include "store/text/concat.hpp"

namespace dictum::store::rdb {

namespace {

constexpr std::uint64_t mostNamedOmissions = 100;

/// On one line of printable ASCII, as `redis-cli` reads it back. A long name is cut short.
std::string quotedKey(std::string_view key) {
  constexpr std::size_t longest = 200;
  constexpr std::string_view hex = "0123456789abcdef";
  std::string text = "\"";
  for (const char letter : key.substr(0, longest)) {
    const auto byte = static_cast<unsigned char>(letter);
    if (byte < ' ' || byte > '~' || byte == '"' || byte == '\\')
      text += {'\\', 'x', hex[byte >> 4], hex[byte & 15]};
    else
      text += letter;
  }
  return text + (key.size() > longest ? "\"..." : "\"");
}

}  // namespace

void Omissions::moduleSection(std::string_view typeName) {
  if (++sections_ <= mostNamedOmissions)
    warn(concat("Skipped the auxiliary data of the module type ", typeName, ", as Dictum has no modules"));
}

void Omissions::unsupportedKey(int database, std::string_view key, std::string_view what) {
  const auto fact = [&] {
    return concat("key ", hidesKeyNames_ ? "*redacted*" : quotedKey(key), " in database ", database, " has ",
                  what, ", which Dictum lacks");
  };
  if (!skipsUnsupportedKeys_)
    refuse("the ", fact(),
           ". Delete such keys on the server that wrote the data, or set rdb-skip-unsupported-keys to yes to "
           "load the rest without them");
  if (++keys_ <= mostNamedOmissions) warn(concat("The ", fact(), ". It is skipped"));
}

void Omissions::reportTotals() const {
  if (keys_ > 0)
    warn(concat("Keys skipped because rdb-skip-unsupported-keys is yes: ", keys_,
                ". The next save or AOF rewrite will not have them"));
  if (keysWithoutMetadata_ > 0)
    warn(concat("Keys loaded without the optional metadata that a module had attached: ",
                keysWithoutMetadata_));
}

void Omissions::warn(const std::string& sentence) const {
  if (warn_) warn_(sentence);
}

}  // namespace dictum::store::rdb
