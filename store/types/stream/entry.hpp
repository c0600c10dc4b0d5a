#pragma once

#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>

#include "store/types/stream/id.hpp"
#include "store/types/stream/packing.hpp"

namespace dictum::store {

/// A view of one entry, valid until its stream's entries next change.
class StreamEntry {
 public:
  /// `rest` is the second piece of a body in a split block. The number of fields must be whole in `body`.
  StreamEntry(StreamId id, const char* sharedNames, std::string_view body,
              std::string_view rest = {}) noexcept
      : id_(id), sharedNames_(sharedNames), body_(body), rest_(rest) {}

  StreamId id() const noexcept { return id_; }
  /// Whether its field names are those at the start of its block.
  bool sharesNames() const noexcept { return sharedNames_ != nullptr; }
  std::size_t fieldCount() const noexcept {
    return stream_packing::Reader(sharedNames_ ? sharedNames_ : body_.data()).number();
  }

  /// Visits each field's name and then its value. A text is valid only during its visit.
  void forEachText(std::invocable<std::string_view> auto visit) const {
    std::string room;
    stream_packing::Reader body(wholeBody(room));
    stream_packing::Reader shared(sharedNames_);
    stream_packing::Reader& names = sharedNames_ ? shared : body;
    for (std::size_t left = names.number(); left > 0; --left) {
      names.text(visit);
      body.text(visit);
    }
  }

  /// Visits what the entry itself holds: as `forEachText`, but without names that it shares.
  void forEachOwnText(std::invocable<std::string_view> auto visit) const {
    if (!sharedNames_) return forEachText(visit);
    std::string room;
    stream_packing::Reader body(wholeBody(room));
    for (std::size_t left = fieldCount(); left > 0; --left) body.text(visit);
  }

 private:
  const char* wholeBody(std::string& room) const {
    if (rest_.empty()) return body_.data();
    room.reserve(body_.size() + rest_.size());
    return room.append(body_).append(rest_).data();
  }

  StreamId id_;
  /// Null if the body has the names.
  const char* sharedNames_;
  std::string_view body_;
  std::string_view rest_;
};

}  // namespace dictum::store
