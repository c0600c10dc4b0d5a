#include "tests/support/resp.hpp"

#include <algorithm>
#include <charconv>
#include <ostream>
#include <sstream>
#include <stdexcept>
#include <system_error>

#include "protocol/words.hpp"

namespace dictum::test {

const Resp ok('+', "OK");
const Resp nil('_', "$");
const Resp nilArray('_', "*");
const Resp null('_', "");
const Resp emptyArray('*', "");
const Resp syntaxError('-', "ERR syntax error");
const Resp wrongType('-', "WRONGTYPE Operation against a key holding the wrong kind of value");

namespace {

bool isAggregate(char kind) { return kind == '*' || kind == '~' || kind == '%' || kind == '>'; }

bool isBulk(char kind) { return kind == '$' || kind == '='; }

/// The first line of a reply.
struct ReplyHead {
  char kind;
  std::string_view text;
  /// Bulk strings and aggregates have one, except for RESP2's nulls.
  bool hasLength = false;
  /// In bytes or in items.
  std::size_t length = 0;
};

/// Removes the line, if it is whole.
std::optional<ReplyHead> takeHead(std::string_view& input) {
  const std::size_t lineEnd = input.find("\r\n");
  if (lineEnd == std::string_view::npos) return std::nullopt;
  ReplyHead head{input.front(), input.substr(1, lineEnd - 1)};
  input.remove_prefix(lineEnd + 2);
  if (!isBulk(head.kind) && !isAggregate(head.kind)) return head;
  if ((head.kind == '$' || head.kind == '*') && head.text == "-1") return head;
  head.hasLength = true;
  if (std::from_chars(head.text.begin(), head.text.end(), head.length).ec != std::errc())
    throw std::runtime_error("a reply has no length");
  if (head.kind == '%') head.length *= 2;
  return head;
}

bool startsWithWholeReply(std::string_view input) {
  for (std::size_t missing = 1; missing > 0; --missing) {
    const std::optional<ReplyHead> head = takeHead(input);
    if (!head) return false;
    if (!head->hasLength) continue;
    if (isAggregate(head->kind))
      missing += head->length;
    else if (input.size() < head->length + 2)
      return false;
    else if (input.substr(head->length, 2) != "\r\n")
      throw std::runtime_error("a bulk string has no line end");
    else
      input.remove_prefix(head->length + 2);
  }
  return true;
}

Resp takeWholeReply(std::string_view& input) {
  const ReplyHead head = takeHead(input).value();
  if (!isBulk(head.kind) && !isAggregate(head.kind)) return {head.kind, std::string(head.text)};
  if (!head.hasLength) return {'_', std::string(1, head.kind)};
  Resp value(head.kind, "");
  if (isBulk(head.kind)) {
    value.text = input.substr(0, head.length);
    input.remove_prefix(head.length + 2);
    return value;
  }
  value.items.reserve(head.length);
  while (value.items.size() < head.length) value.items.push_back(takeWholeReply(input));
  return value;
}

}  // namespace

Resp::Resp(char marker, std::string content, std::vector<Resp> elements)
    : kind(marker), text(std::move(content)), items(std::move(elements)) {}
Resp::Resp(const Resp&) = default;
Resp::Resp(Resp&&) noexcept = default;
Resp& Resp::operator=(const Resp&) = default;
Resp& Resp::operator=(Resp&&) noexcept = default;
Resp::~Resp() = default;

bool Resp::operator==(const Resp& other) const {
  return kind == other.kind && text == other.text && items == other.items;
}

Words Resp::texts() const {
  Words result;
  for (const Resp& item : items) result.push_back(item.text);
  return result;
}

Resp Resp::sorted(std::size_t width) const {
  std::vector<std::pair<std::string, std::size_t>> order;
  for (std::size_t first = 0; first < items.size(); first += width) {
    const Resp& item = items[first];
    order.emplace_back(item.text + '\0' + item.kind, first);
    if (isAggregate(item.kind)) order.back().first += (std::ostringstream() << item).str();
  }
  std::ranges::sort(order);
  Resp result(kind, text);
  result.items.reserve(items.size());
  for (const auto& [printed, first] : order)
    for (std::size_t at = first; at < std::min(first + width, items.size()); ++at)
      result.items.push_back(items[at]);
  return result;
}

const Resp& Resp::field(std::string_view name) const {
  for (std::size_t at = 0; at + 1 < items.size(); at += 2)
    if (items[at].text == name) return items[at + 1];
  throw std::out_of_range("no field " + std::string(name));
}

std::ostream& operator<<(std::ostream& out, const Resp& value) {
  out << value.kind;
  if (!isAggregate(value.kind)) return out << protocol::quoted(value.text);
  out << '[';
  for (const Resp& item : value.items) out << (&item == value.items.data() ? "" : " ") << item;
  return out << ']';
}

std::optional<Resp> takeResp(std::string_view& input) {
  // A long reply is tried again for each piece that arrives, so nothing is built until it is whole.
  if (!startsWithWholeReply(input)) return std::nullopt;
  return takeWholeReply(input);
}

std::string encodeRequest(const Words& words) {
  std::string request = '*' + std::to_string(words.size()) + "\r\n";
  for (const std::string& word : words) request += '$' + std::to_string(word.size()) + "\r\n" + word + "\r\n";
  return request;
}

Words wordsOf(std::string_view line) { return protocol::splitWords(line).value(); }

Bulks::Bulks(const Words& texts) : Resp('*', "") {
  for (const std::string& each : texts) items.emplace_back('$', each);
}

Bulks::Bulks(std::initializer_list<std::string_view> texts) : Bulks(Words(texts.begin(), texts.end())) {}

}  // namespace dictum::test
