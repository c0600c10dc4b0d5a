#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "server/config/tls_settings.hpp"

struct ssl_ctx_st;  // NOLINT(readability-identifier-naming): OpenSSL names it

namespace dictum::server {

/// The certificate, key, authorities and rules with which one side starts its sessions. It never changes,
/// and a session may outlive it.
class TlsContext {
 public:
  enum class Side : std::uint8_t { Server, Client };

  /// Reads the files. Throws `std::runtime_error`, which names the option, the file and the cause.
  TlsContext(const TlsSettings& settings, Side side);

  Side side() const noexcept { return side_; }
  ssl_ctx_st* handle() const noexcept { return handle_.get(); }

  /// The serial number of its own certificate, in hexadecimal.
  std::string serialNumber() const;
  /// Negative once its own certificate has expired.
  std::int64_t secondsUntilExpiry() const noexcept;
  /// Empty unless its own certificate has expired or is not valid yet. It names the option and the file.
  std::string validityFault() const;

 private:
  Side side_;
  std::unique_ptr<ssl_ctx_st, void (*)(ssl_ctx_st*)> handle_;
  /// The option and the path of its own certificate.
  std::string origin_;
};

}  // namespace dictum::server
