#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "server/replication/history/backlog.hpp"

namespace dictum::server {

/// The length of a replication id, and of the mark that ends a transfer.
inline constexpr std::size_t idLength = 40;

/// One that no other server will draw.
std::string randomReplicationId();
bool isReplicationId(std::string_view text) noexcept;

/// A point in a history. Two servers that are at the same one have the same data.
struct Position {
  std::string id;
  Offset offset = 0;
};

/// The stream of writes that has led to this server's data, whether it wrote that itself or passes it on.
///
/// While the history is `kept`, every change to the data must be appended. Whenever that has not been so, it
/// takes a new id, so that nobody resumes from a point that stands for other data.
class History {
 public:
  bool kept() const noexcept { return kept_; }
  const std::string& id() const noexcept { return id_; }
  Offset offset() const noexcept { return backlog_.end(); }
  /// Where it branched off the history of another id: Redis's `replid2` and `second_repl_offset`.
  const std::optional<Position>& fork() const noexcept { return fork_; }
  const Backlog& backlog() const noexcept { return backlog_; }
  /// The database that the writes of a stream that is passed on go to, until it selects another.
  int database() const noexcept { return database_; }

  /// Whether a server at `position` gets this one's data from the bytes that follow in the backlog.
  bool canResumeFrom(const Position& position) const noexcept;

  /// Begins to keep the history of the data as it is.
  void start();
  /// Takes over another server's, whose data at `position` has just been loaded.
  void adopt(const Position& position, int database);
  /// Goes on under another id. Up to here the old one still holds.
  void branch(std::string id);
  /// Stops keeping it. `offset` is what to report until the next start.
  void forget(Offset offset);

  void append(std::string_view bytes) { backlog_.append(bytes); }
  void append(const protocol::SharedPiece& piece) { backlog_.append(piece); }
  void select(int database) noexcept { database_ = database; }
  void dropBefore(Offset offset) noexcept { backlog_.dropBefore(offset); }

 private:
  std::string id_ = randomReplicationId();
  std::optional<Position> fork_;
  Backlog backlog_;
  int database_ = 0;
  bool kept_ = false;
};

}  // namespace dictum::server
