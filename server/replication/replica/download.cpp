#include "server/replication/replica/download.hpp"

#include <algorithm>

#include "server/replication/history/history.hpp"
#include "server/replication/replica/handshake.hpp"
#include "store/text/number.hpp"

namespace dictum::server {

Download::State Download::read(protocol::Buffer& input, const std::function<void(std::string_view)>& store) {
  if (state_ == State::Announcing)
    if (const auto line = takeLine(input)) state_ = readAnnouncement(*line);
  if (state_ != State::Receiving) return state_;

  // Nothing follows the mark until the replica has acknowledged, so it can only be at the end.
  const std::string_view bytes = input.view();
  const std::string_view part = length_
                                    ? bytes.substr(0, *length_ - received_)
                                    : bytes.substr(0, bytes.size() - std::min(bytes.size(), mark_.size()));
  received_ += part.size();
  const bool whole = length_ ? received_ == *length_ : bytes.ends_with(mark_);
  if (!part.empty()) store(part);
  input.consume(part.size() + (whole ? mark_.size() : 0));
  return state_ = whole ? State::Whole : State::Receiving;
}

Download::State Download::readAnnouncement(std::string_view line) {
  constexpr std::string_view marked = "$EOF:";
  announcement_ = line;
  if (line.starts_with(marked) && line.size() == marked.size() + idLength) {
    mark_ = line.substr(marked.size());
    return State::Receiving;
  }
  const auto length = store::parseInteger(line.substr(1));
  if (!line.starts_with('$') || !length || *length < 0) return State::Malformed;
  length_ = *length;
  return State::Receiving;
}

}  // namespace dictum::server
