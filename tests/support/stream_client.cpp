#include "tests/support/stream_client.hpp"

#include <stdexcept>
#include <string_view>
#include <utility>

namespace dictum::test {

Resp StreamClient::receive() {
  for (;;) {
    std::string_view rest = std::string_view(input_).substr(consumed_);
    if (auto reply = takeResp(rest)) {
      consumed_ = input_.size() - rest.size();
      return std::move(*reply);
    }
    if (!readMore()) throw std::runtime_error("the server closed the connection");
  }
}

std::string StreamClient::receiveUntilClosed() {
  while (readMore()) {
  }
  return std::exchange(input_, {});
}

bool StreamClient::readMore() {
  input_.erase(0, std::exchange(consumed_, 0));
  return receiveInto(input_);
}

}  // namespace dictum::test
