#include "server/admin/users.hpp"

#include <span>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "commands/access/access.hpp"
#include "server/admin/errors.hpp"
#include "server/config/replace_file.hpp"
#include "server/config/user_lines.hpp"

namespace dictum::server {

namespace {

std::span<const commands::Command> aclFileRows() {
  using namespace commands;
  constexpr std::uint32_t flags = Admin | NoScript | WhileLoading | WhileStale;
  static constexpr Command rows[] = {
      {"acl|load", method<&Users::load>, Arity{2}, flags, noKeys, "",
       "Replaces all users with those of the ACL file, unless that has an error."},
      {"acl|save", method<&Users::save>, Arity{2}, flags, noKeys, "", "Writes all users to the ACL file."},
  };
  return rows;
}

void addDenialCounts(InfoFields& fields, const commands::AclLog& log) {
  using Reason = commands::Denial::Reason;
  constexpr std::pair<std::string_view, Reason> counters[] = {
      {"acl_access_denied_auth", Reason::Password},        {"acl_access_denied_cmd", Reason::Command},
      {"acl_access_denied_key", Reason::KeyName},          {"acl_access_denied_channel", Reason::Channel},
      {"acl_access_denied_tls_cert", Reason::Certificate}, {"acl_access_denied_db", Reason::Database}};
  for (const auto& [name, reason] : counters) fields.add(name, log.count(reason));
}

}  // namespace

Users::Users(Settings& settings, commands::Engine& engine, Info& info, Logger& logger)
    : settings_(settings), access_(engine.access()), logger_(logger), aclPath_(aclFilePath(settings)) {
  engine.table().add(commands::Group::Server, aclFileRows(), this);
  // As in Redis, CONFIG RESETSTAT leaves these counters.
  info.add(Info::Section::Stats, [this](InfoFields& fields) { addDenialCounts(fields, access_.log()); });
}

void Users::apply(const Settings& settings) {
  access_.setAllChannelsByDefault(settings.aclPubSubDefault == DefaultChannels::All);
  access_.log().setMaxLength(static_cast<std::size_t>(settings.aclLogMaxLength));
  if (settings_.usersInForce != nullptr) {
    access_.setPassword(settings.password);
    return;
  }
  access_.onChange([this] { settings_.password = access_.defaultAccount().passwords; });
  loadUsers(nullptr);
  settings_.usersInForce = &access_.accounts();
  // They have passwords in the clear.
  settings_.userLines.clear();
}

void Users::logInByCertificate(commands::Client& client, std::string_view name) {
  access_.logInByCertificate(client, name);
}

void Users::loadUsers(commands::Client* caller) {
  commands::Accounts accounts = readConfiguredUsers(settings_, aclPath_, &access_.table());
  settleDefaultUser(accounts, settings_.requirePass);
  access_.replaceUsers(accounts, caller);
}

commands::Status Users::load(commands::Call& call) {
  if (aclPath_.empty()) return commands::errors::noAclFile;
  try {
    loadUsers(&call.client);
  } catch (const std::runtime_error& error) {
    return call.error(
        "ERR ", error.what(),
        " WARNING: ACL errors detected, no change to the previously active ACL rules was performed");
  }
  return call.reply.ok();
}

commands::Status Users::save(commands::Call& call) const {
  if (aclPath_.empty()) return commands::errors::noAclFile;
  try {
    replaceFile(aclPath_, aclFileText(access_.accounts()));
  } catch (const std::runtime_error& error) {
    logger_.warning("ACL SAVE cannot write ", aclPath_, ": ", error.what());
    return commands::errors::aclFileNotSaved;
  }
  return call.reply.ok();
}

}  // namespace dictum::server
