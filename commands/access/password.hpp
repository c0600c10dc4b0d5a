#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dictum::commands {

/// The passwords with which a user may log in, as SHA-256 digests in the order that they were added.
///
/// Invariants: no digest is there twice, and there is none while `empty`.
class Passwords {
 public:
  using Digest = std::array<std::uint8_t, 32>;

  static Digest digestOf(std::string_view password) noexcept;
  /// Reads 64 hexadecimal digits in lower case, which is how ACL rules spell a digest.
  static std::optional<Digest> parseDigest(std::string_view hex) noexcept;

  /// ACL's `nopass`: none is needed.
  Passwords() = default;
  /// What `requirepass` stands for: that one password, or `nopass` if it is empty.
  explicit Passwords(std::string_view password);
  /// ACL's `resetpass`: one is needed, and none is right.
  static Passwords locked() noexcept;

  /// Whether none is needed, as with an empty `requirepass`. False for `locked`.
  bool empty() const noexcept { return !needed_; }
  /// The time that this takes tells nothing of a password's bytes or length, or of which one matched.
  bool contains(std::string_view password) const noexcept;
  /// In the spelling that `parseDigest` reads.
  std::vector<std::string> hexDigests() const;

  void add(const Digest& digest);
  /// Returns whether it was there. Without its last password the user is `locked`.
  bool remove(const Digest& digest) { return std::erase(digests_, digest) > 0; }

  bool operator==(const Passwords&) const = default;

 private:
  std::vector<Digest> digests_;
  bool needed_ = false;
};

/// That many hexadecimal digits from the system's source of randomness; nothing if that fails.
std::optional<std::string> randomPassword(std::size_t digits);

}  // namespace dictum::commands
