#include "server/server.hpp"

#include <algorithm>
#include <chrono>
#include <limits>
#include <stdexcept>
#include <system_error>

#include "commands/access/access.hpp"
#include "commands/pubsub/pubsub.hpp"
#include "commands/scripting/scripting.hpp"
#include "server/admin/renaming.hpp"
#include "server/config/exposure.hpp"
#include "server/system/process.hpp"

namespace dictum::server {

namespace {

std::unique_ptr<Transport> chooseTransport(IoBackend wanted, Log& log) {
  std::unique_ptr<Transport> transport;
  try {
    if (wanted != IoBackend::Asio) transport = makeUringTransport();
  } catch (const std::system_error& failure) {
    if (wanted == IoBackend::Uring)
      throw std::runtime_error(store::concat("io-backend uring: ", failure.what()));
    log.notice("io_uring is not available (", failure.what(), ')');
  }
  if (!transport) transport = std::make_unique<PlainTransport>();
  log.notice("Using io-backend ", transport->name());
  return transport;
}

std::int64_t makeRoomForClients() {
  // For the listeners, the log, the loop and the files that commands open.
  constexpr std::int64_t reserved = 32;
  const auto files = static_cast<std::int64_t>(
      std::min<std::size_t>(raiseOpenFileLimit(), std::numeric_limits<std::int32_t>::max()));
  if (files <= reserved)
    throw std::runtime_error(store::concat("a limit of ", files,
                                           " open files leaves none for clients; raise "
                                           "it past ",
                                           reserved, " with ulimit -n"));
  return files - reserved;
}

}  // namespace

Server::Server(Settings settings, commands::Engine& engine, Log& log)
    : clientRoom_(makeRoomForClients()),
      settings_(std::move(settings)),
      log_(log),
      supervisor_(settings_.supervised),
      engine_(engine),
      connections_(settings_, engine_, chooseTransport(settings_.ioBackend, log), log),
      cron_(settings_, engine_.dispatcher()),
      loop_(settings_, engine_, connections_, cron_, log),
      info_(engine_.table()),
      report_(info_, settings_, engine_, connections_),
      configCommands_(engine_.table(), settings_,
                      {.apply = [this](const Settings& wanted) { return reconfigure(wanted); },
                       .resetStatistics = [this] { info_.reset(); }}),
      debugCommands_(engine_.table(), settings_, cron_),
      timeCommand_(engine_.table(), engine_.dispatcher().clock()),
      diagnostics_(settings_, engine_, cron_, info_),
      snapshots_(settings_, engine_, cron_),
      persistence_(settings_, engine_, cron_, info_, log, connections_, snapshots_, files_,
                   [this] { loop_.stop(); }),
      replication_(settings_, engine_, cron_, info_, log, connections_, snapshots_, persistence_),
      memory_(settings_, engine_, cron_, info_, log,
              [this] {
                return snapshots_.bufferBytes() + persistence_.bufferBytes() + replication_.bufferBytes() +
                       connections_.spareBytes();
              }),
      migration_(engine_.table(), cron_, info_) {
  if (settings_.maxClients > clientRoom_) {
    log_.warning("maxclients is lowered from ", settings_.maxClients, " to ", clientRoom_,
                 ", as the limit on open files allows no more. Raise it with ulimit -n.");
    settings_.maxClients = clientRoom_;
  }
  if (isOpenToAnyone(settings_))
    log_.warning("There is no password and protected mode is off: whoever can reach port ", settings_.port,
                 " can read and change all data. Set requirepass.");
  renameCommands(engine_.table(), settings_.renamings, log_);
  apply(settings_);
  loop_.onSignal([this](int number) { persistence_.shutdown().onSignal(number); });
  cron_.everySecond([this] { connections_.limits().sweep(); });
  cron_.everySecond([this] { report_.sample(); });
  cron_.everySecond([this] { connections_.trimBuffers(); });

  commands::ScriptHost& host = engine_.scripting().host();
  host.serveOthers = [this] { return loop_.serveOthers(); };
  host.log = [this](int level, std::string_view message) {
    log_.write(static_cast<LogLevel>(level), message);
  };
}

void Server::load() {
  persistence_.start([this] {
    log_.notice("Ready to accept connections");
    supervisor_.tellReady();
  });
  // A client that comes meanwhile waits, which serves it better than a LOADING that is over at once.
  persistence_.loading().hurry(std::chrono::milliseconds(250));
}

void Server::run() {
  loop_.run();
  supervisor_.tellStopping();
  log_.notice("Shutting down");
}

std::optional<std::string> Server::reconfigure(const Settings& wanted) {
  if (wanted.maxClients > clientRoom_)
    return store::concat(
        "The operating system is not able to handle the specified number of clients, try with ", clientRoom_);
  if (auto refusal = persistence_.changeFolder(wanted.dir)) return refusal;
  apply(wanted);
  return std::nullopt;
}

void Server::apply(const Settings& settings) {
  engine_.access().setPassword(settings.password);
  engine_.clients().setOutputLimits(settings.outputLimits);
  log_.setLevel(settings.logLevel);
  engine_.store().environment().limits = settings.limits;
  engine_.pubSub().setKeyspaceEvents(settings.keyspaceEvents);
  engine_.scripting().host().busyThresholdMillis = settings.busyReplyThreshold;
  diagnostics_.apply(settings);
  persistence_.apply(settings);
  replication_.apply(settings);
  memory_.apply(settings);
}

}  // namespace dictum::server
