#include "commands/streams/ids.hpp"

#include <algorithm>
#include <charconv>
#include <cstddef>

#include "commands/streams/errors.hpp"

namespace dictum::commands::streams {

namespace {

constexpr std::size_t longestId = 127;

/// Unlike other integers, these may start with space, a plus sign or zeros.
std::optional<std::uint64_t> parseIdPart(Bytes text) noexcept {
  while (!text.empty() && (text[0] == ' ' || (text[0] >= '\t' && text[0] <= '\r'))) text.remove_prefix(1);
  if (text.starts_with('+')) text.remove_prefix(1);
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

std::optional<StreamId> parseIdParts(Bytes text, std::uint64_t missingSequence) noexcept {
  if (text.size() > longestId) return std::nullopt;
  const std::size_t dash = text.find('-');
  const auto millis = parseIdPart(text.substr(0, dash));
  const auto sequence = dash == Bytes::npos ? missingSequence : parseIdPart(text.substr(dash + 1));
  if (!millis || !sequence) return std::nullopt;
  return StreamId{*millis, *sequence};
}

std::optional<StreamId> parseBound(Bytes text, std::uint64_t missingSequence) noexcept {
  if (text == "-") return StreamId::min();
  if (text == "+") return StreamId::max();
  return parseIdParts(text, missingSequence);
}

StreamId rangeBound(Arguments& args, Bytes text, std::uint64_t missingSequence,
                    std::optional<StreamId> (StreamId::*stepInward)() const, Error nothingInward) {
  const bool open = text.starts_with('(');
  auto id = open ? parseIdParts(text.substr(1), missingSequence) : parseBound(text, missingSequence);
  if (!id) args.fail(errors::invalidStreamId);
  if (id && open) id = (*id.*stepInward)();
  if (!id) args.fail(nothingInward);
  return id.value_or(StreamId());
}

}  // namespace

std::optional<StreamId> parseId(Bytes text) noexcept { return parseIdParts(text, 0); }

std::optional<StreamId> parseIdOrExtreme(Bytes text) noexcept { return parseBound(text, 0); }

bool allAreIds(Words words) noexcept {
  return std::ranges::all_of(words, [](Bytes word) { return parseId(word).has_value(); });
}

std::optional<std::vector<StreamId>> parseIds(Words words) {
  std::vector<StreamId> ids;
  ids.reserve(words.size());
  for (const Bytes word : words) {
    const auto id = parseId(word);
    if (!id) return std::nullopt;
    ids.push_back(*id);
  }
  return ids;
}

StreamId readId(Arguments& args) { return args.readWith(parseId, errors::invalidStreamId); }

StreamId rangeStart(Arguments& args, Bytes text) {
  return rangeBound(args, text, 0, &StreamId::next, errors::invalidIntervalStart);
}

StreamId rangeEnd(Arguments& args, Bytes text) {
  return rangeBound(args, text, StreamId::maxPart, &StreamId::previous, errors::invalidIntervalEnd);
}

std::optional<RequestedId> parseRequestedId(Bytes text) noexcept {
  if (text == "*") return RequestedId();
  if (text.ends_with("-*") && text.size() <= longestId) {
    const auto millis = parseIdPart(text.substr(0, text.size() - 2));
    return millis ? std::optional(RequestedId{millis}) : std::nullopt;
  }
  const auto id = parseId(text);
  return id ? std::optional(RequestedId{id->millis, id->sequence}) : std::nullopt;
}

}  // namespace dictum::commands::streams
