#pragma once

#include <string>

#include "commands/engine.hpp"
#include "commands/scripting/scripting.hpp"
#include "tests/support/command_test.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

class ScriptTest : public CommandTest {
 protected:
  Resp eval(const std::string& source) { return runWords({"EVAL", source, "0"}); }
  Resp loadLibrary(const std::string& name, const std::string& code) {
    return runWords({"FUNCTION", "LOAD", "REPLACE", "#!lua name=" + name + '\n' + code});
  }

  commands::Scripting& scripting() noexcept { return engine().scripting(); }

  static testing::AssertionResult failsWith(const Resp& reply, std::string_view part) {
    if (reply.isError() && contains(reply.text, part)) return testing::AssertionSuccess();
    return testing::AssertionFailure() << reply << " is no error with: " << part;
  }
};

}  // namespace dictum::test
