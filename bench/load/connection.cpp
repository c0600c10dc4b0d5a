#include "bench/load/connection.hpp"

#include <array>
#include <stdexcept>
#include <thread>

namespace dictum::load {

Connection::Connection(std::uint16_t port, const Poller& poller, std::string_view request,
                       std::string_view reply, std::size_t depth)
    : socket_(port),
      poller_(poller),
      request_(Pattern::request(request)),
      itemsPerRequest_(request_.itemCount()),
      check_(ReplyCheck::create(reply, depth, itemsPerRequest_)),
      items_(depth * itemsPerRequest_),
      requests_(request_.copies(depth)) {
  greet();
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
  const std::string_view bytes = socket_.receive(scratch);
  if (bytes.empty() || !check_->accept(bytes)) return false;
  if (!unsent_.empty()) throw std::runtime_error("the server answered requests that were not yet sent");
  return true;
}

void Connection::greet() const {
  std::string_view ping = "*1\r\n$4\r\nPING\r\n";
  const auto pong = ReplyCheck::create("+PONG", 1, 1);
  pong->expect(1, {});
  std::array<char, 128> scratch{};
  for (const auto deadline = Clock::now() + timeout; Clock::now() < deadline; std::this_thread::yield()) {
    if (!ping.empty()) ping.remove_prefix(socket_.send(ping));
    if (pong->accept(socket_.receive(scratch))) return;
  }
  throw std::runtime_error("the server does not answer PING");
}

void Connection::flush() {
  unsent_.remove_prefix(socket_.send(unsent_));
  if (const bool blocked = !unsent_.empty(); blocked != awaitingRoom_) {
    poller_.awaitRoom(socket_, this, blocked);
    awaitingRoom_ = blocked;
  }
}

}  // namespace dictum::load
