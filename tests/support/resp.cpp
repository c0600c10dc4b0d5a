#include "tests/support/resp.hpp"

#include <algorithm>
#include <ostream>
#include <sstream>
#include <stdexcept>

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

bool isAggregate(char kind) { return std::string_view("*~%>").find(kind) != std::string_view::npos; }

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
    std::ostringstream printed;
    printed << items[first];
    order.emplace_back(items[first].text + '\0' + printed.str(), first);
  }
  std::ranges::sort(order);
  Resp result(kind, text);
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
  std::string_view rest = input;
  const std::size_t lineEnd = rest.find("\r\n");
  if (lineEnd == std::string_view::npos) return std::nullopt;
  Resp value(rest.front(), std::string(rest.substr(1, lineEnd - 1)));
  rest.remove_prefix(lineEnd + 2);

  if ((value.kind == '$' || value.kind == '*') && value.text == "-1") {
    value = Resp('_', std::string(1, value.kind));
  } else if (value.kind == '$' || value.kind == '=') {
    const std::size_t length = std::stoull(value.text);
    if (rest.size() < length + 2) return std::nullopt;
    if (rest.substr(length, 2) != "\r\n") throw std::runtime_error("a bulk string has no line end");
    value.text = rest.substr(0, length);
    rest.remove_prefix(length + 2);
  } else if (isAggregate(value.kind)) {
    for (std::size_t left = std::stoull(value.text) * (value.kind == '%' ? 2 : 1); left > 0; --left) {
      auto item = takeResp(rest);
      if (!item) return std::nullopt;
      value.items.push_back(std::move(*item));
    }
    value.text.clear();
  }
  input = rest;
  return value;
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
