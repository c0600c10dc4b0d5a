#pragma once

#include <concepts>
#include <cstddef>
#include <optional>
#include <string_view>

#include "commands/core/arguments.hpp"
#include "dict/cursor.hpp"
#include "protocol/reply.hpp"

namespace dictum::commands {

/// What SCAN and its kin take after the cursor.
struct ScanOptions {
  /// Reads all the arguments that are left. TYPE is one only if `withType`. `namesOnlyKeyword`, unless it
  /// is empty, is the option that leaves out the values, such as NOVALUES.
  static ScanOptions read(Arguments& args, bool withType = false, std::string_view namesOnlyKeyword = "");

  bool matches(std::string_view name) const noexcept;

  std::optional<std::string_view> pattern;
  std::optional<std::string_view> type;
  std::size_t count = 10;
  bool namesOnly = false;
};

Cursor readCursor(Arguments& args);

/// Makes a page of a scan out of the `items` that have been written since `start`.
protocol::Replied finishPage(protocol::Reply& reply, protocol::Reply::Mark start, Cursor next,
                             std::size_t items);

/// Writes one page of a scan: the next cursor, and an array of what `add` is given.
class ScanPage {
 public:
  /// About how many entries one step of a dict's scan reports.
  static constexpr std::size_t entriesPerStep = 4;

  ScanPage(protocol::Reply& reply, const ScanOptions& options) noexcept : reply_(reply), options_(options) {}

  /// Calls `step` with one cursor after another, each the result of the last, until the page is full or the
  /// pass is over.
  protocol::Replied fill(Cursor cursor, std::invocable<Cursor> auto step) {
    const auto start = reply_.mark();
    // Passing an empty bucket costs a small part of reporting an entry, and spares the client an empty page.
    constexpr std::size_t stepsPerEntry = 1024;
    std::size_t steps = 0;
    do {
      cursor = step(cursor);
    } while (cursor != 0 && seen_ < options_.count && ++steps / stepsPerEntry < options_.count);
    return finishPage(reply_, start, cursor, written_);
  }

  /// Counts an entry, and writes it with its `values` if its name matches.
  void add(std::string_view name, std::convertible_to<std::string_view> auto... values) {
    ++seen_;
    if (!options_.matches(name)) return;
    reply_.bulk(name);
    ++written_;
    if (options_.namesOnly) return;
    (reply_.bulk(values), ...);
    written_ += sizeof...(values);
  }
  /// Counts an entry that the caller leaves out.
  void skip() noexcept { ++seen_; }

 private:
  protocol::Reply& reply_;
  const ScanOptions& options_;
  std::size_t seen_ = 0;
  std::size_t written_ = 0;
};

}  // namespace dictum::commands
