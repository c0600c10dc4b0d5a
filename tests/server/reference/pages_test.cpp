#include <gtest/gtest.h>

#include <cstdlib>

#include "server/admin/reference/reference.hpp"
#include "server/server.hpp"
#include "tests/support/local_engine.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {

namespace {

void expectPage(const std::string& name, const std::string& content) {
  if (std::getenv("DICTUM_WRITE_DOCS")) writeFile(sourcePath(name), content);
  EXPECT_TRUE(readFile(sourcePath(name)) == content)
      << name << " is out of date. Run: DICTUM_WRITE_DOCS=1 scripts/test -R ReferencePages";
}

}  // namespace

TEST(ReferencePages, TheCommandsAreCurrent) {
  const TemporaryFolder folder;
  LocalEngine local;
  server::Logger log(folder / "log", server::LogLevel::Nothing);
  const server::Supervisor supervisor(server::Supervision::No);
  const server::Server server({.port = 0, .unixSocket = folder / "socket"}, local.engine(), log, supervisor);
  expectPage("docs/commands.md", server::commandReference(local.engine().table()));
}

TEST(ReferencePages, TheOptionsAreCurrent) { expectPage("docs/options.md", server::optionReference()); }

}  // namespace dictum::test
