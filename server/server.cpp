#include "server/server.hpp"

#include <algorithm>
#include <chrono>
#include <limits>
#include <stdexcept>
#include <system_error>

#include "commands/pubsub/pubsub.hpp"
#include "commands/scripting/scripting.hpp"
#include "server/admin/renaming.hpp"
#include "server/config/exposure.hpp"
#include "server/system/process.hpp"

namespace dictum::server {

namespace {

std::unique_ptr<Transport> chooseTransport(IoBackend wanted, Logger& logger) {
  std::unique_ptr<Transport> transport;
  try {
    if (wanted != IoBackend::Asio) transport = makeUringTransport();
  } catch (const std::system_error& failure) {
    if (wanted == IoBackend::Uring)
      throw std::runtime_error(store::concat("io-backend uring: ", failure.what()));
    logger.notice("io_uring is not available (", failure.what(), ')');
  }
  if (!transport) transport = std::make_unique<PlainTransport>();
  logger.notice("Using io-backend ", transport->name());
  return transport;
}

std::int64_t raiseLimitOnClients() {
  // For the listeners, the log, the loop and the files that commands open.
  constexpr std::int64_t reserved = 32;
  const auto files = static_cast<std::int64_t>(
      std::min<std::size_t>(raiseOpenFileLimit(), std::numeric_limits<std::int32_t>::max()));
  if (files <= reserved)
    throw std::runtime_error(store::concat("a limit of ", files,
                                           " open files leaves none for clients; raise it past ", reserved,
                                           " with ulimit -n"));
  return files - reserved;
}

}  // namespace

Server::Server(Settings settings, commands::Engine& engine, Logger& logger, const Supervisor& supervisor)
    : mostClients_(raiseLimitOnClients()),
      settings_(std::move(settings)),
      logger_(logger),
      supervisor_(supervisor),
      engine_(engine),
      connections_(settings_, engine_.dispatcher(), engine_.clients(),
                   chooseTransport(settings_.ioBackend, logger), logger),
      cron_(settings_, engine_.dispatcher()),
      loop_(settings_, engine_.table(), engine_.dispatcher(), engine_.clients(), connections_, cron_, logger),
      info_(engine_.table()),
      serverInfo_(info_, settings_, engine_.dispatcher(), supervisor, connections_.transport().name(),
                  loop_.boundAddresses(), connections_.tls()),
      generalInfo_(info_, settings_, engine_.dispatcher(), engine_.clients(), engine_.pubSub(), connections_,
                   cron_),
      users_(settings_, engine_, info_, logger),
      clientCaching_(settings_, engine_, info_, cron_, connections_),
      configCommands_(engine_.table(), settings_,
                      {.apply = [this](const Settings& wanted) { return reconfigure(wanted); },
                       .resetStatistics = [this] { info_.reset(); }}),
      debugCommands_(engine_.table(), settings_, cron_),
      timeCommand_(engine_.table(), engine_.dispatcher().clock()),
      diagnostics_(settings_, engine_.table(), engine_.diagnostics(), cron_, info_, logger.file()),
      snapshots_(settings_, engine_.store(), engine_.clients(), engine_.scripting(), cron_),
      persistence_(settings_, engine_, cron_, info_, logger, connections_, snapshots_, files_,
                   [this] { loop_.stop(); }),
      replication_(settings_, engine_, cron_, info_, logger, connections_, snapshots_, persistence_),
      memory_(settings_, engine_, cron_, info_, logger,
              [this] {
                return snapshots_.bufferBytes() + persistence_.bufferBytes() + replication_.bufferBytes() +
                       connections_.spareBytes() + engine_.dispatcher().jobs().heldBytes();
              }),
      migration_(settings_, connections_.tls(), engine_.table(), cron_, info_, logger),
      longCommands_(engine_.dispatcher().jobs(), info_, cron_) {
  fitMaxClientsToFileLimit();
  if (isOpenToAnyone(settings_))
    logger_.warning("There is no password and protected mode is off: whoever can reach port ",
                    settings_.port != 0 ? settings_.port : settings_.tlsPort,
                    " can read and change all data. Set requirepass.");
  renameCommands(engine_.table(), settings_.renamings, logger_);
  apply(settings_);
  if (settings_.clusterEnabled)
    cluster_.emplace(settings_, engine_, loop_, cron_, info_, logger_, connections_, persistence_,
                     replication_);
  connectParts();
}

void Server::fitMaxClientsToFileLimit() {
  if (settings_.maxClients <= mostClients_) return;
  logger_.warning("maxclients is lowered from ", settings_.maxClients, " to ", mostClients_,
                  ", as the limit on open files allows no more. Raise it with ulimit -n.");
  settings_.maxClients = mostClients_;
}

void Server::connectParts() {
  connections_.onTlsClient([this](Connection& connection) {
    const std::string name = connection.tls->peerName(settings_.tlsAuthClientsUser);
    if (!name.empty()) users_.logInByCertificate(connection, name);
  });
  migration_.wakeLoopWith([this](int descriptor) { connections_.interruptAtInputOrRoom(descriptor); });
  loop_.onSignal([this](int number) { persistence_.shutdown().onSignal(number); });
  cron_.everySecond([this] { connections_.limits().sweep(); });
  cron_.everySecond([this] { generalInfo_.sample(); });
  cron_.everySecond([this] { connections_.traffic().trimBuffers(); });
  cron_.everySecond([this] { connections_.tls().everySecond(); });

  commands::ScriptHost& host = engine_.scripting().host();
  host.serveOthers = [this] {
    if (cluster_) cluster_->serveBus();
    return loop_.serveOthers();
  };
  host.log = [this](int level, std::string_view message) {
    logger_.write(static_cast<LogLevel>(level), message);
  };
}

void Server::load() {
  persistence_.start([this] {
    if (cluster_) cluster_->adoptLoadedKeys();
    logReady();
    supervisor_.tellReady();
  });
  // A client that comes meanwhile waits, which serves it better than a LOADING that is over at once.
  persistence_.loading().advanceFor(std::chrono::milliseconds(250));
}

// Start-up scripts wait for these lines, as Redis and Valkey write them.
void Server::logReady() const {
  const bool bound = !loop_.boundAddresses().empty();
  if (bound && settings_.port != 0) logger_.notice("Ready to accept connections tcp");
  if (!settings_.unixSocket.empty()) logger_.notice("Ready to accept connections unix");
  if (bound && settings_.tlsPort != 0) logger_.notice("Ready to accept connections tls");
}

void Server::run() {
  loop_.run();
  supervisor_.tellStopping();
  if (cluster_) cluster_->saveAtExit();
  logger_.notice("Shutting down");
}

std::optional<std::string> Server::reconfigure(const Settings& wanted) {
  if (wanted.maxClients > mostClients_)
    return store::concat(
        "The operating system is not able to handle the specified number of clients, try with ",
        mostClients_);
  std::optional<TlsContexts::Loaded> tls;
  try {
    if (wanted.tlsRevision != settings_.tlsRevision) tls = connections_.tls().load(wanted);
    loop_.setTlsPort(wanted.tlsPort);
    if (auto refusal = persistence_.changeFolder(wanted.dir)) {
      loop_.setTlsPort(settings_.tlsPort);
      return refusal;
    }
  } catch (const std::runtime_error& failure) {
    return failure.what();
  }
  if (tls) connections_.tls().use(std::move(*tls));
  if (wanted.tlsReplication && !settings_.tlsReplication && !wanted.replicaOf.empty())
    logger_.warning("A link to the primary that is up stays without TLS until it is made again");
  apply(wanted);
  return std::nullopt;
}

void Server::apply(const Settings& settings) {
  users_.apply(settings);
  engine_.clients().setOutputLimits(settings.outputLimits);
  logger_.setLevel(settings.logLevel);
  engine_.store().environment().limits = settings.limits;
  engine_.pubSub().setKeyspaceEvents(settings.keyspaceEvents);
  engine_.scripting().host().busyThresholdMillis = settings.busyReplyThreshold;
  diagnostics_.apply(settings);
  persistence_.apply(settings);
  replication_.apply(settings);
  memory_.apply(settings);
  longCommands_.apply(settings);
  if (cluster_) cluster_->apply(settings);
}

}  // namespace dictum::server
