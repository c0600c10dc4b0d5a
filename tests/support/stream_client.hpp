#pragma once

#include <cstddef>
#include <string>

#include "tests/support/endpoint.hpp"

namespace dictum::test {

/// A client that finds its replies in a stream of bytes.
class StreamClient : public Endpoint {
 public:
  Resp receive() final;
  /// All that comes until the server closes the connection.
  std::string receiveUntilClosed();

 private:
  /// Waits for bytes and appends them. Returns false at the end of the stream.
  virtual bool receiveInto(std::string& input) = 0;
  bool readMore();

  std::string input_;
  std::size_t consumed_ = 0;
};

}  // namespace dictum::test
