#include <gtest/gtest.h>

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tests/server/tls/tls_fixture.hpp"
#include "tests/support/info.hpp"
#include "tests/support/text.hpp"

namespace dictum::test {

namespace {

class TlsOptions : public TlsFixture {
 protected:
  /// What a server says as it refuses to start.
  std::string startFailure(const Words& more) const {
    Words command = certificateArguments();
    command.insert(command.begin(), {dictumServerPath(), "--bind", "127.0.0.1", "--port", "0", "--tls-port",
                                     std::to_string(freePort())});
    command.insert(command.end(), more.begin(), more.end());
    Process process(command);
    EXPECT_EQ(process.wait(), 1);
    return process.output();
  }

  static Resp set(const TlsNode& server, Words pairs) {
    pairs.insert(pairs.begin(), {"CONFIG", "SET"});
    return server->runWords(pairs);
  }

  std::string cipherWith(const TlsNode& server) const {
    TlsClient secure = connect(server);
    EXPECT_EQ(secure.run("PING"), Simple("PONG"));
    return SSL_get_cipher_name(secure.handle());
  }

  /// Connects twice, and returns whether the second session was the first, resumed.
  bool resumesWith(const TlsNode& server) const {
    TlsClientOptions again = client;
    TlsClient first = connect(server);
    EXPECT_EQ(first.run("PING"), Simple("PONG"));
    again.resumes = first.session();
    first.socket().close();
    EXPECT_TRUE(server->comesToShow("connected_clients", "1"));
    TlsClient second(server.tlsPort, again);
    EXPECT_EQ(second.run("PING"), Simple("PONG"));
    return SSL_session_reused(second.handle()) == 1;
  }

