#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string_view>

#include "store/keyspace/pacer.hpp"
#include "store/keyspace/value.hpp"

namespace dictum::store {

/// A string. Numbers are kept as their text. The entry's variant marks one that was edited in place.
class String : public TypedValue<Type::String> {
 public:
  using TypedValue::TypedValue;

  /// Empty for a missing key.
  std::string_view text() const noexcept { return bytes(); }
  std::optional<std::string_view> textIfExists() const noexcept {
    return exists() ? std::optional(bytes()) : std::nullopt;
  }
  std::size_t size() const noexcept { return bytes().size(); }

  /// Replaces the text and keeps the deadline.
  void set(std::string_view text) noexcept { assign(text, deadline()); }

  /// All the bytes for changing in place, after padding them with zeros to at least `size`.
  std::span<char> edit(std::size_t size = 0) noexcept {
    const std::size_t old = this->size();
    const std::size_t added = std::max(size, old) - old;
    std::fill_n(replaceRange(old, 0, added), added, '\0');
    return {mutableBytes(), old + added};
  }

  /// Replaces `removed` bytes at `offset` by `added` bytes for the caller to fill, and returns where those
  /// are.
  char* replaceRange(std::size_t offset, std::size_t removed, std::size_t added) noexcept {
    char* gap = splice(offset, removed, added);
    setVariant(true);
    return gap;
  }

  /// Bytes to write at an offset. A string that ends before it is padded with zeros.
  struct Patch {
    std::size_t end() const noexcept { return offset + bytes.size(); }

    std::size_t offset;
    std::string_view bytes;
  };

  void apply(const Patch& patch) noexcept {
    const std::size_t old = size();
    char* const start = replaceRange(old, 0, std::max(patch.end(), old) - old) - old;
    if (patch.offset > old) std::fill_n(start + old, patch.offset - old, '\0');
    std::ranges::copy(patch.bytes, start + patch.offset);
  }
  /// All the bytes of a string that has been patched, for changing in place.
  std::span<char> editedBytes() noexcept { return {mutableBytes(), size()}; }
  /// Whether `apply` might copy or clear enough bytes to be worth asking `bytesMovedBy`.
  bool mayMoveManyBytes(const Patch& patch) const noexcept {
    return std::max(size(), patch.end()) > Entry::maxEmbeddedBytes;
  }
  /// How many bytes `apply` copies or clears, the string's own included if it must move or is shared.
  std::size_t bytesMovedBy(const Patch& patch) const noexcept;
  /// As `apply`, for a job: the work is done where no reader sees it, and `commit` is called before the
  /// change.
  void applyInSteps(const Patch& patch, Pacer& pacer, const std::function<void()>& commit);

 private:
  bool changesInPlace(const Patch& patch) const noexcept {
    return exists() && entry()->changesInPlace(patch.end());
  }
};

}  // namespace dictum::store
