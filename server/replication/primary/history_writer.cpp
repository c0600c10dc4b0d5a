#include "server/replication/primary/history_writer.hpp"

#include <utility>

namespace dictum::server {

void HistoryWriter::open() {
  secondsWithoutReplicas_ = 0;
  if (history_.kept()) return;
  history_.start();
  attach();
}

void HistoryWriter::attach() {
  if (!history_.kept() || std::exchange(attached_, true)) return;
  dispatcher_.effects().attach(*this, commands::Audience::Replicas);
  endOfWrites_ = history_.offset();
  askedAt_ = 0;
  secondsWithoutReplicas_ = 0;
}

void HistoryWriter::detach() {
  if (std::exchange(attached_, false)) dispatcher_.effects().detach(*this);
}

void HistoryWriter::write(const commands::Unit& unit) {
  if (!unit.pieces.empty()) [[unlikely]] {
    history_.append(unit.front);
    for (const protocol::SharedPiece& piece : unit.pieces) history_.append(piece);
  }
  history_.append(unit.requests);
  endOfWrites_ = history_.offset();
  if (unit.author) unit.author->replicationOffset = endOfWrites_;
}

void HistoryWriter::askForAcknowledgements() {
  if (!attached_ || askedAt_ >= endOfWrites_) return;
  history_.append("*3\r\n$8\r\nREPLCONF\r\n$6\r\nGETACK\r\n$1\r\n*\r\n");
  askedAt_ = history_.offset();
}

void HistoryWriter::everySecond(bool anyReplicas) {
  if (!attached_) return;
  secondsWithoutReplicas_ = anyReplicas ? 0 : secondsWithoutReplicas_ + 1;
  if (settings_.backlogTtl != 0 && secondsWithoutReplicas_ > settings_.backlogTtl) {
    detach();
    history_.forget(history_.offset());
  }
  // Whoever pauses a primary to replace it waits for the offset to stand still.
  if (!anyReplicas || dispatcher_.pause().active() || ++secondsSincePing_ < settings_.replicaPingPeriod)
    return;
  secondsSincePing_ = 0;
  history_.append("*1\r\n$4\r\nPING\r\n");
}

}  // namespace dictum::server