  void overwriteServerFiles(const Identity& with) const {
    writeFile(serverIdentity.certificateFile, readFile(with.certificateFile));
    writeFile(serverIdentity.keyFile, readFile(with.keyFile));
  }
};

TEST_F(TlsOptions, TlsMayBeTheOnlyListener) {
  const std::uint16_t port = freePort();
  Words command = certificateArguments();
  command.insert(command.begin(), {dictumServerPath(), "--bind", "127.0.0.1", "--port", "0", "--tls-port",
                                   std::to_string(port)});
  const Process process(command);
  ASSERT_TRUE(process.comesToSay("Ready to accept connections"));
  TlsClient secure(port, client);
  EXPECT_EQ(infoField(secure, "tcp_port"), std::to_string(port));
  EXPECT_EQ(infoField(secure, "listener0"), "");
  EXPECT_EQ(infoField(secure, "tls_server_cert_serial"), serverIdentity.serialNumber);
  EXPECT_TRUE(contains(secure.run("CONFIG SET tls-port 0").text, "nowhere to listen"));
}

TEST_F(TlsOptions, AuthClientsDecidesWhichCertificatesPass) {
  Authority stranger;
  const TlsNode server = start();
  const std::vector<std::optional<Identity>> shown{client.identity, std::nullopt,
                                                   stranger.issue({.commonName = "app"}),
                                                   authority.issue({.commonName = "app", .days = -1})};
  using Case = std::pair<std::string, std::string>;
  for (const auto& [mode, expected] : {Case{"yes", "+---"}, {"optional", "++--"}, {"no", "++++"}}) {
    ASSERT_EQ(set(server, {"tls-auth-clients", mode}), ok);
    for (const int version : {TLS1_2_VERSION, TLS1_3_VERSION}) {
      std::string passed;
      for (const auto& identity : shown)
        passed += refusalOf(server.tlsPort, {.identity = identity, .version = version}).empty() ? '+' : '-';
      EXPECT_EQ(passed, expected) << mode << ' ' << version;
    }
  }
}

TEST_F(TlsOptions, ACertificateLogsItsUserInAsInRedis) {
  for (const Server::Kind kind : {Server::Kind::Dictum, Server::Kind::Redis}) {
    const TlsNode server = start({"--tls-auth-clients", "optional"}, kind);
    const auto userOf = [&](const TlsClientOptions& options) {
      return TlsClient(server.tlsPort, options).run("ACL WHOAMI").text;
    };
    ASSERT_EQ(server->run("ACL SETUSER app on >secret +@all"), ok);
    EXPECT_EQ(userOf(client), "default");
    ASSERT_EQ(set(server, {"tls-auth-clients-user", "CN"}), ok);
    EXPECT_EQ(userOf(client), "app");
    EXPECT_EQ(userOf({}), "default");
    EXPECT_EQ(server->info("acl_access_denied_tls_cert"), "0");

    ASSERT_EQ(set(server, {"requirepass", "other"}), ok);
    EXPECT_EQ(userOf(client), "app");
    EXPECT_PRED2(contains, connect(server).run("GET k").text, "NOPERM");
    ASSERT_EQ(server->run("ACL SETUSER app off"), ok);
    EXPECT_PRED2(contains, userOf(client), "NOAUTH");
    EXPECT_EQ(server->run("ACL LOG 1")[0].field("reason"), Bulk("tls-cert"));
  }
}

TEST_F(TlsOptions, OnlyTheWholeNameInAVerifiedCertificateLogsIn) {
  const TlsNode server = start({"--tls-auth-clients-user", "CN"});
  const auto userOf = [&](const Identity& identity) {
    return TlsClient(server.tlsPort, {.identity = identity}).run("ACL WHOAMI").text;
  };
  server->run("ACL SETUSER app on +@all");
  server->run("ACL SETUSER spiffe://example/job on +@all");
  EXPECT_EQ(userOf(authority.issue({.commonName = std::string("app\0x", 5)})), "default");
  const Identity job =
      authority.issue({.commonName = "app", .alternativeNames = "DNS:app,URI:spiffe://example/job"});
  ASSERT_EQ(set(server, {"tls-auth-clients-user", "URI"}), ok);
  EXPECT_EQ(userOf(job), "spiffe://example/job");
  EXPECT_EQ(userOf(authority.issue({.commonName = "app"})), "default");
  ASSERT_EQ(set(server, {"tls-auth-clients", "no"}), ok);
  EXPECT_EQ(userOf(job), "default");
}

TEST_F(TlsOptions, TheFieldThatNamesTheUserIsSpeltAsInRedis) {
  const TlsNode server = start();
  const TlsNode redis = start({}, Server::Kind::Redis);
  for (const std::string field : {"cn", "CN", "OFF"}) {
    ASSERT_EQ(set(server, {"tls-auth-clients-user", field}), ok);
    ASSERT_EQ(set(redis, {"tls-auth-clients-user", field}), ok);
    EXPECT_EQ(server->run("CONFIG GET tls-auth-clients-user"),
              redis->run("CONFIG GET tls-auth-clients-user"));
  }
}

TEST_F(TlsOptions, TheChainIsCompletedFromTheAuthoritiesIfTheyHaveIt) {
  const TlsNode server = start({"--tls-auth-clients", "no"});
  const auto chainLength = [&] {
    TlsClient secure = connect(server);
    EXPECT_EQ(secure.run("PING"), Simple("PONG"));
    return sk_X509_num(SSL_get_peer_cert_chain(secure.handle()));
  };
  EXPECT_EQ(chainLength(), 2);
  const Authority other;
  ASSERT_EQ(set(server, {"tls-ca-cert-file", other.certificateFile()}), ok);
  EXPECT_EQ(chainLength(), 1);
  writeFile(serverIdentity.certificateFile,
            readFile(serverIdentity.certificateFile) + readFile(authority.certificateFile()));
  ASSERT_EQ(set(server, {"tls-cert-file", serverIdentity.certificateFile}), ok);
  EXPECT_EQ(chainLength(), 2);
}

TEST_F(TlsOptions, AuthoritiesMayLieInAFolder) {
  Authority other;
  const TlsNode server = start({"--tls-ca-cert-file", "", "--tls-ca-cert-dir", other.hashedFolder()});
  EXPECT_EQ(refusalOf(server.tlsPort, {.identity = other.issue({.commonName = "app"})}), "");
  EXPECT_NE(refusalOf(server.tlsPort, client), "");
}

TEST_F(TlsOptions, ABadFileIsNamedWithItsCauseAndTheOldOneStays) {
  const TemporaryFolder folder;
  const std::string junk = folder / "junk";
  writeFile(junk, "junk");
  const std::string otherKey = authority.issue({.commonName = "other"}).keyFile;
  const std::string lockedKey = authority.issue({.commonName = "other", .passphrase = "hunter"}).keyFile;
  const std::vector<Words> cases{
      {"tls-cert-file", folder / "missing", "No such file or directory"},
      {"tls-cert-file", folder.path(), "it is no file"},
      {"tls-cert-file", junk, "it has no usable certificate in PEM form"},
      {"tls-key-file", junk, "it has no private key in PEM form"},
      {"tls-key-file", otherKey, "it is not the key of " + serverIdentity.certificateFile},
      {"tls-key-file", lockedKey, "it is encrypted, and tls-key-file-pass does not open it"},
      {"tls-client-cert-file", junk, "it has no usable certificate in PEM form"},
      {"tls-ca-cert-file", junk, "it has no usable certificate in PEM form"},
      {"tls-ca-cert-dir", junk, "it is no folder"},
      {"tls-dh-params-file", junk, "it has no DH parameters in PEM form"},
      {"tls-protocols", "SSLv3", "the versions are TLSv1, TLSv1.1, TLSv1.2 and TLSv1.3"},
      {"tls-ciphers", "none-such", "it names no cipher of TLS 1.2 or older"},
      {"tls-ciphersuites", "none-such", "it names no cipher of TLS 1.3"},
  };
  const TlsNode server = start();
  const Resp before = server->run("CONFIG GET tls-* hz");
  for (const Words& bad : cases) {
    const std::string message = bad[0] + ' ' + bad[1] + ": " + bad[2];
    EXPECT_PRED2(contains, set(server, {"hz", "7", bad[0], bad[1]}).text, message);
    EXPECT_PRED2(contains, startFailure({"--" + bad[0], bad[1]}), message);
  }
  EXPECT_EQ(server->run("CONFIG GET tls-* hz"), before);
  EXPECT_EQ(refusalOf(server.tlsPort, client), "");
}

TEST_F(TlsOptions, WhatIsMissingIsNamed) {
  EXPECT_PRED2(contains, startFailure({"--tls-cert-file", ""}), "TLS needs tls-cert-file");
  EXPECT_PRED2(contains, startFailure({"--tls-ca-cert-file", ""}),
               "need tls-ca-cert-file or tls-ca-cert-dir");
  EXPECT_PRED2(contains, startFailure({"--tls-client-cert-file", serverIdentity.certificateFile}),
               "TLS needs tls-client-key-file");
  EXPECT_PRED2(contains, startFailure({"--port", "1", "--tls-port", "1"}), "port and tls-port are the same");
  Node plain;
  for (const std::string asks : {"tls-port 1", "tls-replication yes", "tls-cluster yes"})
    EXPECT_PRED2(contains, plain.run("CONFIG SET " + asks).text, "TLS needs tls-cert-file");
}

TEST_F(TlsOptions, APassphraseOpensAKeyAndIsNeverShown) {
  serverIdentity = authority.issue({.commonName = "locked", .passphrase = "hunter2"});
  const TlsNode server =
      start({"--tls-key-file-pass", "hunter2", "--loglevel", "debug", "--slowlog-log-slower-than", "0"});
  EXPECT_EQ(connect(server).serverName(), "locked");
  const std::string refusal = set(server, {"tls-key-file-pass", "hunter3"}).text;
  EXPECT_PRED2(contains, refusal, "tls-key-file-pass does not open it");
  const std::string shown = refusal + startFailure({"--tls-key-file-pass", "hunter3"}) + server.log() +
                            testing::PrintToString(server->run("SLOWLOG GET")) + server->run("INFO all").text;
  EXPECT_FALSE(contains(shown, "hunter")) << shown;
}

TEST_F(TlsOptions, NewCertificatesDropNoClient) {
  const TlsNode server = start();
  TlsClient early = connect(server);
  ASSERT_EQ(early.run("PING"), Simple("PONG"));
  const Identity second = authority.issue({.commonName = "second"});
  EXPECT_EQ(early.runWords(
                {"CONFIG", "SET", "tls-cert-file", second.certificateFile, "tls-key-file", second.keyFile}),
            ok);
  EXPECT_EQ(connect(server).serverName(), "second");

  serverIdentity = second;
  overwriteServerFiles(authority.issue({.commonName = "third"}));
  EXPECT_EQ(set(server, {"hz", "50"}), ok);
  EXPECT_EQ(connect(server).serverName(), "second");
  EXPECT_EQ(set(server, {"tls-cert-file", second.certificateFile}), ok);
  EXPECT_EQ(connect(server).serverName(), "third");

  overwriteServerFiles(authority.issue({.commonName = "old", .days = -1}));
  EXPECT_PRED2(contains, set(server, {"tls-cert-file", second.certificateFile}).text, ": it has expired");
  EXPECT_EQ(connect(server).serverName(), "third");
  EXPECT_EQ(early.run("PING"), Simple("PONG"));
}

TEST_F(TlsOptions, ChangedFilesAreLoadedOnceTheyAreGood) {
  const TlsNode server = start({"--tls-auto-reload-interval", "1"});
  const Identity next = authority.issue({.commonName = "next"});
  writeFile(serverIdentity.certificateFile, readFile(next.certificateFile));
  EXPECT_TRUE(server->server().process().comesToSay("The old TLS certificates stay in use: tls-"));
  EXPECT_EQ(connect(server).serverName(), "server");
  writeFile(serverIdentity.keyFile, readFile(next.keyFile));
  EXPECT_TRUE(server->comesToShow("tls_server_cert_serial", next.serialNumber));
  EXPECT_EQ(connect(server).serverName(), "next");
}

TEST_F(TlsOptions, ThePortCanBeOpenedMovedAndClosed) {
  Node server(certificateArguments());
  const auto moveTo = [&](std::uint16_t port) {
    return server.run("CONFIG SET tls-port " + std::to_string(port));
  };
  const auto moveToFreePort = [&] {
    std::uint16_t port = 0;
    EXPECT_TRUE(eventually([&] { return moveTo(port = freePort()) == ok; }));
    return port;
  };
  const std::uint16_t first = moveToFreePort();
  TlsClient early(first, client);
  ASSERT_EQ(early.run("PING"), Simple("PONG"));
  EXPECT_PRED2(contains, moveTo(server.port()).text, "Address already in use");
  EXPECT_EQ(refusalOf(first, client), "");

  EXPECT_EQ(refusalOf(moveToFreePort(), client), "");
  EXPECT_EQ(moveTo(0), ok);
  EXPECT_EQ(server.info("listener2"), "");
  EXPECT_EQ(early.run("PING"), Simple("PONG"));
}

TEST_F(TlsOptions, ProtocolsLimitTheVersions) {
  const TlsNode server = start({"--tls-ciphers", "DEFAULT:@SECLEVEL=0"});
  client.ciphers = "DEFAULT:@SECLEVEL=0";
  using Case = std::pair<std::string, std::string>;
  for (const auto& [protocols, expected] :
       {Case{"", "-++"}, {"tlsv1.3", "--+"}, {"TLSv1.2", "-+-"}, {"TLSv1.1 TLSv1.2", "++-"}}) {
    ASSERT_EQ(set(server, {"tls-protocols", protocols}), ok);
    std::string passed;
    for (const int version : {TLS1_1_VERSION, TLS1_2_VERSION, TLS1_3_VERSION}) {
      client.version = version;
      passed += refusalOf(server.tlsPort, client).empty() ? '+' : '-';
    }
    EXPECT_EQ(passed, expected) << protocols;
  }
}

TEST_F(TlsOptions, CiphersAreLimitedAndOrdered) {
  const std::string small = "ECDHE-ECDSA-AES128-GCM-SHA256";
  const std::string large = "ECDHE-ECDSA-AES256-GCM-SHA384";
  const TlsNode server =
      start({"--tls-ciphers", small + ':' + large, "--tls-ciphersuites", "TLS_CHACHA20_POLY1305_SHA256"});
  EXPECT_EQ(cipherWith(server), "TLS_CHACHA20_POLY1305_SHA256");
  client.ciphersuites = "TLS_AES_128_GCM_SHA256";
  EXPECT_NE(refusalOf(server.tlsPort, client), "");

  client.version = TLS1_2_VERSION;
  client.ciphers = large + ':' + small;
  EXPECT_EQ(cipherWith(server), large);
  ASSERT_EQ(set(server, {"tls-prefer-server-ciphers", "yes"}), ok);
  EXPECT_EQ(cipherWith(server), small);
  client.ciphers = "ECDHE-ECDSA-CHACHA20-POLY1305";
  EXPECT_NE(refusalOf(server.tlsPort, client), "");
}

TEST_F(TlsOptions, DhParametersComeFromTheirFile) {
  const TemporaryFolder folder;
  writeDhParameters(folder / "dh", "ffdhe3072");
  // The only DHE ciphers that need no RSA key.
  client.ciphers = "ADH-AES128-GCM-SHA256:@SECLEVEL=0";
  client.version = TLS1_2_VERSION;
  const TlsNode server = start(
      {"--tls-dh-params-file", folder / "dh", "--tls-ciphers", client.ciphers, "--tls-auth-clients", "no"});
  TlsClient secure = connect(server);
  ASSERT_EQ(secure.run("PING"), Simple("PONG"));
  EVP_PKEY* key = nullptr;
  ASSERT_EQ(SSL_get_peer_tmp_key(secure.handle(), static_cast<void*>(&key)), 1);
  EXPECT_EQ(EVP_PKEY_get_bits(key), 3072);
  EVP_PKEY_free(key);
}

TEST_F(TlsOptions, ACipherWithoutCertificatesDoesNotGetRoundAuthClients) {
  const std::string anonymous = "AECDH-AES128-SHA:@SECLEVEL=0";
  const TlsNode server = start({"--tls-ciphers", "ALL:@SECLEVEL=0"});
  EXPECT_NE(refusalOf(server.tlsPort, {.version = TLS1_2_VERSION, .ciphers = anonymous}), "");
}

TEST_F(TlsOptions, SessionsAreResumedOnlyWithCaching) {
  const TlsNode server = start();
  for (const std::string caching : {"yes", "no"}) {
    ASSERT_EQ(set(server, {"tls-session-caching", caching}), ok);
    for (const int version : {TLS1_2_VERSION, TLS1_3_VERSION}) {
      for (const bool tickets : {true, false}) {
        client.version = version;
        client.takesTickets = tickets;
        EXPECT_EQ(resumesWith(server), caching == "yes") << version << ' ' << tickets;
      }
    }
  }
}

TEST_F(TlsOptions, NoSessionIsResumedWithATimeoutOfZero) {
  EXPECT_FALSE(resumesWith(start({"--tls-session-cache-timeout", "0"})));
}

TEST_F(TlsOptions, TheSessionCacheHasASizeAndATimeout) {
  const TlsNode server = start({"--tls-session-cache-size", "2", "--tls-session-cache-timeout", "77"});
  TlsClient ticketed = connect(server);
  ASSERT_EQ(ticketed.run("PING"), Simple("PONG"));
  EXPECT_EQ(SSL_SESSION_get_ticket_lifetime_hint(ticketed.session().get()), 77);

  client.version = TLS1_2_VERSION;
  client.takesTickets = false;
  TlsClient first = connect(server);
  ASSERT_EQ(first.run("PING"), Simple("PONG"));
  for (int later = 0; later < 3; ++later) EXPECT_EQ(refusalOf(server.tlsPort, client), "");
  client.resumes = first.session();
  TlsClient again = connect(server);
  ASSERT_EQ(again.run("PING"), Simple("PONG"));
  EXPECT_EQ(SSL_session_reused(again.handle()), 0);
}

TEST_F(TlsOptions, ASessionCannotBeResumedOnceItsAuthorityIsNoLongerTrusted) {
  const TlsNode server = start();
  TlsClient first = connect(server);
  ASSERT_EQ(first.run("PING"), Simple("PONG"));
  client.resumes = first.session();
  const Authority other;
  ASSERT_EQ(set(server, {"tls-ca-cert-file", other.certificateFile()}), ok);
  EXPECT_NE(refusalOf(server.tlsPort, client), "");
}

}  // namespace

}  // namespace dictum::test
