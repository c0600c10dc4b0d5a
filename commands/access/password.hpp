#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace dictum::commands {

/// The passwords with which a user may log in, as SHA-256 digests. An empty set means that none is needed.
class Passwords {
 public:
  using Digest = std::array<std::uint8_t, 32>;

  static Digest digestOf(std::string_view password) noexcept;
  /// Reads 64 hexadecimal digits in lower case, which is how ACL rules spell a digest.
  static std::optional<Digest> parseDigest(std::string_view hex) noexcept;

  Passwords() = default;
  /// What `requirepass` stands for: that one password, or none if it is empty.
  explicit Passwords(std::string_view password);

  bool empty() const noexcept { return digests_.empty(); }
  /// The time that this takes tells nothing of a password's bytes or length, or of which one matched.
  bool contains(std::string_view password) const noexcept;
  /// In the spelling that `parseDigest` reads.
  std::vector<std::string> hexDigests() const;

  void add(const Digest& digest) { digests_.insert(digest); }
  /// Returns whether it was there.
  bool remove(const Digest& digest) { return digests_.erase(digest) > 0; }

  bool operator==(const Passwords&) const = default;

 private:
  std::set<Digest> digests_;
};

}  // namespace dictum::commands
