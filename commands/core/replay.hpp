#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "commands/core/batch.hpp"
#include "commands/core/dispatcher.hpp"
#include "protocol/request_parser.hpp"

namespace dictum::commands {

/// Runs a stream of effects: an AOF, or what a primary sends.
///
/// Nothing is refused that its author could do, no key counts as expired, and there are no replies. A
/// transaction runs only when all of it has come and all its commands are known.
///
/// Invariants:
/// - `Progress::applied` never ends inside a request or a transaction.
/// - Between calls of `apply` the batch is empty, and the store is not `replaying`.
/// - `position_` is past `Progress::applied` only by the requests of an open transaction.
class Replay {
 public:
  enum class Outcome : std::uint8_t {
    /// What is left of the input, if anything, is the start of a request or transaction.
    NeedsMore,
    /// A snapshot or a job is reading a key that the next request would change. Try again when woken.
    Waits,
    /// The request at `faultAt` is damaged, unknown or has failed. Nothing more can be run.
    Failed,
  };

  struct Progress {
    Outcome outcome = Outcome::NeedsMore;
    /// The bytes at the front of the input that have been run.
    std::size_t applied = 0;
    std::size_t faultAt = 0;
    /// One line of printable text.
    std::string fault;
    /// `Skips::DataErrors` would have skipped it.
    bool isDataError = false;
  };

  /// Which requests are skipped when they fail, instead of ending the replay. None is without `onSkipped`.
  enum class Skips : std::uint8_t {
    Nothing,
    /// Those whose key is missing or of another type. An AOF has such requests where a script has kept an
    /// earlier write from it.
    KeyErrors,
    /// All but those with a syntax error: a writable replica's own keys can make a request fail in any way.
    DataErrors,
  };

  struct Options {
    /// Who is to hear of the effects in turn.
    Audience audience = Audience::All;
    /// The author's `proto-max-bulk-len` may have been larger than ours.
    std::int64_t longestString = std::int64_t{4} << 30;
    Skips skips = Skips::KeyErrors;
    /// Hears of each request that is skipped, with its place in the input.
    std::function<void(std::size_t position, std::string_view fault)> onSkipped;
  };

  /// The requests run as `client`, whose role must be `Primary`. Its input and output are left as they are.
  Replay(Dispatcher& dispatcher, const CommandTable& table, Client& client, Options options);

  /// Pass what was not applied again, with more behind it. The cost is linear however it arrives.
  Progress apply(std::string_view input);

  void setSkips(Skips skips) noexcept { options_.skips = skips; }
  /// While this is off the outcome is never `Waits`: a snapshot or a job reads the value in one go instead.
  void setMayWait(bool mayWait) noexcept { mayWait_ = mayWait; }

 private:
  void fillBatch(std::string_view input, Progress& progress);
  void runBatch(Progress& progress);
  /// For a request or a transaction.
  bool mustWait(const auto& requests);
  void take(const Request& request, Progress& progress);
  void runTransaction(Progress& progress);
  void run(const Request& request, Progress& progress);
  bool skips(std::string_view error) const;
  void fail(Progress& progress, std::string_view fault) const;

  Dispatcher& dispatcher_;
  const CommandTable& table_;
  Client& client_;
  Options options_;
  protocol::RequestParser parser_;
  Batch batch_;
  /// Where in the input the next request to take starts.
  std::size_t position_ = 0;
  std::optional<Transaction> transaction_;
  protocol::Buffer replies_;
  bool mayWait_ = true;
};

}  // namespace dictum::commands
