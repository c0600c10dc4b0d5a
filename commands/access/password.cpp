#include "commands/access/password.hpp"

#include <sha2.h>

#include <cstddef>

namespace dictum::commands {

Password::Password(std::string_view text) noexcept {
  SHA2_CTX context;
  SHA256Init(&context);
  if (!text.empty()) SHA256Update(&context, reinterpret_cast<const std::uint8_t*>(text.data()), text.size());
  SHA256Final(digest_.data(), &context);
}

bool Password::matches(std::string_view attempt) const noexcept {
  const Password other(attempt);
  // Volatile, so that the compiler cannot stop at the first difference.
  volatile int difference = 0;
  for (std::size_t at = 0; at < digest_.size(); ++at)
    difference = difference | (digest_[at] ^ other.digest_[at]);
  return difference == 0;
}

}  // namespace dictum::commands
