// A connection's bytes give the same requests and the same error however they are cut up on their way.

#include <algorithm>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "protocol/request_parser.hpp"
#include "tests/fuzz/support/target.hpp"

namespace dictum::fuzz {

namespace {

using Outcome = protocol::RequestParser::Outcome;

constexpr std::size_t maxBulkBytes = 200;

struct Parsed {
  std::vector<std::vector<std::string>> requests;
  std::size_t consumed = 0;
  std::string error;

  bool operator==(const Parsed&) const = default;
};

Parsed parseInPieces(std::string_view input, const std::function<std::size_t()>& nextPiece) {
  protocol::RequestParser parser;
  Parsed parsed;
  for (std::size_t arrived = 0; arrived < input.size();) {
    arrived += std::min(nextPiece(), input.size() - arrived);
    // A copy ends with what has arrived, and lies elsewhere each time.
    const std::vector<char> copy(input.data() + parsed.consumed, input.data() + arrived);
    for (std::string_view rest(copy.data(), copy.size());;) {
      protocol::ParsedWords words;
      const auto [outcome, length] = parser.parse(rest, maxBulkBytes, words);
      check(outcome == Outcome::Complete || words.views.empty(), "words are left of no request");
      if (outcome == Outcome::Malformed) return {parsed.requests, parsed.consumed, parser.error()};
      if (outcome == Outcome::Incomplete) break;
      check(length > 0 && length <= rest.size(), "a request's length is not within the input");
      parsed.requests.emplace_back(words.views.begin(), words.views.end());
      parsed.consumed += length;
      rest.remove_prefix(length);
    }
  }
  return parsed;
}

}  // namespace

void tryInput(std::string_view input) {
  const Parsed whole = parseInPieces(input, [&] { return input.size(); });
  check(parseInPieces(input, [] { return 1; }) == whole, "it reads differently a byte at a time");
  std::minstd_rand random(std::hash<std::string_view>()(input));
  check(parseInPieces(input, [&] { return 1 + random() % 24; }) == whole, "it reads differently in pieces");
}

}  // namespace dictum::fuzz
