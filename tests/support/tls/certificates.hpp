#pragma once

#include <openssl/types.h>

#include <memory>
#include <string>

#include "tests/support/process.hpp"

namespace dictum::test {

/// A certificate and its key, as PEM files.
struct Identity {
  std::string certificateFile;
  std::string keyFile;
  /// In hexadecimal.
  std::string serialNumber;
};

struct CertificateRequest {
  std::string commonName;
  /// Such as `URI:spiffe://example/app`.
  std::string alternativeNames;
  /// Such as `serverAuth`; empty for any purpose.
  std::string purpose;
  /// Encrypts the key file.
  std::string passphrase;
  /// Negative for one that has expired.
  int days = 2;
};

/// A certificate authority that keeps its files in a folder of its own.
class Authority {
 public:
  Authority();

  const std::string& certificateFile() const noexcept { return own_.certificateFile; }
  /// A folder with its certificate under the name that `openssl rehash` would give.
  std::string hashedFolder() const;
  Identity issue(const CertificateRequest& request);

 private:
  TemporaryFolder folder_;
  std::shared_ptr<EVP_PKEY> key_;
  std::shared_ptr<X509> certificate_;
  Identity own_;
};

/// Writes the parameters of a well-known group, such as `ffdhe2048`.
void writeDhParameters(const std::string& path, const char* group);

}  // namespace dictum::test
