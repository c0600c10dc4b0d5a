#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "commands/core/command.hpp"
#include "store/text/glob.hpp"

namespace dictum::commands {

class CommandTable;

/// A glob for keys or channels. The two usual kinds, `name` and `prefix*`, cost one comparison.
class AclPattern {
 public:
  explicit AclPattern(std::string_view text);

  const std::string& text() const noexcept { return text_; }
  /// What stands before the star, if the pattern is `prefix*`.
  std::optional<std::string> prefix() const {
    return rest_ == Rest::Anything ? std::optional(text_.substr(0, literalSize_)) : std::nullopt;
  }
  bool matches(std::string_view name) const noexcept {
    if (!name.starts_with(std::string_view(text_.data(), literalSize_))) return false;
    if (rest_ == Rest::Anything) return true;
    if (rest_ == Rest::Nothing) return name.size() == literalSize_;
    return store::globMatches(text_, name);
  }

 private:
  /// What may follow the literal bytes at the pattern's start.
  enum class Rest : std::uint8_t { Nothing, Anything, Glob };

  std::string text_;
  std::size_t literalSize_;
  Rest rest_ = Rest::Glob;
};

/// What may be done to a key: ACL's `%R` and `%W`.
using KeyRights = std::uint8_t;
inline constexpr KeyRights mayRead = 1;
inline constexpr KeyRights mayWrite = 2;
inline constexpr KeyRights mayReadAndWrite = mayRead | mayWrite;

struct KeyPattern {
  AclPattern pattern;
  KeyRights rights;
};

/// Why a user may not do something, if it may not.
struct Denial {
  /// Where all of a user's selectors deny a request, the reason that comes last here is reported.
  enum class Reason : std::uint8_t { None, Database, Command, KeyName, Channel, Password, Certificate };

  Reason reason = Reason::None;
  /// The word of the request that names the key, channel or database. 0 if there is none.
  std::uint32_t position = 0;

  explicit operator bool() const noexcept { return reason != Reason::None; }
};

/// The database in which a request would run, and how many there are.
struct DatabaseChoice {
  int selected;
  int count;
};

/// One set of ACL permissions. A request must be allowed as a whole by one selector.
///
/// Invariants:
/// - `keys` is empty if `allKeys` is set, and `channels` if `allChannels` is. Neither has a pattern twice.
/// - For a user that clients can log in as, `commands` and `firstArguments` are what `commandRules` come to,
///   and `prepareShortcut` has run since the last change.
/// - `check` allows whatever `allowsByShortcut` does.
struct Selector {
  /// For a request of the right arity.
  Denial check(const Request& request, DatabaseChoice database) const;
  /// The usual case in a few instructions: a command with one key, which matches a `~prefix*`. If this is
  /// false, ask `check`.
  bool allowsByShortcut(const Request& request) const noexcept {
    if (!oneKeyCommands_[request.command->index]) return false;
    // NOLINTNEXTLINE(readability-use-anyofallof): GCC unrolls that, which is slower for one or two patterns
    for (const std::string& prefix : prefixes_)
      if (request.words.words()[1].starts_with(prefix)) return true;
    return false;
  }
  void prepareShortcut(const CommandTable& table);
  /// A subscription to a pattern needs that very pattern.
  bool allowsChannel(std::string_view channel, bool isPattern) const noexcept;
  bool readsAllKeys() const noexcept;
  bool allowsEverything() const noexcept { return allKeys && allChannels && !databases && commands.all(); }

  /// By `Registered::index`.
  std::bitset<mostCommands> commands;
  /// The commands that are allowed only with some first argument.
  std::vector<std::pair<const Registered*, std::string>> firstArguments;

  bool allKeys = false;
  bool allChannels = false;
  std::vector<KeyPattern> keys;
  std::vector<AclPattern> channels;
  /// None if all are allowed.
  std::optional<std::set<int>> databases;
  /// In lower case, such as `+get` or `-@admin`. The first is `+@all` or `-@all`, and later ones override
  /// earlier ones.
  std::vector<std::string> commandRules = {"-@all"};

 private:
  /// The allowed commands whose one key is their first argument. None if databases are restricted.
  std::bitset<mostCommands> oneKeyCommands_;
  /// Of the keys that may be both read and written.
  std::vector<std::string> prefixes_;
};

}  // namespace dictum::commands
