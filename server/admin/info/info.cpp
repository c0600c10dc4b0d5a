#include "server/admin/info/info.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <span>

namespace dictum::server {

using namespace commands;

namespace {

constexpr std::string_view sectionTitles[] = {
    "Server",  "Clients",      "Memory",     "Persistence",  "Stats",   "Replication", "CPU",
    "Modules", "Commandstats", "Errorstats", "Latencystats", "Cluster", "Keyspace"};

constexpr Command infoCommands[] = {
    {"info", method<&Info::info>, Arity{-1}, WhileLoading | WhileStale | Dangerous, noKeys,
     "[section [section ...]]", "Reports on the server, in Redis's sections and field names."},
};

}  // namespace

std::string withDecimals(double value, int decimals) {
  std::array<char, 64> text{};
  return {text.data(),
          std::to_chars(text.begin(), text.end(), value, std::chars_format::fixed, decimals).ptr};
}

void InfoFields::addBytes(std::string_view name, std::size_t bytes) {
  constexpr std::string_view units = "BKMGTPE";
  const std::size_t unit = bytes == 0 ? 0 : (std::bit_width(bytes) - 1) / 10;
  const double scaled = static_cast<double>(bytes) / static_cast<double>(std::size_t{1} << 10 * unit);
  add(name, bytes);
  add(store::concat(name, "_human"), withDecimals(scaled, unit == 0 ? 0 : 2), units[unit]);
}

void InfoFields::addDecimal(std::string_view name, double value, int decimals) {
  add(name, withDecimals(value, decimals));
}

void InfoFields::beginLine(std::string_view name) { text_.append(name).push_back(':'); }

void InfoFields::addPart(std::string_view text) {
  const std::size_t start = text_.size();
  text_ += text;
  std::ranges::replace_if(
      std::span(text_).subspan(start), [](char letter) { return letter == '\r' || letter == '\n'; }, ' ');
}

void InfoFields::addNumber(std::int64_t number) { text_ += store::IntegerText(number).view(); }

void InfoFields::addNumber(std::uint64_t number) {
  std::array<char, 20> digits{};
  text_.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
}

Info::Info(CommandTable& table) { table.add(Group::Server, infoCommands, this); }

Status Info::info(Call& call) const {
  const Words wanted = call.args.rest().words();
  const auto asksFor = [&](std::string_view name) {
    return std::ranges::any_of(wanted, [&](std::string_view word) { return isKeyword(word, name); });
  };
  const bool all = asksFor("all") || asksFor("everything");
  const bool defaults = wanted.empty() || asksFor("default");

  constexpr std::size_t usualBytes = 8 << 10;
  std::string text;
  text.reserve(usualBytes);
  InfoFields fields(text);
  for (std::size_t index = 0; index < std::size(sectionTitles); ++index) {
    const auto section = static_cast<Section>(index);
    const bool byDefault = section != Section::Commandstats && section != Section::Latencystats;
    const bool shown = all || (defaults && byDefault) || asksFor(sectionTitles[index]);
    if (!shown) continue;
    text += store::concat(text.empty() ? "" : "\r\n", "# ", sectionTitles[index], "\r\n");
    for (auto [writer, end] = writers_.equal_range(section); writer != end; ++writer) writer->second(fields);
  }
  return call.reply.verbatim(text);
}

}  // namespace dictum::server
