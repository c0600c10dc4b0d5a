#pragma once

#include <cstdint>
#include <deque>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "protocol/buffer.hpp"
#include "server/config/settings.hpp"
#include "server/replication/history/history.hpp"

namespace dictum::server {

/// Takes the next line that is not empty from a primary's input, without its end. An empty one is a
/// keep-alive. Returns nothing if no line is whole; one that is too long is cut short.
std::optional<std::string> takeLine(protocol::Buffer& input);

/// A replica's side of the exchange that opens a link, from PING to the answer to PSYNC.
/// Where PSYNC is refused for good, it ends by sending SYNC, which has no answer but the snapshot.
class Handshake {
 public:
  struct Outcome {
    enum class Kind : std::uint8_t { Pending, Continue, FullSync, Failed };

    Kind kind = Kind::Pending;
    /// Where the stream starts.
    Position position;
    /// It never has the password in it.
    std::string fault;
    /// False after SYNC: the primary has named no position, so `position` is one of our own.
    bool knowsOffsets = true;
  };

  /// Asks to go on from `resume`, or else for a full sync. Requests go to `output`, the first one at once.
  /// With `failsOver`, the PSYNC also asks the other server to become the primary.
  Handshake(const Settings& settings, std::optional<Position> resume, protocol::Buffer& output,
            bool failsOver = false);

  /// Consumes the replies that have come, and nothing behind the last.
  Outcome read(protocol::Buffer& input);
  bool askedForStream() const noexcept { return awaited_.front() == Request::Psync; }
  bool answered() const noexcept { return awaited_.front() != Request::Ping; }

 private:
  enum class Request : std::uint8_t { Ping, Auth, Replconf, Psync };

  void send(Request request, std::initializer_list<std::string_view> words);
  void introduce();
  void askForStream();
  Outcome take(Request request, std::string_view reply);
  Outcome takeAnswerToPsync(std::string_view reply);

  const Settings& settings_;
  std::optional<Position> resume_;
  protocol::Buffer& output_;
  bool failsOver_;
  /// The requests whose replies are still to come. It is never empty.
  std::deque<Request> awaited_;
};

}  // namespace dictum::server
