#include "server/admin/migrate/target.hpp"

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <future>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "server/admin/migrate/errors.hpp"
#include "server/system/tcp.hpp"
#include "store/memory/publish_at_exit.hpp"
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

commands::Status Target::connect(const std::string& host, const std::string& port) {
  const std::int64_t number = store::parseInteger(port).value_or(0);
  if (number < 1 || number > 65535 || !mayBeHost(host)) return commands::errors::migrateCannotConnect;
  const std::vector<std::string> addresses = addressesOf(host);
  if (addresses.empty()) return commands::errors::migrateCannotConnect;

  for (const std::string& address : addresses) {
    try {
      socket_ = startConnecting(address, number);
      waiter_->watch(socket_.get());
    } catch (const std::system_error&) {
      continue;
    }
    if (!await(POLLOUT)) return commands::errors::migrateCannotConnect;
    if (pendingError(socket_.get()) != 0) continue;
    tuneTcp(socket_.get(), 0);
    return {};
  }
  return commands::errors::migrateCannotWrite;
}

/// A name is looked up on a thread of its own. That has no timeout but the resolver's.
std::vector<std::string> Target::addressesOf(const std::string& host) {
  if (isNumericHost(host)) return {host};
  std::packaged_task<std::vector<std::string>(const std::string&)> lookUp(lookUpHost);
  auto addresses = lookUp.get_future();
  std::shared_ptr<Descriptor> done;
  try {
    done = std::make_shared<Descriptor>(orThrow(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK), "eventfd"));
    waiter_->watch(done->get());
    // A look-up cannot be cancelled, so the thread must be able to outlast this call.
    std::thread([task = std::move(lookUp), host, done]() mutable {
      store::heap::publishAtThreadExit();
      task(host);
      ::eventfd_write(done->get(), 1);
    }).detach();
  } catch (const std::system_error&) {
    return {};
  }
  return waiter_->await(done->get(), POLLIN, Timeout::max(), *pacer_) ? addresses.get()
                                                                      : std::vector<std::string>();
}

bool Target::startTls(const TlsContext& context) {
  tls_ = std::make_unique<TlsSession>(context);
  while (sendCiphertext()) {
    if (tls_->established()) return true;
    if (!receiveMore()) break;
  }
  return false;
}

std::string Target::tlsFailure() const {
  if (!tls_) return "";
  return tls_->failed() || tls_->established() ? tls_->failure() : "the handshake was not answered";
}

bool Target::send(std::string_view bytes) {
  constexpr std::size_t pieceBytes = std::size_t{128} << 10;
  for (std::size_t at = 0; at < bytes.size(); at += pieceBytes) {
    if (at > 0) pacer_->stepBytes(pieceBytes);
    if (!sendPiece(bytes.substr(at, pieceBytes))) return false;
  }
  return !(tls_ && tls_->failed());
}

bool Target::sendPiece(std::string_view bytes) {
  if (!tls_) return sendRaw(bytes);
  if (!tls_->canSend()) return false;
  tls_->send(bytes);
  return sendCiphertext();
}

bool Target::sendCiphertext() {
  const bool sent = sendRaw(tls_->unsent().view());
  tls_->unsent().clear();
  return sent;
}

bool Target::sendRaw(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t sent = ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent >= 0)
      bytes.remove_prefix(sent);
    else if (!worthRetrying() || !await(POLLOUT))
      return false;
  }
  return true;
}

std::optional<std::string> Target::receiveLine() {
  constexpr std::size_t longestLine = 4096;
  std::size_t end = input_.view().find("\r\n");
  while (end == std::string_view::npos) {
    if (input_.size() > longestLine || !receiveMore()) return std::nullopt;
    end = input_.view().find("\r\n");
  }
  std::string line(input_.view().substr(0, end));
  input_.consume(end + 2);
  return line;
}

/// Returns false at the end of the stream, or if nothing comes.
bool Target::receiveMore() {
  if ((tls_ && tls_->ended()) || !await(POLLIN)) return false;
  std::array<char, 4096> bytes;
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
  return input_.empty() && !(tls_ && tls_->ended()) && !Waiter::isReady(socket_.get(), POLLIN);
}

}  // namespace dictum::server
