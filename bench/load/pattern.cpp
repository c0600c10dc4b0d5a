#include "bench/load/pattern.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstring>
#include <fstream>
#include <iterator>
#include <stdexcept>

#include "bench/load/number.hpp"

namespace dictum::load {
namespace {

constexpr std::size_t wordSize = sizeof(std::uint64_t);

/// The decimal digits of a number below 10^8, the first in the lowest byte. The number is split in two, four
/// and eight lanes of one word, and each split divides all lanes with one multiplication.
constexpr std::uint64_t eightDigits(std::uint64_t number) noexcept {
  const std::uint64_t myriads = number * 109'951'163 >> 40;
  const std::uint64_t fours = myriads | (number - myriads * 10'000) << 32;
  const std::uint64_t hundreds = fours * 5243 >> 19 & 0x0000007f0000007f;
  const std::uint64_t twos = hundreds | (fours - hundreds * 100) << 16;
  const std::uint64_t tens = twos * 103 >> 10 & 0x000f000f000f000f;
  return tens | (twos - tens * 10) << 8 | 0x3030303030303030;
}

static_assert(std::endian::native == std::endian::little);
static_assert(eightDigits(0) == 0x3030303030303030);
static_assert(eightDigits(12'345'678) == 0x3837363534333231);
static_assert(eightDigits(99'999'999) == 0x3939393939393939);

constexpr std::uint64_t eightLetters(std::uint64_t random) noexcept {
  return (random & 0x3f3f3f3f3f3f3f3f) | 0x4040404040404040;
}

constexpr std::uint64_t signature(Item item) noexcept {
  return scramble((std::uint64_t{item.key} << 32 | item.field) + 1);
}

void storeWord(char* at, std::uint64_t word) noexcept { std::memcpy(at, &word, wordSize); }

/// The constant middle of a value, which does not compress to nothing.
std::string noise(std::size_t size) {
  std::string text(size, '\0');
  for (std::size_t i = 0; i < size; ++i) text[i] = static_cast<char>(eightLetters(scramble(i)));
  return text;
}

std::string fromHex(std::string_view digits) {
  std::string bytes;
  for (; !digits.empty(); digits.remove_prefix(2)) {
    const std::string_view pair = digits.substr(0, 2);
    unsigned char byte = 0;
    if (pair.size() < 2 || std::from_chars(pair.begin(), pair.end(), byte, 16).ptr != pair.end())
      throw std::invalid_argument("'" + std::string(pair) + "' is not a byte in hexadecimal");
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

std::string fromFile(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::invalid_argument("cannot open '" + path + "'");
  return {std::istreambuf_iterator(file), {}};
}

std::vector<std::string_view> splitWords(std::string_view text) {
  std::vector<std::string_view> words;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find(' '));
    if (!word.empty()) words.push_back(word);
    text.remove_prefix(std::min(word.size() + 1, text.size()));
  }
  if (words.empty()) throw std::invalid_argument("a request or reply needs at least one word");
  return words;
}

}  // namespace

Pattern Pattern::request(std::string_view words) {
  const auto arguments = splitWords(words);
  Pattern pattern;
  for (std::span rest(arguments); !rest.empty();) {
    const std::span command(rest.begin(), std::ranges::find(rest, ";"));
    if (command.empty()) throw std::invalid_argument("a command needs at least one word");
    pattern.earlierHoles_ = pattern.holes_.size();
    pattern.appendLine("*" + std::to_string(command.size()));
    for (const std::string_view argument : command) pattern.appendBulk(argument);
    rest = rest.subspan(std::min(command.size() + 1, rest.size()));
  }
  return pattern;
}

Pattern Pattern::reply(std::string_view words) {
  Pattern pattern;
  for (const std::string_view word : splitWords(words)) {
    if (word.find_first_of("+:*") == 0)
      pattern.appendLine(word);
    else
      pattern.appendBulk(word);
  }
  return pattern;
}

std::size_t Pattern::itemCount() const noexcept {
  std::size_t count = 1;
  for (const Hole& hole : holes_) count = std::max(count, hole.item + 1);
  return count;
}

std::string Pattern::copies(std::size_t count) const {
  std::string buffer;
  buffer.reserve(count * size());
  for (std::size_t i = 0; i < count; ++i) buffer += text_;
  return buffer;
}

void Pattern::fill(std::string& buffer, std::size_t count, std::span<const Item> items,
                   std::size_t stride) const noexcept {
  for (const Hole hole : holes_) {
    const auto inEveryCopy = [&, first = &buffer[hole.offset], step = size()](auto write) {
      for (std::size_t i = 0; i < count; ++i) write(first + i * step, items[i * stride + hole.item]);
    };
    switch (hole.kind) {
      case Kind::Key: inEveryCopy([](char* at, Item item) { storeWord(at, eightDigits(item.key)); }); break;
      case Kind::Field:
        inEveryCopy([](char* at, Item item) { storeWord(at, eightDigits(item.field)); });
        break;
      case Kind::Score:
        inEveryCopy([](char* at, Item item) {
          storeWord(at, eightDigits(below(Population::limit, signature(item))));
        });
        break;
      case Kind::Value:
        inEveryCopy([last = hole.width - wordSize](char* at, Item item) {
          const std::uint64_t stamp = signature(item);
          storeWord(at, eightLetters(stamp));
          storeWord(at + last, eightLetters(std::rotr(stamp, 30)));
        });
        break;
    }
  }
}

Pattern::Hole Pattern::parseHole(std::string_view placeholder) {
  if (placeholder == "key") return {Kind::Key, wordSize};
  if (placeholder == "field") return {Kind::Field, wordSize};
  if (placeholder == "score") return {Kind::Score, wordSize};
  if (constexpr std::string_view value = "value:"; placeholder.starts_with(value))
    return {Kind::Value,
            parseNumber<std::size_t>("a value's size", placeholder.substr(value.size()), wordSize)};
  throw std::invalid_argument("unknown placeholder {" + std::string(placeholder) + "}");
}

void Pattern::appendLine(std::string_view line) { text_.append(line).append("\r\n"); }

void Pattern::appendBulk(std::string_view word) {
  const std::size_t firstHole = holes_.size();
  std::string body;
  for (std::size_t open = word.find('{'); open != std::string_view::npos; open = word.find('{')) {
    const std::size_t close = word.find('}', open);
    if (close == std::string_view::npos) throw std::invalid_argument("no } in " + std::string(word));
    const std::string_view placeholder = word.substr(open + 1, close - open - 1);
    body += word.substr(0, open);
    word.remove_prefix(close + 1);
    if (constexpr std::string_view hex = "hex:"; placeholder.starts_with(hex)) {
      body += fromHex(placeholder.substr(hex.size()));
      continue;
    }
    if (constexpr std::string_view file = "file:"; placeholder.starts_with(file)) {
      body += fromFile(std::string(placeholder.substr(file.size())));
      continue;
    }
    Hole hole = parseHole(placeholder);
    hole.offset = body.size();
    hole.item = std::ranges::count(std::span(holes_).subspan(earlierHoles_), hole.kind, &Hole::kind);
    holes_.push_back(hole);
    body += noise(hole.width);
  }
  body += word;

  appendLine("$" + std::to_string(body.size()));
  for (Hole& hole : std::span(holes_).subspan(firstHole)) hole.offset += text_.size();
  appendLine(body);
}

}  // namespace dictum::load
