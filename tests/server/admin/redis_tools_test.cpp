#include <gtest/gtest.h>

#include <string>

#include "tests/support/process.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

class RedisTools : public testing::Test {
 protected:
  Words commandLine(const std::string& tool, std::string_view arguments) const {
    Words command = {tool, "-h", "127.0.0.1", "-p", std::to_string(server_.port())};
    for (const std::string& word : wordsOf(arguments)) command.push_back(word);
    return command;
  }

  std::string outputOf(const std::string& tool, std::string_view arguments,
                       const std::string& input = "") const {
    Process process(commandLine(tool, arguments), input);
    EXPECT_EQ(process.wait(), 0) << process.output();
    return process.output();
  }

  bool cliShows(std::string_view arguments, std::string_view text, const std::string& input = "") const {
    return contains(outputOf("redis-cli", arguments, input), text);
  }

 private:
  Server server_;
};

TEST_F(RedisTools, TheWholeDefaultBenchmarkRunsWithoutAWarning) {
  const std::string output = outputOf("redis-benchmark", "-q -n 200 -c 5");
  EXPECT_TRUE(contains(output, "MSET (10 keys): ")) << output;
  for (const char* complaint : {"WARN", "ERR", "Error"}) EXPECT_FALSE(contains(output, complaint)) << output;
}

TEST_F(RedisTools, TheModesOfTheCliWork) {
  EXPECT_TRUE(
      cliShows("--pipe", "errors: 0, replies: 3", "SET text hello\r\nHSET hash f v\r\nSADD set a b\r\n"));
  EXPECT_EQ(outputOf("redis-cli", "--scan --pattern t*"), "text\n");
  EXPECT_TRUE(cliShows("--bigkeys", "'\"set\"' has 2 members"));
  EXPECT_TRUE(cliShows("--memkeys", "1 hashs with"));
  EXPECT_TRUE(cliShows("-3 --no-raw HGETALL hash", "1# \"f\" => \"v\""));
  EXPECT_TRUE(cliShows("", "key value [NX|XX|IFEQ ifeq-value|", "help set\n"));

  Words stat = commandLine("redis-cli", "--stat -i 0.01");
  stat.insert(stat.begin(), {"stdbuf", "-oL"});
  const Process watching(stat);
  EXPECT_TRUE(watching.comesToSay("\n3  ")) << watching.output();
}

}  // namespace

}  // namespace dictum::test
