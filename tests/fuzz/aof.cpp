// A manifest that is read is written and read back the same. An AOF is loaded, or refused with its files
// untouched; and what a cut leaves of it loads without another.
//
// An input is a manifest if it starts with `file`, and else the one file of an AOF.

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "commands/engine.hpp"
#include "server/persistence/aof/aof_load.hpp"
#include "server/persistence/aof/manifest.hpp"
#include "store/text/concat.hpp"
#include "tests/fuzz/support/target.hpp"
#include "tests/support/fake_files.hpp"
#include "tests/support/local_engine.hpp"

namespace dictum::fuzz {

namespace {

using server::Manifest;

void tryManifest(std::string_view text) {
  const auto parsed = Manifest::parse(text);
  const auto* manifest = std::get_if<Manifest>(&parsed);
  if (!manifest) return;
  const auto again = Manifest::parse(manifest->text());
  check(std::holds_alternative<Manifest>(again) && std::get<Manifest>(again) == *manifest,
        "a manifest does not read back");
  for (const Manifest::Entry& entry : manifest->parts())
    check(entry.name.find('/') == std::string::npos, "a name leads out of the folder");
}

/// The failure, if any.
std::string loadAof(test::FakeFiles& disk, bool cutsTornTail) {
  using Progress = server::Load::Progress;
  static server::Logger logger("/dev/null", server::LogLevel::Warning);
  test::LocalEngine engine;
  commands::Client client;
  server::AofLoad load(disk, {{"aof", disk.size("aof").value, false}}, engine.engine().table(),
                       engine.engine().dispatcher(), engine.engine().scripting(), client, logger,
                       {.cutsTornTail = cutsTornTail, .verifiesChecksum = false});
  Progress progress = Progress::More;
  while (progress == Progress::More) progress = load.step();
  check(progress == Progress::Done || load.failure().starts_with("Cannot load aof at offset "),
        "a refusal does not say where");
  return load.failure();
}

/// An AOF is trusted to hold what a server once ran, so no limit stops these from taking all time or memory.
bool mayRunAway(std::string_view file) {
  const std::string text = store::lowerCase(file);
  return std::ranges::any_of(std::array{"eval", "fcall", "setrange", "setbit", "bitfield"},
                             [&](const char* name) { return text.find(name) != std::string::npos; });
}

void tryAof(std::string_view input) {
  if (mayRunAway(input)) return;
  test::FakeFiles disk;
  disk.put("aof", std::string(input));
  const bool loads = loadAof(disk, true).empty();
  const std::string left = disk.contents("aof").value_or("");
  check(loads ? input.starts_with(left) : left == input, "a load has changed the file");
  check(!loads || loadAof(disk, false).empty(), "what a cut has left is refused");
}

}  // namespace

void tryInput(std::string_view input) {
  if (input.starts_with("file"))
    tryManifest(input);
  else
    tryAof(input);
}

}  // namespace dictum::fuzz
