// A conf file is read or refused with a reason, and the values that it gives read back as they are shown.

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>

#include "dict/hash.hpp"
#include "server/config/conf_text.hpp"
#include "server/config/option_table.hpp"
#include "server/config/settings_reader.hpp"
#include "store/text/concat.hpp"
#include "tests/fuzz/support/mutation.hpp"
#include "tests/fuzz/support/target.hpp"

namespace dictum::fuzz {

namespace {

/// The path of a file in memory that holds `content` until the next call.
std::string fileWith(std::string_view content) {
  static const int file = ::memfd_create("conf", MFD_CLOEXEC);
  check(::ftruncate(file, 0) == 0 &&
            std::cmp_equal(::pwrite(file, content.data(), content.size(), 0), content.size()),
        "cannot write the conf file");
  return store::concat("/proc/self/fd/", file);
}

bool includesAFile(const std::string& line) {
  const auto words = server::directiveWords(line);
  return words && !words->empty() && CaselessEqual()(words->front(), "include");
}

}  // namespace

void tryInput(std::string_view input) {
  const std::string path = fileWith(input);
  server::SettingsReader reader("/");
  try {
    if (std::ranges::any_of(server::readConfText(path).lines, includesAFile)) return;
    reader.readFile(path);
  } catch (const std::runtime_error& refusal) {
    const std::string_view reason = refusal.what();
    check(reason.starts_with(path), "a refusal does not name the file");
    check(reason.find_first_of("\r\n") == std::string_view::npos, "a refusal has several lines");
  }

  const server::Settings defaults;
  for (const server::Option& option : server::allOptions()) {
    const std::string shown = option.get(reader.settings());
    if (shown == option.get(defaults)) continue;
    server::Settings again;
    check(!option.set(again, shown) && option.get(again) == shown, "a value does not read back");
  }
}

/// Chance alone would seldom spell an option's name.
std::string mutate(std::string input, Random& random) {
  if (random() % 8 == 0) return mutateBytes(input);
  const server::Option& option = pick(server::allOptions(), random);
  const std::string line = store::concat(option.name(), ' ', mutateBytes(option.get({})));
  return random() % 2 == 0 ? line : withLine(std::move(input), line, random);
}

}  // namespace dictum::fuzz
