#include "commands/modules/modules.hpp"

#include "commands/core/call.hpp"
#include "commands/core/command_table.hpp"
#include "commands/modules/errors.hpp"

namespace dictum::commands {

namespace {

Status listModules(Call& call) { return call.reply.array(0); }

Status refuseModule(Call&) { return errors::modulesUnsupported; }

constexpr Command moduleCommands[] = {
    {"module", nullptr, Arity{-2}, NoFlags, noKeys, "", "Is for modules, which Dictum does not have."},
    {"module|list", listModules, Arity{2}, Admin | NoScript, noKeys, "", "Returns an empty list."},
    {"module|load", refuseModule, Arity{-3}, Admin | NoScript, noKeys, "path [arg [arg ...]]",
     "Replies that modules cannot be loaded."},
    {"module|loadex", refuseModule, Arity{-3}, Admin | NoScript, noKeys, "path [arg [arg ...]]",
     "Replies that modules cannot be loaded."},
    {"module|unload", refuseModule, Arity{3}, Admin | NoScript, noKeys, "name",
     "Replies that modules cannot be loaded."},
};

}  // namespace

void addModuleCommands(CommandTable& table) { table.add(Group::Server, moduleCommands); }

}  // namespace dictum::commands
