#include "tests/support/wire.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace dictum::test {

Resp Wire::receive() {
  for (;; mustReadMore()) {
    input_.erase(0, input_.find_first_not_of('\n'));
    std::string_view rest = input_;
    if (auto value = takeResp(rest)) {
      input_.erase(0, input_.size() - rest.size());
      return std::move(*value);
    }
  }
}

std::string Wire::receiveBytes(std::size_t count) {
  while (input_.size() < count) mustReadMore();
  std::string bytes = input_.substr(0, count);
  input_.erase(0, count);
  return bytes;
}

std::string Wire::receiveUntil(std::string_view end) {
  for (std::size_t from = 0;; mustReadMore()) {
    if (const std::size_t found = input_.find(end, from); found != std::string::npos)
      return receiveBytes(found + end.size()).substr(0, found);
    from = input_.size() - std::min(input_.size(), end.size());
  }
}

std::string Wire::receiveSome() {
  if (input_.empty()) readMore();
  return std::exchange(input_, {});
}

std::string Wire::receiveUntilClosed() {
  while (readMore()) {
  }
  return std::exchange(input_, {});
}

void Wire::mustReadMore() {
  if (!readMore()) throw std::runtime_error("the other end closed the connection");
}

}  // namespace dictum::test
