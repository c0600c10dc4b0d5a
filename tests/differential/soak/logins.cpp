#include "tests/differential/soak/logins.hpp"

#include <gtest/gtest.h>
#include <sys/socket.h>

#include <stdexcept>

namespace dictum::test {

namespace {

const char* const soakUsers = R"(
user app on >app-password ~app:* &* +@all -@admin +client|list +slowlog|get +monitor
user cache on >cache-password %R~app:* +@read +@connection +acl|whoami
user ledger on >ledger-password ~* +@list +@connection +del +wait +acl|whoami
user replica on >replica-password +psync +replconf +ping
)";

}  // namespace

UserConnection::UserConnection(std::uint16_t port) : plain_(std::make_unique<Wire>(Wire::to(port))) {}

UserConnection::UserConnection(std::uint16_t tlsPort, const TlsClientOptions& options)
    : tls_(std::make_unique<TlsClient>(tlsPort, options)) {}

void UserConnection::sendBytes(std::string_view bytes) {
  if (tls_)
    tls_->sendBytes(bytes);
  else if (!plain_->sendBytes(bytes))
    throw std::runtime_error("the server takes no more requests");
}

void UserConnection::require(const Words& request) {
  if (const Resp reply = runWords(request); reply.isError())
    throw std::logic_error(request[0] + " got " + reply.text);
}

void UserConnection::resetOnClose() {
  const linger reset{.l_onoff = 1, .l_linger = 0};
  ::setsockopt(tls_ ? tls_->socket().descriptor() : plain_->socket(), SOL_SOCKET, SO_LINGER, &reset,
               sizeof reset);
}

Logins::Logins() { writeFile(folder_ / "users.acl", soakUsers); }

Words Logins::serverArguments() const {
  Words arguments = wordsOf(
      "--masteruser replica --masterauth replica-password --tls-replication yes --tls-auth-clients-user CN");
  arguments.insert(arguments.end(),
                   {"--aclfile", folder_ / "users.acl", "--tls-cert-file", server_.certificateFile,
                    "--tls-key-file", server_.keyFile, "--tls-ca-cert-file", authority_.certificateFile()});
  return arguments;
}

void Logins::reload(Endpoint& server) const {
  EXPECT_EQ(server.run("ACL LOAD"), ok);
  EXPECT_EQ(server.runWords({"CONFIG", "SET", "tls-cert-file", server_.certificateFile}), ok);
}

std::unique_ptr<UserConnection> Logins::connect(std::uint16_t port, bool overTls,
                                                const std::string& user) const {
  const bool byCertificate = overTls && user == "cache";
  auto connection = overTls ? std::make_unique<UserConnection>(port, byCertificate ? cache_ : stranger_)
                            : std::make_unique<UserConnection>(port);
  if (!byCertificate) connection->require({"AUTH", user, user + "-password"});
  EXPECT_EQ(connection->run("ACL WHOAMI"), Bulk(user));
  return connection;
}

}  // namespace dictum::test
