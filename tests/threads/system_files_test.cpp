#include "server/persistence/disk/system_files.hpp"

#include <gtest/gtest.h>

#include "server/persistence/disk/file_source.hpp"
#include "tests/support/process.hpp"

namespace dictum::test {
namespace {

class RealFiles : public testing::Test {
 protected:
  TemporaryFolder folder;
  server::SystemFiles files;
  const std::error_code success;
};

TEST_F(RealFiles, AWriteGoesToTheEndEvenAfterACut) {
  writeFile(folder / "a", "old");
  EXPECT_EQ(files.create(folder / "a").value->write("12345"), success);
  const auto file = files.openToAppend(folder / "a").value;
  EXPECT_EQ(file->truncate(3), success);
  EXPECT_EQ(file->write("x"), success);
  EXPECT_EQ(file->sync(), success);
  server::FileSource source(files.openToRead(folder / "a").value, 1);
  EXPECT_EQ(source.next(), "23x");
  EXPECT_EQ(source.next(), "");
}

TEST_F(RealFiles, NamesAreMadeMovedAndRemoved) {
  for (int time = 0; time < 2; ++time) EXPECT_EQ(files.makeFolder(folder / "d"), success);
  writeFile(folder / "a", "123");
  writeFile(folder / "b", "");
  EXPECT_EQ(files.makeFolder(folder / "a"), std::errc::file_exists);
  EXPECT_EQ(files.rename(folder / "a", folder / "c"), success);
  EXPECT_EQ(files.remove(folder / "b"), success);
  EXPECT_EQ(files.syncFolder(folder.path()), success);
  EXPECT_EQ(files.list(folder.path()).value, (Words{"c", "d"}));
  EXPECT_EQ(files.size(folder / "c").value, 3);
}

TEST_F(RealFiles, OnlyAMissingFileIsSaidNotToExist) {
  writeFile(folder / "a", "");
  EXPECT_TRUE(files.exists(folder / "a").value);
  EXPECT_FALSE(files.exists(folder / "b").value);
  EXPECT_EQ(files.exists(folder / "b").error, success);
  EXPECT_EQ(files.exists(folder / "a/b").error, std::errc::not_a_directory);
  EXPECT_EQ(files.openToAppend(folder / "b").error, std::errc::no_such_file_or_directory);
}

}  // namespace
}  // namespace dictum::test
