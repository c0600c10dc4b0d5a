#pragma once

#include <algorithm>
#include <string_view>

#include "commands/core/call.hpp"
#include "commands/core/scan_options.hpp"

namespace dictum::commands {

/// All of HSCAN, SSCAN or ZSCAN. `add` is given the page and one member, as the collection's scan reports it.
/// `namesOnlyKeyword` is the option that leaves out the values, if the command has one.
template <class Collection>
Status scanCollection(Call& call, auto add, std::string_view namesOnlyKeyword = "") {
  const auto key = call.args.read<Key>();
  const Cursor start = readCursor(call.args);
  if (call.args.failed()) return call.args.error();

  const auto collection = call.db.read<Collection>(key);
  if (!collection) return collection.error();
  // A missing key gives an empty page, however wrong the options are.
  const ScanOptions options =
      collection->exists() ? ScanOptions::read(call.args, false, namesOnlyKeyword) : ScanOptions();
  if (call.args.failed()) return call.args.error();

  if (call.isLong(*collection, std::min(options.count, collection->size()))) return call.runAsJob();

  call.promise(ReplyType::Array);
  ScanPage page(call.reply, options);
  const auto visit = [&](auto... parts) { add(page, parts...); };
  const auto skip = [&] { page.skip(); };
  return page.fill(start, [&](Cursor cursor) {
    call.pace(ScanPage::entriesPerStep);
    // A hash also reports the expired fields that it passes, so that COUNT bounds the work.
    if constexpr (requires { collection->scan(cursor, visit, skip); })
      return collection->scan(cursor, visit, skip);
    else
      return collection->scan(cursor, visit);
  });
}

}  // namespace dictum::commands
