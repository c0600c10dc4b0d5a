#include "tests/fuzz/support/request_writer.hpp"

#include <algorithm>
#include <string_view>

#include "protocol/words.hpp"
#include "store/text/concat.hpp"

namespace dictum::fuzz {

namespace {

using commands::introspection::Argument;

/// The words that suit an argument with one of these in its name. The first row that fits counts.
struct Vocabulary {
  std::string_view names;
  std::string_view words;
};

constexpr Vocabulary vocabularies[] = {
    {"numkeys", "1 1 2 2 0"},
    {"unix-time-seconds", "1 1700000001 1800000000"},
    {"unix-time-milliseconds", "1 1700000000200 1800000000000"},
    {"timeout seconds idle", "0 1 10 100"},
    {"longitude latitude", "0 13.36 13.37 38.1 -85.05112878 85.05112878 180 -180"},
    {"radius width height", "0 1 200 20000 1e9"},
    {"encoding", "u1 i1 u8 i16 u63 i64"},
    {"pattern", "* a* ?1 [a-c] # string* hash*->a nosort __key*"},
    {"function-code",
     R"lua("#!lua name=a\nredis.register_function('a', function(keys) return keys end)")lua"},
    {"script", R"lua("return {KEYS, ARGV}" "return redis.call(unpack(ARGV))" "while true do end"
                     "redis.call('SET', KEYS[1], 1) return redis.pcall('SPOP', KEYS[2])")lua"},
    {"group consumer channel function name", "a b"},
    {"member field element pivot value message", "a b c d e f 1 2 -3 70000 5000000000 1.5 x^20 y^600"},
    {"score increment weight", "0 1 2 -1 1.5 inf -inf"},
    {"min-match", "0 2"},
    {"min max", "-inf +inf 0 (1 2 - + [a (c"},
};
constexpr std::string_view streamIds = "0 1 2 3-1 4-* 1700000000100 - + $ > (1";
constexpr std::string_view smallNumbers = "0 0 1 1 2 3 10 -1 -1 -2 100";
constexpr std::string_view oddWords =
    R"("" "\r\n" "\x00" -0 +1 01 nan inf 1e308 4.9e-324 0x10 ( [ * #1 z^9000 255 65536 2147483647 2147483648
       -2147483649 4294967296 4611686018427387904 9223372036854775807 -9223372036854775807
       -9223372036854775808 18446744073709551615 18446744073709551615-18446744073709551615)";

/// In the order of `commands::Group`, so that a command mostly finds a value of its own type.
constexpr std::string_view keyStems[] = {"string", "",       "hash", "set", "list",
                                         "zset",   "string", "hll",  "geo", "stream"};

std::string oneOf(std::string_view words, Random& random) {
  const std::string word = pick(protocol::splitWords(words).value(), random);
  const std::string inQuotes = protocol::quoted(word);
  const bool plain =
      !word.empty() && inQuotes.size() == word.size() + 2 && word.find(' ') == std::string::npos;
  return plain ? word : inQuotes;
}

bool mentions(std::string_view name, std::string_view parts) {
  return std::ranges::any_of(protocol::splitWords(parts).value(), [&](const std::string& part) {
    return name.find(part) != std::string_view::npos;
  });
}

/// One request as it is being written.
class Draft {
 public:
  Draft(const RequestWriter::Form& form, Random& random)
      : group_(form.group), random_(random), line_(form.name) {
    for (const Argument& argument : form.arguments) add(argument);
  }

  const std::string& line() const noexcept { return line_; }

 private:
  bool oneIn(unsigned chances) { return random_() % chances == 0; }

  void add(const Argument& argument) {
    if (argument.optional && !oneIn(3)) return;
    const std::size_t times = argument.repeats && oneIn(2) ? 2 + random_() % 2 * 4 : 1;
    for (std::size_t time = 0; time < times; ++time) {
      if (!argument.token.empty() && (time == 0 || argument.repeatsToken)) line_ += ' ' + argument.token;
      addContent(argument);
    }
  }

  void addContent(const Argument& argument) {
    if (argument.kind == Argument::Kind::Value)
      line_ += ' ' + (oneIn(16) ? oddWord(random_) : valueFor(argument.name));
    else if (argument.kind == Argument::Kind::OneOf)
      add(pick(argument.parts, random_));
    else
      for (const Argument& part : argument.parts) add(part);
  }

  std::string valueFor(std::string_view name) {
    if (name != "numkeys" && !name.ends_with("db") && mentions(name, "key source dest src dst")) return key();
    if (group_ == commands::Group::Stream && !mentions(name, "idle") &&
        mentions(name, "id start end threshold"))
      return oneOf(streamIds, random_);
    for (const Vocabulary& vocabulary : vocabularies)
      if (mentions(name, vocabulary.names)) return oneOf(vocabulary.words, random_);
    return oneOf(smallNumbers, random_);
  }

  std::string key() {
    const auto group = static_cast<std::size_t>(group_);
    std::string_view stem = group < std::size(keyStems) && !oneIn(8) ? keyStems[group] : "";
    while (stem.empty()) stem = pick(keyStems, random_);
    return store::concat(stem, oneIn(3) ? '2' : '1');
  }

  commands::Group group_;
  Random& random_;
  std::string line_;
};

}  // namespace

RequestWriter::RequestWriter(const commands::CommandTable& table) {
  for (const commands::Registered& command : table.all()) {
    if (!command.handler) continue;
    std::string name(command.name);
    std::ranges::replace(name, '|', ' ');
    forms_.push_back({name, command.group, commands::introspection::parseSyntax(command.syntax).value()});
  }
}

std::string RequestWriter::request(Random& random) const {
  return Draft(pick(forms_, random), random).line();
}

std::string oddWord(Random& random) { return oneOf(oddWords, random); }

}  // namespace dictum::fuzz
