#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dictum::commands {

/// The passwords with which a user may log in, as SHA-256 digests in the order that they were added.
///
/// Invariant: there is no digest while `empty`.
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
  bool remove(const Digest& digest) { return digests_.erase(digest) > 0; }

  bool operator==(const Passwords& other) const {
    return needed_ == other.needed_ && hexDigests() == other.hexDigests();
  }

 private:
  /// Each with a number that tells when it was added.
  std::map<Digest, std::uint64_t> digests_;
  std::uint64_t additions_ = 0;
  bool needed_ = false;
};

/// That many hexadecimal digits from the system's source of randomness; nothing if that fails.
std::optional<std::string> randomPassword(std::size_t digits);

}  // namespace dictum::commands
