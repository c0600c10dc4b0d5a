#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <deque>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "commands/core/command.hpp"
#include "dict/map.hpp"

namespace dictum::commands {

class CommandTable {
 public:
  /// Adds rows that outlive the table, and a HELP for each container that brings none. A container comes
  /// before its subcommands. `owner` is the object for the rows whose handler is a `method`.
  void add(Group group, std::span<const Command> rows, void* owner = nullptr);

  /// `listener` is called after each later `add`.
  void onGrowth(std::function<void()> listener) { onGrowth_ = std::move(listener); }

  /// Makes a command answer to `newName` alone, or to nothing if that is empty. `name` must be found and be
  /// no subcommand, and `newName` must not be found. Call it before the first request.
  void rename(std::string_view name, std::string_view newName);

  /// By full name in any letter case, such as `get` or `CLIENT|id`.
  const Registered* find(std::string_view name) const noexcept;
  /// The command or subcommand that a request of at least one word names.
  const Registered* resolve(Words words) const noexcept {
    const std::uint64_t spelling = packed(words[0]);
    const Spelling& known = spellings_[slotOf(spelling)];
    if (known.packed == spelling) [[likely]]
      return known.command;
    return resolveAnew(words, spelling);
  }

  /// The same for a command that has been renamed, by the name in its row.
  const Registered* resolveHidden(Words words) const noexcept;

  /// Subcommands too, in the order that they were added.
  const std::deque<Registered>& all() const noexcept { return commands_; }

 private:
  struct Spelling {
    std::uint64_t packed = 0;
    const Registered* command = nullptr;
  };
  static constexpr std::uint64_t unpackable = ~std::uint64_t{0};

  /// A name of one to seven bytes and its size, as a number that no other name gives.
  static std::uint64_t packed(std::string_view name) noexcept {
    const std::size_t size = name.size();
    if (size == 0 || size > 7) return unpackable;
    const auto load = [name]<class Word>(std::size_t at, Word word) {
      std::memcpy(&word, name.data() + at, sizeof word);
      return std::uint64_t{word};
    };
    constexpr std::uint8_t one = 0;
    constexpr std::uint32_t four = 0;
    const std::uint64_t bytes = size >= 4
                                    ? load(0, four) | load(size - 4, four) << 8 * (size - 4)
                                    : load(0, one) | load(size / 2, one) << 8 | load(size - 1, one) << 16;
    return bytes | std::uint64_t{size} << 56;
  }
  static std::size_t slotOf(std::uint64_t spelling) noexcept { return spelling * 0x9e3779b97f4a7c15 >> 58; }

  [[gnu::noinline]] const Registered* resolveAnew(Words words, std::uint64_t spelling) const noexcept;
  Registered& addOne(Group group, const Command& row, void* owner);
  void addName(std::string_view name, Registered& command);

  std::deque<Registered> commands_;
  /// The names that no row holds.
  std::deque<std::string> madeNames_;
  std::size_t longestName_ = 0;
  std::vector<const Registered*> renamed_;
  Map<std::string_view, Registered*, CaselessHash, CaselessEqual> byName_;
  /// The short names of commands without subcommands, as they were spelt lately.
  mutable std::array<Spelling, 64> spellings_{};
  std::function<void()> onGrowth_ = [] {};
};

}  // namespace dictum::commands
