#include "commands/access/password.hpp"

#include <sha2.h>
#include <unistd.h>

#include <cassert>
#include <cstddef>

namespace dictum::commands {

namespace {

constexpr std::string_view digestDigits = "0123456789abcdef";

bool equalInConstantTime(const Passwords::Digest& left, const Passwords::Digest& right) noexcept {
  // Volatile, so that the compiler cannot stop at the first difference.
  volatile int difference = 0;
  for (std::size_t at = 0; at < left.size(); ++at) difference = difference | (left[at] ^ right[at]);
  return difference == 0;
}

}  // namespace

Passwords::Digest Passwords::digestOf(std::string_view password) noexcept {
  SHA2_CTX context;
  SHA256Init(&context);
  if (!password.empty())
    SHA256Update(&context, reinterpret_cast<const std::uint8_t*>(password.data()), password.size());
  Digest digest{};
  SHA256Final(digest.data(), &context);
  return digest;
}

std::optional<Passwords::Digest> Passwords::parseDigest(std::string_view hex) noexcept {
  Digest digest{};
  if (hex.size() != 2 * digest.size() || hex.find_first_not_of(digestDigits) != std::string_view::npos)
    return std::nullopt;
  for (std::size_t at = 0; at < digest.size(); ++at)
    digest[at] =
        static_cast<std::uint8_t>(16 * digestDigits.find(hex[2 * at]) + digestDigits.find(hex[2 * at + 1]));
  return digest;
}

Passwords::Passwords(std::string_view password) {
  if (!password.empty()) add(digestOf(password));
}

Passwords Passwords::locked() noexcept {
  Passwords none;
  none.needed_ = true;
  return none;
}

void Passwords::add(const Digest& digest) {
  needed_ = true;
  digests_.emplace(digest, ++additions_);
}

bool Passwords::contains(std::string_view password) const noexcept {
  assert(needed_ || digests_.empty());
  const Digest attempt = digestOf(password);
  int matches = 0;
  for (const auto& [digest, order] : digests_)
    matches += static_cast<int>(equalInConstantTime(digest, attempt));
  return matches > 0;
}

std::vector<std::string> Passwords::hexDigests() const {
  std::map<std::uint64_t, Digest> inOrder;
  for (const auto& [digest, order] : digests_) inOrder.emplace(order, digest);
  std::vector<std::string> texts;
  for (const auto& [order, digest] : inOrder) {
    std::string& hex = texts.emplace_back();
    for (const std::uint8_t byte : digest) hex.append({digestDigits[byte / 16U], digestDigits[byte % 16U]});
  }
  return texts;
}

std::optional<std::string> randomPassword(std::size_t digits) {
  std::string password;
  while (password.size() < digits) {
    std::array<std::uint8_t, 256> bytes{};
    if (::getentropy(bytes.data(), bytes.size()) != 0) return std::nullopt;
    for (const std::uint8_t byte : bytes) password += digestDigits[byte % 16U];
  }
  password.resize(digits);
  return password;
}

}  // namespace dictum::commands
