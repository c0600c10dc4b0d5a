#include "server/replication/replica/primary_link.hpp"

#include <algorithm>
#include <cassert>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "server/system/tcp.hpp"

namespace dictum::server {

namespace {

using ApplyProgress = StreamApplier::Progress;
using SyncStage = FullSyncReceiver::Stage;

// Each delay doubles from the first of its pair to the second. A full sync costs the primary much.
constexpr store::Millis shortestRetry = 10;
constexpr store::Millis longestRetry = 1000;
constexpr store::Millis shortestBackOff = 1000;
constexpr store::Millis longestBackOff = 60'000;

std::string causeOfEnd(const Connection& connection) {
  if (connection.tls && connection.tls->failed()) return "TLS has failed: " + connection.tls->failure();
  if (connection.failure != 0) return std::strerror(connection.failure);
  const bool inHandshake = connection.tls && !connection.tls->established();
  return inHandshake ? "the connection was closed in the TLS handshake" : "the connection was closed";
}

}  // namespace

PrimaryLink::PrimaryLink(const Settings& settings, commands::CommandTable& table,
                         commands::Dispatcher& dispatcher, commands::Clients& clients,
                         Connections& connections, Persistence& persistence, Logger& logger, History& history,
                         std::function<void(std::string_view)> dropReplicas)
    : settings_(settings),
      table_(table),
      dispatcher_(dispatcher),
      clients_(clients),
      environment_(dispatcher.store().environment()),
      connections_(connections),
      persistence_(persistence),
      logger_(logger),
      history_(history),
      dropReplicas_(std::move(dropReplicas)) {
  leftover_.role = commands::Client::Role::Primary;
  connections.onReset([this](const commands::Client& client) { forget(client); });
}

void PrimaryLink::follow(std::optional<Address> primary) {
  keepLeftover();
  // What follows a snapshot is of no use without it.
  if (!primary || receiver_) discardLeftover();
  applier_.reset();
  handshake_.reset();
  receiver_.reset();
  if (connection_) clients_.kill(*std::exchange(connection_, nullptr));
  takeover_ = Takeover::NotAsked;
  dialer_.reset();
  if (primary) dialer_.emplace(std::move(*primary));
  retryAt_ = retryDelay_ = backOffDelay_ = 0;
  repairsDataError_ = false;
  record_.downSince.reset();
  record_.failure.clear();
}

void PrimaryLink::applyArrived() {
  if (dispatcher_.gate().busy() || persistence_.loading().active() || receiver_) return;
  if (applier_) {
    connections_.traffic().readRemaining(*connection_);
    noteArrivals();
    while (applyStream(false) == ApplyProgress::More) {
    }
  }
  while (!leftover_.input.empty()) applyLeftover(false);
}

void PrimaryLink::startOver(std::string_view cause) {
  // A full sync that is under way replaces the data anyway.
  if (receiver_) return;
  if (connection_) drop(cause);
  discardLeftover();
}

PrimaryLink::State PrimaryLink::state() const noexcept {
  if (applier_) return State::Up;
  if (receiver_) return State::Syncing;
  if (handshake_) return handshake_->answered() ? State::Handshake : State::Connecting;
  return State::Down;
}

bool PrimaryLink::advance(const Slice& slice) {
  assert(int{handshake_.has_value()} + int{receiver_.has_value()} + int{applier_.has_value()} <= 1);
  assert(connection_ == nullptr || leftover_.input.empty());
  const bool loading = persistence_.loading().active();
  if (connection_ != nullptr && !loading && std::exchange(interrupted_, false)) clients_.wake(*connection_);
  if (avoidsAddress_ && (handshake_ || (receiver_ && receiver_->stage() == SyncStage::Receiving)))
    drop("another node has its address");
  if (receiver_) return advanceFullSync(slice);
  if (!dialer_ || loading) return false;
  if (!leftover_.input.empty()) return applyLeftover(true) != ApplyProgress::Waits;
  // A clock that is set back must not put the next attempt off.
  const bool attemptIsDue = environment_.now >= retryAt_ || retryAt_ - environment_.now > longestBackOff;
  if (!connection_ && attemptIsDue && !avoidsAddress_) connect();
  acknowledge();
  return false;
}

void PrimaryLink::connect() {
  try {
    std::optional<Dialer::Attempt> line = dialer_->dial(settings_.bindSourceAddress);
    if (!line) return;
    tuneTcp(line->socket.get(), settings_.tcpKeepalive);
    line->peer.tls = settings_.tlsReplication;
    connection_ = connections_.adoptLink(std::move(line->socket), std::move(line->peer), *this);
    if (!connection_) throw std::runtime_error("its socket cannot be watched");
  } catch (const std::runtime_error& failure) {
    dialer_->tryAnother();
    noteFailure(failure.what());
    return;
  }
  std::optional<Position> resume;
  if (history_.kept()) resume = {history_.id(), history_.offset()};
  const bool failsOver = takeover_ == Takeover::Asking && resume.has_value();
  handshake_.emplace(settings_, std::move(resume), connection_->output, failsOver);
  clients_.wake(*connection_);
  record_.heardAt = environment_.now;
  inputSeen_ = 0;
}

bool PrimaryLink::read(Connection& connection) {
  dispatcher_.readClock();
  noteArrivals();
  // A script that takes long is halfway through its reads.
  interrupted_ = dispatcher_.gate().busy() || persistence_.loading().active();
  if (interrupted_) return false;

  if (handshake_) readHandshake();
  if (receiver_ && receiver_->stage() == SyncStage::Receiving) receiver_->receive(connection.input);
  inputSeen_ = connection.input.size();
  if (!applier_) return false;
  const ApplyProgress progress = applyStream(true);
  if (progress == ApplyProgress::Waits) clients_.postpone(connection);
  return progress == ApplyProgress::More;
}

void PrimaryLink::noteArrivals() noexcept {
  const std::size_t arrived =
      connection_->input.size() - std::exchange(inputSeen_, connection_->input.size());
  bytesReceived_ += arrived;
  if (arrived > 0) record_.heardAt = environment_.now;
}

void PrimaryLink::readHandshake() {
  using enum Handshake::Outcome::Kind;
  // The next request may carry `masterauth`.
  if (settings_.tlsReplication && !connection_->tls) {
    drop("tls-replication has been turned on");
    return;
  }
  Handshake::Outcome outcome = handshake_->read(connection_->input);
  if (outcome.kind == Pending) return;
  if (takeover_ == Takeover::Asking && handshake_->askedForStream())
    takeover_ = outcome.kind == Failed ? Takeover::Refused : Takeover::Accepted;
  if (outcome.kind == Failed) {
    drop(outcome.fault);
    return;
  }
  handshake_.reset();
  acknowledges_ = outcome.knowsOffsets;

  if (outcome.kind == FullSync) {
    if (!outcome.knowsOffsets) logger_.notice("The primary has refused PSYNC, so it is asked with SYNC");
    logger_.notice("Receiving a snapshot from the primary");
    receiver_.emplace(dispatcher_, persistence_, std::move(outcome.position), [this] {
      dropReplicas_("this server's data is being replaced");
      history_.forget(0);
    });
    return;
  }
  if (outcome.position.id != history_.id()) {
    dropReplicas_("the primary has changed");
    history_.branch(std::move(outcome.position.id));
  }
  startFollowing();
}

bool PrimaryLink::advanceFullSync(const Slice& slice) {
  const bool more = receiver_->advance(slice);
  if (receiver_->stage() == SyncStage::Failed) {
    const std::string failure = receiver_->failure();
    receiver_.reset();
    drop(failure);
    discardLeftover();
    backOff();
  } else if (receiver_->stage() == SyncStage::Done) {
    history_.adopt(receiver_->position(), receiver_->database());
    mayHaveOwnKeys_ = std::exchange(repairsDataError_, false) || !settings_.replicaReadOnly;
    // After an end mark, the stream starts only at an acknowledgement.
    acknowledges_ = acknowledges_ || !receiver_->download().length().has_value();
    receiver_.reset();
    if (connection_) startFollowing();
    return interrupted_ = true;
  }
  return more;
}

void PrimaryLink::startFollowing() {
  logger_.notice("Following the primary from offset ", history_.offset());
  makeApplier(applier_, *connection_);
  record_.heardAt = upSince_ = environment_.now;
  record_.failure.clear();
  retryDelay_ = 0;
}

void PrimaryLink::makeApplier(std::optional<StreamApplier>& applier, commands::Client& client) {
  applier.emplace(table_, dispatcher_, client, history_, persistence_.aof(),
                  [this](std::string fault) { noteSkipped(std::move(fault)); });
}

StreamApplier::Progress PrimaryLink::applyStream(bool mayWait) {
  const ApplyProgress progress = applier_->apply({mayWait, mayHaveOwnKeys_});
  inputSeen_ = connection_->input.size();
  if (progress == ApplyProgress::Failed) giveUpOnStream(*applier_);
  return progress;
}

StreamApplier::Progress PrimaryLink::applyLeftover(bool mayWait) {
  if (!leftoverApplier_) makeApplier(leftoverApplier_, leftover_);
  const ApplyProgress progress = leftoverApplier_->apply({mayWait, mayHaveOwnKeys_});
  if (progress == ApplyProgress::Failed)
    giveUpOnStream(*leftoverApplier_);
  else if (progress == ApplyProgress::Drained || leftover_.input.empty())
    discardLeftover();
  return progress;
}

void PrimaryLink::noteFault(std::string fault) {
  ++record_.faults;
  ++record_.recentFaults;
  record_.lastFault = std::move(fault);
}

void PrimaryLink::noteSkipped(std::string fault) {
  noteFault(std::move(fault));
  // One line a second at most, as every write to a key that clashes may fail.
  if (std::exchange(skipLoggedAt_, environment_.now) / 1000 != environment_.now / 1000)
    logger_.warning("Skipped a command of the primary ", record_.lastFault);
}

void PrimaryLink::giveUpOnStream(const StreamApplier& applier) {
  repairsDataError_ = applier.faultIsDataError();
  noteFault(applier.fault());
  drop("its stream cannot be applied " + record_.lastFault);
  discardLeftover();
  // Part of a transaction may have run, so only a full sync makes the data right again.
  dropReplicas_("this server's data is no longer its primary's");
  history_.forget(history_.offset());
  backOff();
}

void PrimaryLink::wantAcknowledgement() noexcept {
  if (applier_) applier_->wantAcknowledgement();
}

void PrimaryLink::acknowledge() {
  if (applier_ && acknowledges_ && applier_->acknowledge()) clients_.wake(*connection_);
}

void PrimaryLink::everyTick() noexcept {
  // Redis starts its stream at an acknowledgement, but not at one that comes before its child has exited.
  if (environment_.now - upSince_ < 1000) wantAcknowledgement();
}

void PrimaryLink::everySecond() {
  if (!connection_) return;
  noteArrivals();
  if (applier_) backOffDelay_ = std::max<store::Millis>(backOffDelay_ - 1000, 0);
  wantAcknowledgement();
  if (receiver_ && receiver_->stage() != SyncStage::Receiving) {
    // The primary waits for this server now, and needs a keep-alive.
    connection_->output.append("\n");
    clients_.wake(*connection_);
  } else if (environment_.now - record_.heardAt > settings_.replicationTimeout * 1000) {
    drop("it has been silent for longer than repl-timeout");
  }
}

/// Takes over the stream that has arrived on a connection which is about to end.
void PrimaryLink::keepLeftover() {
  const bool inStream = applier_ || (receiver_ && receiver_->stage() != SyncStage::Receiving);
  if (!connection_ || !inStream) return;
  assert(leftover_.input.empty());
  connections_.traffic().readRemaining(*connection_);
  noteArrivals();
  leftover_.input.swap(connection_->input);
  leftover_.peer.address = connection_->peer.address;
}

void PrimaryLink::discardLeftover() {
  leftoverApplier_.reset();
  leftover_.input = {};
}

void PrimaryLink::drop(std::string_view cause) {
  keepLeftover();
  if (applier_) record_.downSince = environment_.now;
  if (state() == State::Connecting) dialer_->tryAnother();
  applier_.reset();
  handshake_.reset();
  if (receiver_ && receiver_->stage() == SyncStage::Receiving) receiver_.reset();
  if (connection_) clients_.kill(*std::exchange(connection_, nullptr));
  noteFailure(cause);
}

void PrimaryLink::forget(const commands::Client& client) {
  if (&client != connection_) return;
  keepLeftover();
  Connection& ended = *std::exchange(connection_, nullptr);
  ended.state = Connection::State::Killed;
  drop(causeOfEnd(ended));
}

void PrimaryLink::noteFailure(std::string_view cause) {
  // A primary that is away gives the same cause every second.
  logger_.write(cause == record_.failure ? LogLevel::Verbose : LogLevel::Warning, "No link to the primary ",
                endpointText(primary()->host, primary()->port), ": ", cause);
  record_.failure = cause;
  retryDelay_ = std::clamp(2 * retryDelay_, shortestRetry, longestRetry);
  retryAt_ = environment_.now + retryDelay_;
}

void PrimaryLink::backOff() {
  backOffDelay_ = std::clamp(2 * backOffDelay_, shortestBackOff, longestBackOff);
  retryAt_ = environment_.now + backOffDelay_;
}

}  // namespace dictum::server
