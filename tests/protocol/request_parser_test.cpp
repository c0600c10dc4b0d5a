#include "protocol/request_parser.hpp"

#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

namespace dictum::protocol {

namespace {

using namespace std::string_literals;
using Requests = std::vector<std::vector<std::string>>;
using Outcome = RequestParser::Outcome;

struct Parsed {
  Requests requests;
  std::string error;

  bool operator==(const Parsed&) const = default;
};

/// Parses `input` as it arrives `step` bytes at a time, each time from a copy that ends where the input does.
Parsed parseAll(std::string_view input, std::size_t step = SIZE_MAX) {
  RequestParser parser;
  Parsed parsed;
  std::size_t consumed = 0;
  for (std::size_t arrived = 0; arrived < input.size();) {
    arrived += std::min(step, input.size() - arrived);
    for (;;) {
      const std::vector<char> copy(input.data() + consumed, input.data() + arrived);
      ParsedWords words;
      const auto [outcome, length] = parser.parse({copy.data(), copy.size()}, 1000, words);
      if (outcome == Outcome::Malformed) return {parsed.requests, parser.error()};
      if (outcome == Outcome::Incomplete) break;
      parsed.requests.emplace_back(words.views.begin(), words.views.end());
      consumed += length;
    }
  }
  return parsed;
}

}  // namespace

TEST(RequestParser, RefusesAnArgumentTooLongForAKeyWhateverTheLimit) {
  ParsedWords words;
  EXPECT_EQ(RequestParser().parse("*1\r\n$2147483647\r\n", SIZE_MAX, words).outcome, Outcome::Incomplete);
  EXPECT_EQ(RequestParser().parse("*1\r\n$2147483648\r\n", SIZE_MAX, words).outcome, Outcome::Malformed);
}

TEST(RequestParser, ReadsArraysAndInlineRequestsSplitAnywhere) {
  const std::string input = "*3\r\n$3\r\nSET\r\n$0\r\n\r\n$4\r\n\r\n\0\xff\r\n"s + "*0\r\n*-1\r\n\r\n\n" +
                            "GET 'a b' \"\\x41\\n\"\nPING\r\n*1\r\n$120\r\n" + std::string(120, 'x') + "\r\n";
  const Requests expected = {{"SET", "", "\r\n\0\xff"s}, {}, {}, {}, {}, {"GET", "a b", "A\n"}, {"PING"},
                             {std::string(120, 'x')}};
  for (std::size_t step = 1; step <= input.size(); ++step)
    ASSERT_EQ(parseAll(input, step), Parsed{expected}) << step;
}

TEST(RequestParser, NamesWhatIsMalformed) {
  const std::string endless(70'000, '1');
  const std::pair<std::string, std::string> cases[] = {
      {"*x\r\n", "invalid multibulk length"},
      {"*\r\n", "invalid multibulk length"},
      {"*01\r\n", "invalid multibulk length"},
      {"*2147483648\r\n", "invalid multibulk length"},
      {"*1\r\n+OK\r\n", "expected '$', got '+'"},
      {"*1\r\n$-1\r\n", "invalid bulk length"},
      {"*1\r\n$1001\r\n", "invalid bulk length"},
      {"*1\r\n$99999999999999999999\r\n", "invalid bulk length"},
      {"*1\r\n$1\r\nabc\r\n", "invalid CRLF in request"},
      {"GET \"a\n", "unbalanced quotes in request"},
      {"GET 'a'b\n", "unbalanced quotes in request"},
      {endless, "too big inline request"},
      {"*" + endless, "too big mbulk count string"},
      {"*1\r\n$" + endless, "too big bulk count string"},
  };
  for (const auto& [input, cause] : cases)
    for (const std::size_t step : {SIZE_MAX, 1 + input.size() / 50})
      EXPECT_EQ(parseAll(input, step).error, "ERR Protocol error: " + cause) << input.substr(0, 30);
}

TEST(RequestParser, AnIncompleteRequestLeavesNoWords) {
  ParsedWords words;
  EXPECT_EQ(RequestParser().parse("*2000000000\r\n$1\r\na\r\n$5", 1000, words).outcome, Outcome::Incomplete);
  EXPECT_TRUE(words.views.empty());
}

TEST(RequestParser, DamagedInputReadsTheSameWholeAndByteByByte) {
  std::mt19937 random(1);
  const std::string_view alphabet = "*$\r\n-019 \"\\a";
  for (int round = 0; round < 2000; ++round) {
    std::string input = "*2\r\n$3\r\nGET\r\n$11\r\nhello world\r\nECHO \"a\\x20b\"\r\n*1\r\n$4\r\nPING\r\n";
    for (int fault = 0; fault < 2; ++fault)
      input[random() % input.size()] = alphabet[random() % alphabet.size()];
    ASSERT_EQ(parseAll(input, 1), parseAll(input)) << input;
  }
}

}  // namespace dictum::protocol
