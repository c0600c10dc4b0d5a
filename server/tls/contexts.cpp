#include "server/tls/contexts.hpp"

#include <sys/stat.h>

#include <cassert>
#include <stdexcept>
#include <utility>

#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

std::string fileStampsOf(const TlsSettings& settings) {
  std::string stamps;
  for (const std::string* path :
       {&settings.tlsCertFile, &settings.tlsKeyFile, &settings.tlsClientCertFile, &settings.tlsClientKeyFile,
        &settings.tlsDhParamsFile, &settings.tlsCaCertFile, &settings.tlsCaCertDir}) {
    struct stat status{};
    if (::stat(path->c_str(), &status) == 0)
      stamps += store::concat(status.st_ino, ' ', status.st_size, ' ', status.st_ctim.tv_sec, ' ',
                              status.st_ctim.tv_nsec);
    stamps += ',';
  }
  return stamps;
}

/// Peers would refuse it. A server still starts with one, as that serves at least the other ports.
void refuseOutOfDate(const TlsContext& next, const TlsContext* present) {
  if (present == nullptr || !present->validityFault().empty()) return;
  if (const std::string fault = next.validityFault(); !fault.empty()) throw std::runtime_error(fault);
}

}  // namespace

TlsContexts::TlsContexts(const TlsSettings& settings, Logger& logger) : settings_(settings), logger_(logger) {
  use(load(settings));
}

TlsContexts::Loaded TlsContexts::load(const TlsSettings& wanted) const {
  Loaded loaded;
  if (!wanted.usesTls()) return loaded;
  // First, so that a file which changes while it is read is read again.
  loaded.fileStamps = fileStampsOf(wanted);
  refuseOutOfDate(loaded.server.emplace(wanted, TlsContext::Side::Server), server());
  refuseOutOfDate(loaded.client.emplace(wanted, TlsContext::Side::Client), client());
  return loaded;
}

void TlsContexts::use(Loaded loaded) {
  assert(loaded.server.has_value() == loaded.client.has_value());
  loaded_ = std::move(loaded);
  lastReloadFailure_.clear();
  if (!loaded_.server || !loaded_.client) return;
  logger_.notice("Loaded the TLS certificate with serial number ", loaded_.server->serialNumber());
  std::string fault = loaded_.server->validityFault();
  if (fault.empty()) fault = loaded_.client->validityFault();
  if (!fault.empty()) logger_.warning(fault, ", so peers will refuse it");
}

void TlsContexts::everySecond() {
  if (!settings_.usesTls() || settings_.tlsAutoReloadInterval == 0 ||
      ++secondsSinceCheck_ < settings_.tlsAutoReloadInterval)
    return;
  secondsSinceCheck_ = 0;
  if (fileStampsOf(settings_) == loaded_.fileStamps) return;
  try {
    use(load(settings_));
  } catch (const std::runtime_error& failure) {
    if (std::exchange(lastReloadFailure_, failure.what()) != failure.what())
      logger_.warning("The old TLS certificates stay in use: ", failure.what());
  }
}

}  // namespace dictum::server
