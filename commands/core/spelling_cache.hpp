#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace dictum::commands {

struct Registered;

/// The commands that were named lately, by the exact bytes of the name. Clients keep to one spelling, and
/// comparing a word or two is much quicker than hashing a name in any letter case.
///
/// Invariant: a slot is empty, or its key stands for one name alone.
class SpellingCache {
 public:
  /// Null if the name is not here.
  const Registered* find(std::string_view name) const noexcept {
    if (isShort(name)) [[likely]]
      return short_.find(shortKey(name));
    return isLong(name) ? long_.find(longKey(name)) : nullptr;
  }

  /// It may push out another name. One of more than 16 bytes is not kept.
  void add(std::string_view name, const Registered& command) noexcept {
    if (isShort(name)) short_.add(shortKey(name), command);
    if (isLong(name)) long_.add(longKey(name), command);
  }

 private:
  /// Each key has one slot, which its hash picks.
  template <class Key>
  class Slots {
   public:
    const Registered* find(const Key& key) const noexcept {
      const Slot& slot = slots_[indexOf(key)];
      return slot.key == key ? slot.command : nullptr;
    }
    void add(const Key& key, const Registered& command) noexcept { slots_[indexOf(key)] = {key, &command}; }

   private:
    static constexpr int indexBits = 6;

    struct Slot {
      Key key;
      const Registered* command;
    };

    static std::size_t indexOf(const Key& key) noexcept {
      constexpr std::uint64_t goldenRatio = 0x9e3779b97f4a7c15;
      return key.hash() * goldenRatio >> (64 - indexBits);
    }

    std::array<Slot, 1 << indexBits> slots_{};
  };

  /// All the bytes of a name, with its size in the last place.
  struct ShortKey {
    std::uint64_t hash() const noexcept { return bytes; }
    bool operator==(const ShortKey&) const noexcept = default;

    std::uint64_t bytes;
  };

  /// The first and the last eight bytes of a name, which may overlap.
  struct LongKey {
    std::uint64_t hash() const noexcept { return front + (back >> 1); }
    bool operator==(const LongKey&) const noexcept = default;

    std::uint64_t front;
    std::uint64_t back;
    std::size_t size;
  };

  static bool isShort(std::string_view name) noexcept { return !name.empty() && name.size() < 8; }
  static bool isLong(std::string_view name) noexcept { return name.size() >= 8 && name.size() <= 16; }

  template <class Word>
  static std::uint64_t load(std::string_view name, std::size_t offset) noexcept {
    Word word = 0;
    std::memcpy(&word, name.data() + offset, sizeof word);
    return word;
  }

  static ShortKey shortKey(std::string_view name) noexcept {
    const std::size_t size = name.size();
    const std::uint64_t bytes =
        size >= 4 ? load<std::uint32_t>(name, 0) | load<std::uint32_t>(name, size - 4) << 8 * (size - 4)
                  : load<std::uint8_t>(name, 0) | load<std::uint8_t>(name, size / 2) << 8 |
                        load<std::uint8_t>(name, size - 1) << 16;
    return {bytes | std::uint64_t{size} << 56};
  }
  static LongKey longKey(std::string_view name) noexcept {
    return {load<std::uint64_t>(name, 0), load<std::uint64_t>(name, name.size() - 8), name.size()};
  }

  Slots<ShortKey> short_;
  Slots<LongKey> long_;
};

}  // namespace dictum::commands
