#include "server/admin/migrate/target.hpp"

#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <system_error>
#include <vector>

#include "server/admin/migrate/errors.hpp"
#include "server/system/tcp.hpp"
#include "store/text/number.hpp"

namespace dictum::server {

namespace {

bool worthRetrying() noexcept { return errno == EAGAIN || errno == EINTR; }

int pendingError(int socket) noexcept {
  int error = 0;
  socklen_t size = sizeof error;
  return ::getsockopt(socket, SOL_SOCKET, SO_ERROR, &error, &size) == 0 ? error : errno;
}

}  // namespace

commands::Status Target::connect(const std::string& host, const std::string& port, Timeout timeout) {
  const std::int64_t number = store::parseInteger(port).value_or(0);
  if (number < 1 || number > 65535 || !mayBeHost(host)) return commands::errors::migrateCannotConnect;
  const std::vector<std::string> addresses = lookUpHost(host);
  if (addresses.empty()) return commands::errors::migrateCannotConnect;

  for (const std::string& address : addresses) {
    try {
      socket_ = startConnecting(address, number);
    } catch (const std::system_error&) {
      continue;
    }
    if (!ready(POLLOUT, timeout)) return commands::errors::migrateCannotConnect;
    if (pendingError(socket_.get()) != 0) continue;
    tuneTcp(socket_.get(), 0);
    return {};
  }
  return commands::errors::migrateCannotWrite;
}

std::optional<std::string> Target::startTls(const TlsContext& context, Timeout timeout) {
  tls_ = std::make_unique<TlsSession>(context);
  while (sendCiphertext(timeout)) {
    if (tls_->established()) return std::nullopt;
    if (!receiveMore(timeout)) break;
  }
  return tls_->failed() ? tls_->failure() : "the handshake was not answered";
}

bool Target::send(std::string_view bytes, Timeout timeout) {
  if (!tls_) return sendRaw(bytes, timeout);
  constexpr std::size_t pieceBytes = std::size_t{128} << 10;
  for (std::size_t at = 0; at < bytes.size(); at += pieceBytes) {
    if (!tls_->canSend()) return false;
    tls_->send(bytes.substr(at, pieceBytes));
    if (!sendCiphertext(timeout)) return false;
  }
  return !tls_->failed();
}

bool Target::sendCiphertext(Timeout timeout) {
  const bool sent = sendRaw(tls_->unsent().view(), timeout);
  tls_->unsent().clear();
  return sent;
}

bool Target::sendRaw(std::string_view bytes, Timeout timeout) {
  while (!bytes.empty()) {
    const ssize_t sent = ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent >= 0)
      bytes.remove_prefix(sent);
    else if (!worthRetrying() || !ready(POLLOUT, timeout))
      return false;
  }
  return true;
}

std::optional<std::string> Target::receiveLine(Timeout timeout) {
  constexpr std::size_t longestLine = 4096;
  std::size_t end = input_.view().find("\r\n");
  while (end == std::string_view::npos) {
    if (input_.size() > longestLine || !receiveMore(timeout)) return std::nullopt;
    end = input_.view().find("\r\n");
  }
  std::string line(input_.view().substr(0, end));
  input_.consume(end + 2);
  return line;
}

/// Returns false at the end of the stream, or if nothing comes.
bool Target::receiveMore(Timeout timeout) {
  if ((tls_ && tls_->ended()) || !ready(POLLIN, timeout)) return false;
  std::array<char, 4096> bytes{};
  const ssize_t count = ::recv(socket_.get(), bytes.data(), bytes.size(), 0);
  if (count <= 0) return count < 0 && worthRetrying();
  const std::string_view arrived(bytes.data(), count);
  if (tls_)
    tls_->receive(arrived, input_);
  else
    input_.append(arrived);
  return true;
}

bool Target::idle() const noexcept {
  return input_.empty() && !(tls_ && tls_->ended()) && !ready(POLLIN, Timeout(0));
}

bool Target::ready(short events, Timeout timeout) const noexcept {
  pollfd watched{socket_.get(), events, 0};
  const auto millis = static_cast<int>(std::min<Timeout::rep>(timeout.count(), INT_MAX));
  int count = ::poll(&watched, 1, millis);
  while (count < 0 && errno == EINTR) count = ::poll(&watched, 1, millis);
  return count > 0;
}

}  // namespace dictum::server
