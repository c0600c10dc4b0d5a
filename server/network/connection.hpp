#pragma once

#include <sys/epoll.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "commands/core/client.hpp"
#include "protocol/request_parser.hpp"
#include "server/network/large_arguments.hpp"
#include "server/system/descriptor.hpp"
#include "server/tls/session.hpp"

namespace dictum::server {

struct BufferUse {
  std::size_t capacity = 0;
  std::size_t filled = 0;
};

struct Connection;

/// Takes the input of a connection that speaks something other than requests and replies.
class InputReader {
 public:
  virtual ~InputReader() = default;

  /// Consumes what it can. Returns whether it wants another turn before more is read.
  virtual bool read(Connection& connection) = 0;
};

/// A client with a socket.
///
/// Invariants:
/// - `parsed` is at most the size of the input.
/// - The socket is not read while the input may hold requests that Redis would have run by now (`behind`, or
///   `delayed` and postponed). So the end of the stream is never seen before they have run.
/// - With TLS, `input` and `output` hold plaintext. All whole records that have been read are in `input`, and
///   a reply stays in `output` until its ciphertext has left.
struct Connection : commands::Client {
  bool takesRequests() const noexcept { return running() && !behind && reader == nullptr; }
  /// What its transaction holds.
  std::size_t queuedBytes() const noexcept { return transaction ? transaction->bytes : 0; }
  /// All that it has sent and that has not run.
  std::size_t heldInput() const noexcept { return input.size() + largeArguments.received() + queuedBytes(); }
  /// Forgets the requests that are parsed but have not run. They are still in the input.
  void unparse() noexcept {
    parsed = 0;
    parser.rewind();
    awaitsBytes = false;
  }

  Descriptor socket;
  /// Null on a plain connection.
  std::unique_ptr<TlsSession> tls;
  /// The epoll events that are asked for. With none, the socket is not in the epoll set.
  std::uint32_t interest = 0;
  protocol::RequestParser parser;
  LargeArguments largeArguments;
  /// If set, it gets the input instead of the parser. A command that sets it must wake the client.
  InputReader* reader = nullptr;
  /// The bytes at the front of the input whose requests are in a batch.
  std::size_t parsed = 0;
  /// The size of its output at which its share of this turn ends.
  std::size_t shareEnd = 0;
  /// What its buffers were last counted as.
  BufferUse counted;
  /// All that is left to parse is the start of a request.
  bool awaitsBytes = false;
  /// Its latest read took all the room that it had, so more has probably arrived.
  bool filledRead = false;
  bool inTurn = false;
  /// Its input may hold whole requests that have not had their turn. It is not read from until they have.
  bool behind = false;
  /// The server has postponed a request of it for a reason other than CLIENT PAUSE, such as a snapshot, a
  /// job or a slow AOF, and has not yet run all that has arrived since.
  bool delayed = false;
  /// Its latest share of a turn began with input that had waited already.
  bool isLate = false;
  /// Redis would not have run the requests in its input yet, so a barrier goes first: they have waited for
  /// CLIENT PAUSE, or came after the barrier. It holds until its next share of a turn.
  bool followsBarrier = false;
  /// The socket took no more, and has not been reported writable since.
  bool congested = false;
  /// The `errno` that ended it, if any.
  int failure = 0;
  /// While it has a job: the epoll event that would say more of its leaving. That is first the end of its
  /// input, then a reset, and then nothing.
  std::uint32_t leavingEvents = EPOLLRDHUP;
  /// Since when its output has been at its soft limit or past it.
  std::optional<store::Millis> overSoftLimitSince;

  /// The bytes at the front of the output whose ciphertext is in the session, and not yet all sent.
  std::size_t encrypted = 0;
  /// What that ciphertext's buffer was last counted as.
  BufferUse countedCiphertext;
  /// For how many sweeps the rest of a record has been awaited in vain.
  int secondsMidRecord = 0;
};

}  // namespace dictum::server
