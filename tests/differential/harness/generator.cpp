#include "tests/differential/harness/generator.hpp"

#include <cstdlib>
#include <stdexcept>

namespace dictum::test {

namespace {

using namespace std::string_literals;

const Words oddWords = {
    "", "nonsense", "0", "1", "-1", "1.5", "007", " 1", "nan", "inf", "99999999999999999999"};

std::map<std::string, Words> basicVocabulary() {
  Words members = {"", "\0\xff\r\n"s, "-5", "70000", "5000000000", "007", std::string(70, 'w')};
  for (int i = 0; i < 12; ++i) members.insert(members.end(), {std::to_string(i), 'm' + std::to_string(i)});
  return {
      {"key", {"a", "b", "c", "d", "", "k\0\r\n\xfe"s}},
      {"value",
       {"", "x", "hello world", "7", "-12", "3.25", "1e3", "9223372036854775807", "\0\x01\xff"s,
        std::string(50, 'v'), std::string(600, 'w')}},
      {"member", members},
      {"integer", {"0", "1", "-1", "5", "-70", "1000", "9223372036854775807", "-9223372036854775808"}},
      {"index",
       {"0", "0", "1", "2", "3", "7", "100", "-1", "-1", "-2", "-3", "-8", "-100", "9223372036854775807",
        "-9223372036854775808"}},
      {"count", {"0", "1", "1", "2", "3", "10", "100", "-1", "-4"}},
      {"float", {"0", "1", "-1", "0.5", "2.25", "-7.125", "0.1", "1e3", "1e-3", "+3", "inf", "-inf"}},
  };
}

/// Where `text` has one of `wanted` outside any brackets; its size if nowhere.
std::size_t findOutsideGroups(std::string_view text, std::string_view wanted) {
  int depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (depth == 0 && wanted.find(text[at]) != std::string_view::npos) return at;
    if (text[at] == '[' || text[at] == '(' || text[at] == '{') ++depth;
    if (text[at] == ']' || text[at] == ')' || text[at] == '}') --depth;
  }
  return text.size();
}

std::uint64_t chosenSeed() {
  const char* seed = std::getenv("DICTUM_SEED");
  return seed ? std::stoull(seed) : 0;
}

}  // namespace

Generator::Generator(const Scenario& scenario, std::uint64_t run)
    : scenario_(scenario), vocabulary_(scenario.vocabulary), random_(chosenSeed() * 16 + run) {
  vocabulary_.merge(basicVocabulary());
}

Words Generator::next() {
  for (;;) {
    Words words = expand(pick(scenario_.patterns));
    if (words.size() > 1 && below(8) == 0) damage(words);
    if (!scenario_.avoids || !scenario_.avoids(words)) return words;
  }
}

Words Generator::expand(std::string_view pattern) {
  Words words;
  expandInto(pattern, words);
  return words;
}

void Generator::expandInto(std::string_view pattern, Words& words) {
  while (!pattern.empty()) {
    const std::string_view token = pattern.substr(0, findOutsideGroups(pattern, " "));
    pattern.remove_prefix(std::min(pattern.size(), token.size() + 1));
    if (token.empty()) continue;
    const std::string_view inside = token.substr(1, token.size() - 2);
    if (token.front() == '[' || token.front() == '(' || token.front() == '{') {
      expandGroup(token.front(), inside, words);
    } else if (token.front() == '<') {
      const auto entry = vocabulary_.find(std::string(inside));
      if (entry == vocabulary_.end())
        throw std::invalid_argument("not in the vocabulary: " + std::string(token));
      for (const std::string& word :
           inside.ends_with("...") ? wordsOf(pick(entry->second)) : Words{pick(entry->second)})
        words.push_back(word);
    } else {
      words.emplace_back(token);
    }
  }
}

void Generator::expandGroup(char opener, std::string_view inside, Words& words) {
  std::vector<std::string_view> choices;
  for (std::size_t end = 0; end <= inside.size();) {
    const std::size_t length = findOutsideGroups(inside.substr(end), "|");
    choices.emplace_back(inside.substr(end, length));
    end += length + 1;
  }
  std::size_t times = opener == '[' ? below(2) : 1;
  if (opener == '{') times += below(below(10) == 0 ? 40 : 3);
  while (times-- > 0) expandInto(choices[below(choices.size())], words);
}

void Generator::damage(Words& words) {
  const auto victim = words.begin() + static_cast<std::ptrdiff_t>(1 + below(words.size() - 1));
  switch (below(4)) {
    case 0: words.erase(victim); break;
    case 1: words.insert(victim, std::string(*victim)); break;
    case 2: words.push_back(pick(oddWords)); break;
    default: *victim = pick(oddWords);
  }
}

}  // namespace dictum::test
