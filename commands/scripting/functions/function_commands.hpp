#pragma once

#include "commands/scripting/functions/libraries.hpp"
#include "commands/scripting/runtime/runner.hpp"

namespace dictum::commands::scripting {

/// FCALL and FUNCTION.
class FunctionCommands {
 public:
  FunctionCommands(CommandTable& table, Runner& runner, Libraries& libraries);

  template <Access Allowed>
  Status fcall(Call& call);
  Status load(Call& call);
  Status remove(Call& call);
  Status flush(Call& call);
  Status dump(Call& call) const;
  Status restore(Call& call);
  Status list(Call& call) const;
  Status stats(Call& call) const;
  Status kill(Call& call);

 private:
  Runner& runner_;
  Libraries& libraries_;
};

}  // namespace dictum::commands::scripting
