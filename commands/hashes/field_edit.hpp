#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <vector>

#include "commands/core/call.hpp"
#include "store/types/hash/hash.hpp"

namespace dictum::commands::hashes {

/// Whether a field that is given this deadline must be deleted instead. In a replay, an HDEL will follow.
inline bool hasPassed(const Call& call, store::Millis deadline) noexcept {
  return deadline <= call.now() && !call.environment().replaying;
}

/// Emits one effect: the words of `head`, and then those of `tail`.
void replicateJoined(Call& call, std::initializer_list<std::string_view> head, Words tail);

/// One command's deletion of fields, or change to their deadlines. It leaves as one HDEL, HPEXPIREAT or
/// HSET that names just the changed fields, which Redis and Valkey both understand.
class FieldEdit {
 public:
  using Handle = store::WriteHandle<store::Hash>;

  static FieldEdit deleting(Call& call, Handle& hash) noexcept { return {call, hash, Kind::Delete}; }
  /// For HDEL, whose request is its effect.
  static FieldEdit deletingAsRequested(Call& call, Handle& hash) noexcept {
    FieldEdit edit = deleting(call, hash);
    edit.emitsEffect_ = false;
    return edit;
  }
  static FieldEdit persisting(Call& call, Handle& hash) noexcept { return {call, hash, Kind::Persist}; }
  static FieldEdit expiring(Call& call, Handle& hash, store::Millis deadline) noexcept {
    return {call, hash, hasPassed(call, deadline) ? Kind::Delete : Kind::Expire, deadline};
  }

  bool deletes() const noexcept { return kind_ == Kind::Delete; }

  /// How many fields have been changed.
  std::size_t count() const noexcept { return count_; }

  /// The field must exist, unless it is to be deleted.
  void apply(Name field);
  /// Records the change, if there was any. Each field counts towards the `save` rules, up to `mostChanges`.
  void finish(std::size_t mostChanges = SIZE_MAX);

 private:
  enum class Kind : std::uint8_t { Delete, Expire, Persist };

  FieldEdit(Call& call, Handle& hash, Kind kind, store::Deadline deadline = std::nullopt) noexcept
      : call_(call), hash_(hash), kind_(kind), deadline_(deadline) {}

  void replicate();

  Call& call_;
  Handle& hash_;
  Kind kind_;
  bool emitsEffect_ = call_.replicating();
  store::Deadline deadline_;
  std::size_t count_ = 0;
  /// Kept only if it emits an effect, or subscribers are told of fields.
  std::vector<std::string_view> fields_;
};

}  // namespace dictum::commands::hashes
