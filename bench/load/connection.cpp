#include "bench/load/connection.hpp"

#include <array>
#include <stdexcept>

#include "bench/load/value_reader.hpp"

namespace dictum::load {

Connection::Connection(const Endpoint& endpoint, const Poller& poller, std::string_view request,
                       std::string_view reply, std::size_t depth)
    : socket_(endpoint.port),
      poller_(poller),
      request_(Pattern::request(request)),
      itemsPerRequest_(request_.itemCount()),
      check_(ReplyCheck::create(reply, depth, itemsPerRequest_)),
      items_(depth * itemsPerRequest_),
      requests_(request_.copies(depth)) {
  if (endpoint.tls != nullptr) tls_.emplace(*endpoint.tls, socket_);
  greet(endpoint.setup);
  poller_.add(socket_, this);
}

void Connection::send(std::size_t count, ItemSource& source) {
  const auto items = std::span(items_).first(count * itemsPerRequest_);
  source.draw(items);
  request_.fill(requests_, count, items, itemsPerRequest_);
  check_->expect(count, items);
  unsent_ = std::string_view(requests_).substr(0, count * request_.size());
  sentAt_ = Clock::now();
  flush();
}

bool Connection::advance(std::span<char> scratch) {
  if (!unsent_.empty()) flush();
  bool complete = false;
  for (std::string_view bytes = read(scratch); !bytes.empty(); bytes = read(scratch)) {
    complete |= check_->accept(bytes);
    if (!tls_ || !tls_->holdsInput()) break;
  }
  if (complete && !unsent_.empty())
    throw std::runtime_error("the server answered requests that were not yet sent");
  return complete;
}

void Connection::greet(std::string_view setup) const {
  const std::string greeting =
      Pattern::request(setup.empty() ? "PING" : std::string(setup) + " ; PING").copies(1);
  std::string_view unsent = greeting;
  std::string replies;
  std::array<char, 1024> scratch{};
  const auto deadline = Clock::now() + timeout;
  while (!replies.ends_with("+PONG\r\n")) {
    if (Clock::now() > deadline) throw std::runtime_error("the server does not answer PING");
    if (!unsent.empty()) unsent.remove_prefix(write(unsent));
    const std::string_view bytes = unsent.empty() ? read(scratch) : "";
    if (bytes.empty()) socket_.awaitInput();
    replies += bytes;
    // This throws if a reply is an error.
    ValueReader reader;
    for (std::string_view unread = replies; !unread.empty();) reader.read(unread);
  }
}

void Connection::flush() {
  unsent_.remove_prefix(write(unsent_));
  if (const bool blocked = !unsent_.empty(); blocked != awaitingRoom_) {
    poller_.awaitRoom(socket_, this, blocked);
    awaitingRoom_ = blocked;
  }
}

}  // namespace dictum::load
