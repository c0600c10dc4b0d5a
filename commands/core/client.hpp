#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "commands/core/attachments.hpp"
#include "commands/core/command.hpp"
#include "commands/core/tracking_mode.hpp"
#include "commands/core/transaction.hpp"
#include "protocol/buffer.hpp"
#include "protocol/reply.hpp"
#include "store/cluster/hash_slot.hpp"
#include "store/keyspace/entry.hpp"

namespace dictum::commands {

struct User;

using ClientId = std::uint64_t;

/// How many of each kind a client has.
struct Subscriptions {
  std::uint32_t channels = 0;
  std::uint32_t patterns = 0;
  std::uint32_t shardChannels = 0;

  bool any() const noexcept { return (channels | patterns | shardChannels) != 0; }
};

/// Where a client is connected from. It has none of this if it is internal.
struct Peer {
  std::string address;
  std::string localAddress;
  int descriptor = -1;
  bool unixSocket = false;
  bool tls = false;
  /// On loopback or a Unix socket.
  bool local = true;
};

/// The modes that take a client's requests off the fast path. They fit one word, which is 0 for an ordinary
/// client, so that the gate tests them all at once.
struct ClientModes {
  enum class Replies : std::uint8_t { On, Off, SkipNext };

  enum class Login : std::uint8_t {
    /// Logged in with every right, so that no request needs checking.
    In,
    /// Logged in as a user whose ACL rules may deny a request.
    Restricted,
    /// Has never logged in.
    NotYet,
    /// Logged out by RESET.
    Out,
  };

  bool anyMode() const noexcept { return std::bit_cast<std::uint32_t>(*this) != 0; }

  /// CLIENT REPLY and CLIENT NO-TOUCH.
  Replies replies = Replies::On;
  bool noTouch = false;
  Login login = Login::In;
  /// The server is a cluster node, so the gate looks at the hash slot of each request.
  bool routed = false;
};

/// The state of one source of requests: a connection, or a script.
struct Client : ClientModes {
  enum class State : std::uint8_t {
    Running,
    /// Waits for a key, or for its writes to be acknowledged.
    Blocked,
    /// Its next request waits for a pause to end, for a snapshot or for a job.
    Postponed,
    /// Its request is a job that has not replied yet.
    Working,
    /// Is to be disconnected once its output has left.
    Closing,
    /// Is to be disconnected now.
    Killed,
  };

  enum class Role : std::uint8_t {
    Normal,
    Monitor,
    /// Receives this server's effects.
    Replica,
    /// Sends effects: a primary, or the AOF that is being loaded.
    Primary,
  };

  protocol::Reply reply() noexcept { return {output, version}; }
  /// The bytes that have arrived and have not run.
  std::size_t inputSize() const noexcept { return input.size() + detachedInput; }
  /// The bytes that wait to be sent.
  std::size_t outputSize() const noexcept { return output.size() + attachments.bytes(); }
  /// Takes back the replies since `start`.
  void discardOutputFrom(protocol::Reply::Mark start) noexcept {
    reply().discardFrom(start);
    attachments.discardFrom(output.size());
  }
  /// Appends a reply that was built aside. Most of a long one is attached, and so not copied.
  void appendReply(std::vector<protocol::Buffer> pieces);
  void dropOutput() noexcept {
    output = {};
    attachments = {};
  }
  bool running() const noexcept { return state == State::Running; }
  /// Whether it is in no mode that bears on how its requests run.
  bool inPlainMode() const noexcept {
    return !transaction && !subscriptions.any() && replies == Replies::On && !noTouch;
  }
  /// Whether its requests just run, with no mode, no ACL rule and no hash slot to take into account.
  bool ordinary() const noexcept { return !anyMode() && !transaction && !subscriptions.any(); }
  bool loggedIn() const noexcept { return login <= Login::Restricted; }
  void endTransaction() noexcept {
    transaction.reset();
    watches.clear();
  }

  // What every request needs comes first.
  protocol::Buffer output;
  protocol::Buffer input;
  store::Database* database = nullptr;
  const Registered* lastCommand = nullptr;
  store::Millis lastActive = 0;
  Subscriptions subscriptions;
  protocol::Version version = protocol::Version::Resp2;
  State state = State::Running;
  Role role = Role::Normal;
  bool noEvict = false;
  /// It has sent CLIENT CAPA redirect.
  bool acceptsRedirects = false;
  /// It has sent READONLY.
  bool readsFromReplica = false;
  /// It has sent ASKING, which holds for its next request or transaction.
  bool asking = false;
  /// More output has waited for it than its limit allows.
  bool overflowed = false;
  /// It is on the list that `Clients::takeWoken` returns.
  bool woken = false;
  /// Whoever sends its output sends `attachments` too.
  bool takesAttachments = false;
  Attachments attachments;
  std::optional<Transaction> transaction;

  /// Where its latest effects end, in the AOF and in the stream to the replicas.
  std::uint64_t aofOffset = 0;
  std::uint64_t replicationOffset = 0;

  /// As whom it runs; `default` until it logs in. Null only while `login` is `In`.
  std::shared_ptr<const User> user;
  /// In a transaction: the database that the SELECTs queued so far lead to.
  int queuedDatabase = 0;
  /// During EXEC on a cluster node: the slot of the transaction's keys.
  std::optional<store::HashSlot> transactionSlot;
  /// What has arrived of its next request's large arguments, which lie outside `input`.
  std::size_t detachedInput = 0;

  /// The modes that held for one request only, while that request is a job.
  struct ModesOfJob {
    bool silent = false;
    bool caching = false;
  };
  ModesOfJob modesOfJob;

  Watches watches;
  TrackingMode tracking;
  ClientId id = 0;
  store::Millis created = 0;
  Peer peer;
  std::string name;
  std::string libraryName;
  std::string libraryVersion;
};

}  // namespace dictum::commands
