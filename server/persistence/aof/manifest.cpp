#include "server/persistence/aof/manifest.hpp"

#include <algorithm>
#include <limits>
#include <set>
#include <utility>

#include "protocol/words.hpp"
#include "store/text/concat.hpp"
#include "store/text/number.hpp"

namespace dictum::server {

namespace {

/// Leaves room to count on.
constexpr std::int64_t highestSequence = std::numeric_limits<std::int64_t>::max() / 2;

struct ManifestLine {
  Manifest::Entry entry;
  std::string type;
};

/// A line is pairs of a key and a value. Unknown keys are for later versions.
std::optional<ManifestLine> readManifestLine(std::string_view text) {
  const auto words = protocol::splitWords(text);
  if (!words || words->size() % 2 != 0) return std::nullopt;
  ManifestLine line;
  for (std::size_t i = 0; i < words->size(); i += 2) {
    const std::string key = store::lowerCase((*words)[i]);
    const std::string& value = (*words)[i + 1];
    if (key == "file") line.entry.name = value;
    if (key == "seq") line.entry.sequence = store::parseInteger(value).value_or(0);
    if (key == "type") line.type = value;
  }
  if (line.entry.name.empty() || line.entry.sequence <= 0 || line.entry.sequence > highestSequence)
    return std::nullopt;
  return line;
}

std::optional<std::string_view> addManifestLine(Manifest& manifest, ManifestLine line) {
  if (line.type == "b") {
    if (manifest.base) return "there is a second base";
    manifest.base = std::move(line.entry);
  } else if (line.type == "i") {
    if (!manifest.increments.empty() && line.entry.sequence <= manifest.increments.back().sequence)
      return "the incremental files are out of order";
    manifest.increments.push_back(std::move(line.entry));
  } else if (line.type == "h") {
    manifest.history.push_back(std::move(line.entry));
  } else {
    return "the type is none of b, i and h";
  }
  return std::nullopt;
}

std::string manifestLineOf(const Manifest::Entry& entry, char type) {
  const bool plain = std::ranges::all_of(entry.name, [](char letter) {
    return letter > ' ' && letter <= '~' && letter != '"' && letter != '\'' && letter != '\\';
  });
  return store::concat("file ", plain ? entry.name : protocol::quoted(entry.name), " seq ", entry.sequence,
                       " type ", type, '\n');
}

}  // namespace

std::variant<Manifest, Manifest::Fault> Manifest::parse(std::string_view text) {
  Manifest manifest;
  std::set<std::string> names;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::size_t end = text.find('\n');
    if (end == std::string_view::npos) return Fault{number, "the line is cut short"};
    const std::string_view lineText = text.substr(0, end);
    text.remove_prefix(end + 1);
    if (lineText.starts_with('#')) continue;

    auto line = readManifestLine(lineText);
    if (!line) return Fault{number, "the line is not of the form: file NAME seq NUMBER type LETTER"};
    if (!isPlainFileName(line->entry.name)) return Fault{number, "the name is a path"};
    if (!names.insert(line->entry.name).second) return Fault{number, "the file is listed twice"};
    if (const auto cause = addManifestLine(manifest, std::move(*line))) return Fault{number, *cause};
  }
  if (!manifest.base && manifest.increments.empty()) return Fault{0, "it lists no file to load"};
  return manifest;
}

std::string Manifest::text() const {
  std::string text = base ? manifestLineOf(*base, 'b') : "";
  for (const Entry& entry : history) text += manifestLineOf(entry, 'h');
  for (const Entry& entry : increments) text += manifestLineOf(entry, 'i');
  return text;
}

std::vector<Manifest::Entry> Manifest::parts() const {
  std::vector<Entry> parts = increments;
  if (base) parts.insert(parts.begin(), *base);
  return parts;
}

bool Manifest::lists(std::string_view name) const {
  return std::ranges::count(parts(), name, &Entry::name) + std::ranges::count(history, name, &Entry::name) >
         0;
}

bool isPlainFileName(std::string_view name) noexcept {
  return !name.empty() && name != "." && name != ".." &&
         name.find_first_of(std::string_view("/\\\0", 3)) == std::string_view::npos;
}

}  // namespace dictum::server
