#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "commands/core/arguments.hpp"
#include "store/types/stream/id.hpp"

/// Parsing entry IDs and ranges from arguments.
namespace dictum::commands::streams {

using store::IdRange;
using store::IdText;
using store::StreamId;

/// `millis-sequence`, or `millis` alone for `millis-0`.
std::optional<StreamId> parseId(Bytes text) noexcept;
/// The same, or `-` and `+` for the least and the greatest.
std::optional<StreamId> parseIdOrExtreme(Bytes text) noexcept;
bool allAreIds(Words words) noexcept;
/// Nothing if any word is not an ID.
std::optional<std::vector<StreamId>> parseIds(Words words);

StreamId readId(Arguments& args);

/// These read an end of a range from `text`, and report to `args` what is wrong with it. A `(` before an ID
/// leaves that ID out, and a time alone takes in all its entries.
StreamId rangeStart(Arguments& args, Bytes text);
StreamId rangeEnd(Arguments& args, Bytes text);

/// The ID for a new entry. What is missing is for the server to choose.
struct RequestedId {
  std::optional<std::uint64_t> millis;
  std::optional<std::uint64_t> sequence;
};

/// An ID, `millis-*` or `*`.
std::optional<RequestedId> parseRequestedId(Bytes text) noexcept;

}  // namespace dictum::commands::streams
