#include "server/server.hpp"

#include <system_error>

#include "commands/pubsub/pubsub.hpp"
#include "commands/scripting/scripting.hpp"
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

}  // namespace

Server::Server(Settings settings, commands::Engine& engine, Log& log)
    : settings_(std::move(settings)),
      log_(log),
      engine_(engine),
      connections_(engine_, chooseTransport(settings_.ioBackend, log), log),
      cron_(settings_, engine_.dispatcher()),
      loop_(settings_, engine_, connections_, cron_, log),
      info_(engine_.table()),
      report_(info_, settings_, engine_, connections_, raiseOpenFileLimit()),
      configCommands_(engine_.table(), settings_,
                      {.apply =
                           [this](const Settings& wanted) {
                             apply(wanted);
                             return std::optional<std::string>();
                           },
                       .resetStatistics = [this] { report_.resetStatistics(); }}),
      debugCommands_(engine_.table(), settings_, cron_),
      serverCommands_(engine_.table(), engine_.dispatcher(), [this] { loop_.stop(); }) {
  apply(settings_);
  cron_.everySecond([this] { report_.sample(); });
  cron_.everySecond([this] { connections_.trimBuffers(); });

  commands::ScriptHost& host = engine_.scripting().host();
  host.serveOthers = [this] { return loop_.serveOthers(); };
  host.log = [this](int level, std::string_view message) {
    log_.write(static_cast<LogLevel>(level), message);
  };
}

void Server::run() {
  log_.notice("Ready to accept connections");
  loop_.run();
  log_.notice("Shutting down");
}

void Server::apply(const Settings& settings) {
  log_.setLevel(settings.logLevel);
  engine_.store().environment().limits = settings.limits;
  engine_.pubSub().setKeyspaceEvents(settings.keyspaceEvents);
  engine_.scripting().host().busyThresholdMillis = settings.busyReplyThreshold;
}

}  // namespace dictum::server
