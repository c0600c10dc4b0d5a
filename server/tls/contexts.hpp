#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "server/config/tls_settings.hpp"
#include "server/system/logger.hpp"
#include "server/tls/context.hpp"

namespace dictum::server {

/// The contexts with which new sessions start. Loading others leaves the running sessions alone.
///
/// Invariant: there are contexts exactly while the settings use TLS, and a failed load changes nothing.
class TlsContexts {
 public:
  /// One reading of all files.
  struct Loaded {
    std::optional<TlsContext> server;
    std::optional<TlsContext> client;
    /// Differs once any of the files has changed.
    std::string fileStamps;
  };

  /// Throws like `load`.
  TlsContexts(const TlsSettings& settings, Logger& logger);

  /// Null while TLS is off.
  const TlsContext* server() const noexcept { return loaded_.server ? &*loaded_.server : nullptr; }
  const TlsContext* client() const noexcept { return loaded_.client ? &*loaded_.client : nullptr; }

  /// Reads the files that `wanted` names, for `use`. Throws `std::runtime_error` with the file and the cause.
  Loaded load(const TlsSettings& wanted) const;
  void use(Loaded loaded);

  /// Loads files that have changed, as often as `tls-auto-reload-interval` says.
  void everySecond();

 private:
  const TlsSettings& settings_;
  Logger& logger_;
  Loaded loaded_;
  std::int64_t secondsSinceCheck_ = 0;
  std::string lastReloadFailure_;
};

}  // namespace dictum::server
