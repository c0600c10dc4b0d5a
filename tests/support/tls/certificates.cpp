#include "tests/support/tls/certificates.hpp"

#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <array>
#include <cstdio>
#include <filesystem>
#include <stdexcept>

namespace dictum::test {

namespace {

void mustMake(bool made, const std::string& what) {
  if (!made) throw std::runtime_error("OpenSSL cannot make " + what);
}

std::shared_ptr<BIO> pemFile(const std::string& path) { return {BIO_new_file(path.c_str(), "w"), BIO_free}; }

void extend(X509* certificate, int field, const std::string& value) {
  if (value.empty()) return;
  const std::shared_ptr<X509_EXTENSION> extension(X509V3_EXT_conf_nid(nullptr, nullptr, field, value.c_str()),
                                                  X509_EXTENSION_free);
  mustMake(extension && X509_add_ext(certificate, extension.get(), -1) == 1, value);
}

std::string hexadecimal(unsigned long number, int digits) {
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%0*lx", digits, number);
  return text.data();
}

}  // namespace

Authority::Authority() { own_ = issue({.commonName = folder_.path().substr(folder_.path().rfind('/') + 1)}); }

Identity Authority::issue(const CertificateRequest& request) {
  // Read as hexadecimal, the numbers from here on have four digits.
  static int lastSerial = 1000;
  const std::string serial = std::to_string(++lastSerial);
  const std::shared_ptr<EVP_PKEY> key(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free);
  const std::shared_ptr<X509> owner(X509_new(), X509_free);
  X509* const certificate = owner.get();
  if (!key_) {
    key_ = key;
    certificate_ = owner;
    extend(certificate, NID_basic_constraints, "critical,CA:TRUE");
  }
  constexpr long day = 86400;
  X509_set_version(certificate, X509_VERSION_3);
  ASN1_INTEGER_set(X509_get_serialNumber(certificate), std::stol(serial, nullptr, 16));
  X509_gmtime_adj(X509_getm_notBefore(certificate), -10 * day);
  X509_gmtime_adj(X509_getm_notAfter(certificate), request.days * day);
  X509_NAME_add_entry_by_NID(X509_get_subject_name(certificate), NID_commonName, MBSTRING_UTF8,
                             reinterpret_cast<const unsigned char*>(request.commonName.data()),
                             static_cast<int>(request.commonName.size()), -1, 0);
  X509_set_issuer_name(certificate, X509_get_subject_name(certificate_.get()));
  X509_set_pubkey(certificate, key.get());
  extend(certificate, NID_subject_alt_name, request.alternativeNames);
  extend(certificate, NID_ext_key_usage, request.purpose);
  mustMake(X509_sign(certificate, key_.get(), EVP_sha256()) > 0, "a signature");

  Identity identity{folder_ / (serial + ".crt"), folder_ / (serial + ".key"), serial};
  std::string passphrase = request.passphrase;
  mustMake(PEM_write_bio_X509(pemFile(identity.certificateFile).get(), certificate) == 1, "a certificate");
  mustMake(PEM_write_bio_PrivateKey(pemFile(identity.keyFile).get(), key.get(),
                                    passphrase.empty() ? nullptr : EVP_aes_128_cbc(), nullptr, 0, nullptr,
                                    passphrase.data()) == 1,
           "a key");
  return identity;
}

std::string Authority::hashedFolder() const {
  std::string folder = folder_ / "hashed";
  std::filesystem::create_directory(folder);
  writeFile(folder + '/' + hexadecimal(X509_subject_name_hash(certificate_.get()), 8) + ".0",
            readFile(certificateFile()));
  return folder;
}

void writeDhParameters(const std::string& path, const char* group) {
  const std::shared_ptr<EVP_PKEY_CTX> maker(EVP_PKEY_CTX_new_from_name(nullptr, "DH", nullptr),
                                            EVP_PKEY_CTX_free);
  EVP_PKEY* parameters = nullptr;
  mustMake(EVP_PKEY_paramgen_init(maker.get()) == 1 && EVP_PKEY_CTX_set_group_name(maker.get(), group) == 1 &&
               EVP_PKEY_paramgen(maker.get(), &parameters) == 1,
           group);
  PEM_write_bio_Parameters(pemFile(path).get(), parameters);
  EVP_PKEY_free(parameters);
}

}  // namespace dictum::test
