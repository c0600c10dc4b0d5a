#include "commands/introspection/syntax.hpp"

#include <algorithm>
#include <utility>

#include "store/text/concat.hpp"

namespace dictum::commands::introspection {

namespace {

using Sequence = std::vector<Argument>;
using Kind = Argument::Kind;

Argument wordArgument(std::string_view word) {
  if (store::upperCase(word) != word) return {Kind::Value, std::string(word)};
  return {Kind::Keyword, store::lowerCase(word), std::string(word)};
}

Argument aggregateOf(Kind kind, Sequence parts) {
  std::string name;
  for (const Argument& part : parts) {
    if (!name.empty()) name += kind == Kind::OneOf ? "-or-" : "-";
    name += part.token.empty() ? part.name : store::lowerCase(part.token);
  }
  return {.kind = kind, .name = std::move(name), .parts = std::move(parts)};
}

bool introduces(const Argument& keyword, const Argument& next) {
  return keyword.kind == Kind::Keyword && !keyword.optional && !keyword.repeats && !next.optional &&
         next.token.empty();
}

/// Makes each keyword the token of the argument that it introduces.
Sequence withTokens(Sequence items) {
  Sequence folded;
  for (Argument& item : items) {
    if (!folded.empty() && introduces(folded.back(), item)) {
      item.token = std::move(folded.back().token);
      folded.pop_back();
    }
    folded.push_back(std::move(item));
  }
  return folded;
}

/// One argument that stands for a sequence of at least one.
Argument asOne(Sequence items) {
  if (items.size() > 2 && introduces(items[0], items[1])) {
    Argument block = aggregateOf(Kind::Block, withTokens({items.begin() + 1, items.end()}));
    block.token = items[0].token;
    return block;
  }
  items = withTokens(std::move(items));
  return items.size() == 1 ? std::move(items[0]) : aggregateOf(Kind::Block, std::move(items));
}

/// Appends `[unit ...]`, which is optional unless it follows a first `unit`.
void appendRepetition(Sequence& items, Sequence unit) {
  const bool followsFirst =
      items.size() >= unit.size() && std::equal(unit.rbegin(), unit.rend(), items.rbegin());
  if (followsFirst) items.erase(items.end() - std::ssize(unit), items.end());
  Argument& repeated = items.emplace_back(asOne(std::move(unit)));
  repeated.optional = repeated.optional || !followsFirst;
  repeated.repeats = true;
  repeated.repeatsToken = repeated.kind != Kind::Keyword && !repeated.token.empty();
}

class SyntaxParser {
 public:
  explicit SyntaxParser(std::string_view syntax) : rest_(syntax) {}

  std::optional<Sequence> parse() {
    Sequence items = readChoices();
    if (malformed_ || !peek().empty()) return std::nullopt;
    return withTokens(std::move(items));
  }

 private:
  /// The next word or sign; empty at the end.
  std::string_view peek() {
    while (rest_.starts_with(' ')) rest_.remove_prefix(1);
    return rest_.substr(0, std::max<std::size_t>(1, rest_.find_first_of(" []<>|")));
  }

  bool accept(std::string_view text) {
    if (peek() != text) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  bool require(bool condition) {
    malformed_ = malformed_ || !condition;
    return condition;
  }

  /// A sequence; or, if there are several with `|` between them, the choice among them.
  Sequence readChoices() {
    Sequence first = readSequence();
    if (peek() != "|" || !require(!first.empty())) return first;
    Sequence choices{asOne(std::move(first))};
    while (accept("|"))
      if (Sequence next = readSequence(); require(!next.empty())) choices.push_back(asOne(std::move(next)));
    return {aggregateOf(Kind::OneOf, std::move(choices))};
  }

  Sequence readSequence() {
    Sequence items;
    while (true) {
      const std::string_view next = peek();
      if (next.empty() || next == "]" || next == ">" || next == "|" || next == "...") return items;
      rest_.remove_prefix(next.size());
      if (next == "[")
        readOptional(items);
      else if (next == "<")
        readRequired(items);
      else
        items.push_back(wordArgument(next));
    }
  }

  void readOptional(Sequence& items) {
    Sequence inner = readChoices();
    const bool repeats = accept("...");
    if (!require(accept("]") && !inner.empty())) return;
    if (repeats)
      appendRepetition(items, std::move(inner));
    else
      items.emplace_back(asOne(std::move(inner))).optional = true;
  }

  void readRequired(Sequence& items) {
    Sequence inner = readChoices();
    if (require(accept(">") && !inner.empty())) items.push_back(asOne(std::move(inner)));
  }

  std::string_view rest_;
  bool malformed_ = false;
};

}  // namespace

std::optional<std::vector<Argument>> parseSyntax(std::string_view syntax) {
  return SyntaxParser(syntax).parse();
}

}  // namespace dictum::commands::introspection
