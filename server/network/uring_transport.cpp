#include <system_error>

#include "server/network/transport.hpp"

#ifdef DICTUM_HAS_URING

#include <liburing.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>

#include "dict/check.hpp"
#include "server/system/descriptor.hpp"

namespace dictum::server {

namespace {

/// Every operation carries MSG_DONTWAIT, so it completes during the submission, with EAGAIN if it must. The
/// kernel therefore never holds on to a buffer, and starts no worker thread.
class UringTransport final : public PlainTransport {
 public:
  UringTransport() {
    if (const int result = io_uring_queue_init(depth, &ring_, 0); result < 0)
      throw std::system_error(-result, std::generic_category(), "io_uring_setup");
  }
  UringTransport(const UringTransport&) = delete;
  ~UringTransport() override { io_uring_queue_exit(&ring_); }

  std::string_view name() const noexcept override { return "uring"; }

  // For one socket a plain call is the shorter way.
  void receive(std::span<Transfer> transfers) override {
    if (transfers.size() == 1)
      PlainTransport::receive(transfers);
    else
      check(submit(transfers, IORING_OP_RECV) == 0, "io_uring refused a submission");
  }
  void send(std::span<Transfer> transfers) override {
    if (transfers.size() == 1)
      PlainTransport::send(transfers);
    else
      check(submit(transfers, IORING_OP_SEND) == 0, "io_uring refused a submission");
  }

  /// Passes a byte through a pair of sockets, since a ring may be allowed where its use is not.
  void probe() {
    std::array<int, 2> ends{};
    orThrow(::socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends.data()), "socketpair");
    const Descriptor from(ends[0]);
    const Descriptor to(ends[1]);
    char byte = 0;
    for (const auto& [socket, operation] :
         {std::pair(from.get(), IORING_OP_SEND), {to.get(), IORING_OP_RECV}}) {
      Transfer transfer{socket, &byte, 1};
      int error = submit({&transfer, 1}, operation);
      if (error == 0 && transfer.result < 0) error = static_cast<int>(-transfer.result);
      if (error != 0) throw std::system_error(error, std::generic_category(), "io_uring_enter");
    }
  }

 private:
  static constexpr unsigned depth = 256;
  static constexpr std::size_t largestTransfer = std::size_t{1} << 30;

  /// Returns 0, or the error for which the kernel took no more.
  int submit(std::span<Transfer> transfers, int operation) {
    const unsigned flags = MSG_DONTWAIT | (operation == IORING_OP_SEND ? MSG_NOSIGNAL : 0);
    while (!transfers.empty()) {
      const auto count = static_cast<unsigned>(std::min<std::size_t>(transfers.size(), depth));
      for (Transfer& transfer : transfers.first(count)) {
        io_uring_sqe* entry = io_uring_get_sqe(&ring_);
        const auto size = static_cast<unsigned>(std::min(transfer.size, largestTransfer));
        io_uring_prep_rw(operation, entry, transfer.socket, transfer.data, size, 0);
        entry->msg_flags = flags;
        io_uring_sqe_set_data(entry, &transfer);
      }
      for (unsigned left = count; left > 0; left -= reap()) {
        const int result = io_uring_submit_and_wait(&ring_, left);
        if (result < 0 && result != -EINTR && result != -EAGAIN && result != -EBUSY) return -result;
      }
      transfers = transfers.subspan(count);
    }
    return 0;
  }

  unsigned reap() noexcept {
    std::array<io_uring_cqe*, depth> completions;
    const unsigned count = io_uring_peek_batch_cqe(&ring_, completions.data(), depth);
    for (const io_uring_cqe* completion : std::span(completions).first(count))
      static_cast<Transfer*>(io_uring_cqe_get_data(completion))->result = completion->res;
    io_uring_cq_advance(&ring_, count);
    return count;
  }

  io_uring ring_{};
};

}  // namespace

std::unique_ptr<Transport> makeUringTransport() {
  auto transport = std::make_unique<UringTransport>();
  transport->probe();
  return transport;
}

}  // namespace dictum::server

#else

std::unique_ptr<dictum::server::Transport> dictum::server::makeUringTransport() {
  throw std::system_error(std::make_error_code(std::errc::not_supported), "built without liburing");
}

#endif
