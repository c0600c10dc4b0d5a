#pragma once

#include <string>
#include <vector>

#include "commands/core/command_table.hpp"
#include "commands/introspection/syntax.hpp"
#include "tests/fuzz/support/chance.hpp"

namespace dictum::fuzz {

/// Makes up inline requests that follow the syntax in a command table's rows, about so few keys and members
/// that they meet.
class RequestWriter {
 public:
  explicit RequestWriter(const commands::CommandTable& table);

  std::string request(Random& random) const;

  struct Form {
    std::string name;
    commands::Group group;
    std::vector<commands::introspection::Argument> arguments;
  };

 private:
  std::vector<Form> forms_;
};

/// A word at the edge of what some argument may be, quoted if need be.
std::string oddWord(Random& random);

}  // namespace dictum::fuzz
