#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "commands/core/categories.hpp"
#include "commands/core/key_positions.hpp"
#include "commands/core/status.hpp"
#include "store/text/concat.hpp"

namespace dictum::commands {

class Call;

using Handler = Status (*)(Call&);

/// How many words a request has, its command's name included; if negative, at least that many.
struct Arity {
  int words;

  constexpr bool admits(std::size_t count) const noexcept {
    return words < 0 ? count >= static_cast<std::size_t>(-words) : count == static_cast<std::size_t>(words);
  }
};

/// A command's flags. COMMAND reports the first group, under Redis's names.
enum Flag : std::uint32_t {
  NoFlags = 0,
  Write = 1U << 0,
  ReadOnly = 1U << 1,
  /// May take more memory, and so is refused past `maxmemory` (`denyoom`).
  Grows = 1U << 2,
  Admin = 1U << 3,
  /// Belongs to pub/sub.
  Messaging = 1U << 4,
  NoScript = 1U << 5,
  Blocks = 1U << 6,
  WhileLoading = 1U << 7,
  WhileStale = 1U << 8,
  /// Takes constant or logarithmic time.
  Fast = 1U << 9,
  NoAuth = 1U << 10,
  NoMulti = 1U << 11,
  /// Runs while a script is taking too long.
  WhileBusy = 1U << 12,
  /// Runs a script, and so is shown to MONITOR before the commands that it calls, and not after it has run.
  RunsScript = 1U << 13,
  /// Its commands are in SLOWLOG one by one, and it is not.
  NoSlowLog = 1U << 14,

  /// Is not `Write`, yet may have effects.
  MayReplicate = 1U << 16,
  /// Is not `Fast` to Redis, yet so quick that the clock need not be read again after it.
  Brief = 1U << 17,
  /// Runs on a RESP2 connection that has subscriptions.
  WhileSubscribed = 1U << 18,
  /// Runs at once after MULTI, and is not queued.
  Immediate = 1U << 19,
  /// Is in the ACL category of that name without being `Admin`.
  Dangerous = 1U << 20,
  /// PING, which fails while the disk does, so that a health check notices.
  HealthCheck = 1U << 21,
  /// Changes its keys, although COMMAND and the ACL rules count them as read, as Redis's do.
  WritesReadKeys = 1U << 22,
};

/// The flags that exempt a command from an obstacle. A transaction has one only if all its commands have it.
inline constexpr std::uint32_t exemptions = WhileLoading | WhileStale;

/// The one declaration of a command. Dispatch, prefetch, COMMAND, HELP and the command reference all read it.
struct Command {
  /// In lower case. A subcommand is `container|name`.
  std::string_view name;
  /// Null for a container that does nothing by itself.
  Handler handler;
  Arity arity;
  std::uint32_t flags;
  KeyPositions keys;
  /// What follows the name: `key value [NX|XX] [EX seconds|KEEPTTL]`. Keywords are in capitals, `[a]` is
  /// optional, `<a|b>` is a choice that must be made, and `a b [a b ...]` repeats.
  std::string_view syntax;
  std::string_view summary;
  /// The ACL categories of its subject, where those are not its group's. The table fills in the group's, and
  /// adds those that follow from the flags.
  Categories categories = 0;

  constexpr bool has(std::uint32_t anyOf) const noexcept { return (flags & anyOf) != 0; }
};

inline std::string wrongArityError(const Command& command) {
  return store::concat("ERR wrong number of arguments for '", command.name, "' command");
}

enum class Group : std::uint8_t {
  String,
  Generic,
  Hash,
  Set,
  List,
  SortedSet,
  Bitmap,
  HyperLogLog,
  Geo,
  Stream,
  Transactions,
  PubSub,
  Scripting,
  Connection,
  Server,
};

struct CommandCounters {
  std::uint64_t calls = 0;
  /// How many more calls may run without a look at the clock. The `Meter` grants them.
  std::int64_t untimed = 0;
  std::uint64_t rejected = 0;
  std::uint64_t failed = 0;
};

/// How many rows the table has room for, subcommands included.
inline constexpr std::size_t mostCommands = 1024;

/// A command as the table holds it.
struct Registered : Command {
  bool isSubcommand() const noexcept { return nameWords == 2; }
  /// A subcommand's name without its container's.
  std::string_view ownName() const noexcept { return name.substr(name.find('|') + 1); }

  Group group;
  std::uint8_t nameWords;
  /// Its place in `CommandTable::all`.
  std::uint16_t index;
  /// The object whose `method` the handler is, if any.
  void* owner;
  std::vector<const Registered*> subcommands;
  /// Clients know it, or its container, by another name.
  mutable bool renamed = false;
  mutable CommandCounters counters;
};

/// A request's words with the command that they name; null if there is no such command.
struct Request {
  const Registered* command = nullptr;
  Names words;
  /// The bytes that it took as input, or 0 if that is not known.
  std::size_t length = 0;
};

}  // namespace dictum::commands
