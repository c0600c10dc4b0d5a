// Any text, once quoted, is one word of an inline request; and any line's words survive being quoted.

#include <algorithm>
#include <string>
#include <vector>

#include "protocol/request_parser.hpp"
#include "protocol/words.hpp"
#include "tests/fuzz/support/target.hpp"

namespace dictum::fuzz {

namespace {

void checkReadsBack(const std::vector<std::string>& words) {
  std::string line;
  for (const std::string& word : words) line += protocol::quoted(word) + ' ';
  check(std::ranges::all_of(line, [](char letter) { return letter >= ' ' && letter <= '~'; }),
        "a quoted word is not printable");
  if (line.size() > protocol::RequestParser::maxLineBytes) return;

  line += "\r\n";
  protocol::ParsedWords parsed;
  check(protocol::RequestParser().parse(line, 0, parsed).length == line.size(),
        "the line is not one request");
  check(std::ranges::equal(parsed.views, words), "the words do not read back");
}

}  // namespace

void tryInput(std::string_view input) {
  checkReadsBack({std::string(input)});
  if (const auto words = protocol::splitWords(input)) checkReadsBack(*words);
}

}  // namespace dictum::fuzz
