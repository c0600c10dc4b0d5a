#include "commands/core/scan_options.hpp"

#include <charconv>

#include "store/text/glob.hpp"

namespace dictum::commands {

namespace {

constexpr Error misplacedNoValues{"ERR NOVALUES option can only be used in HSCAN"};

}  // namespace

ScanOptions ScanOptions::read(Arguments& args, bool withType, std::string_view namesOnlyKeyword) {
  ScanOptions options;
  while (!args.done()) {
    if (args.accept("count", 1))
      options.count = args.readInteger(1, maxInteger, errors::syntax, errors::notInteger);
    else if (args.accept("match", 1))
      options.pattern = args.read<Bytes>();
    else if (withType && args.accept("type", 1))
      options.type = args.read<Bytes>();
    else if (!namesOnlyKeyword.empty() && args.accept(namesOnlyKeyword))
      options.namesOnly = true;
    else
      args.fail(isKeyword(args.peek(), "novalues") ? misplacedNoValues : errors::syntax);
  }
  return options;
}

bool ScanOptions::matches(std::string_view name) const noexcept {
  return !pattern || store::globMatches(*pattern, name);
}

Cursor readCursor(Arguments& args) {
  // As C's `strtoul` has it: a sign is allowed, a negative number wraps around, and no text at all is 0.
  return args.readWith(
      [](std::string_view text) -> std::optional<Cursor> {
        if (text.empty()) return 0;
        const bool negative = text.starts_with('-');
        if (negative || text.starts_with('+')) text.remove_prefix(1);
        Cursor cursor = 0;
        const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), cursor);
        if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
        return negative ? 0 - cursor : cursor;
      },
      errors::invalidCursor);
}

protocol::Replied finishPage(protocol::Reply& reply, protocol::Reply::Mark start, Cursor next,
                             std::size_t items) {
  return reply.prepend(start, [&] {
    reply.array(2);
    reply.bulkNumber(next);
    reply.array(items);
  });
}

}  // namespace dictum::commands
