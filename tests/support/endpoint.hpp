#pragma once

#include <string_view>

#include "tests/support/resp.hpp"

namespace dictum::test {

/// A test's side of one client, in this process or over a socket.
class Endpoint {
 public:
  virtual ~Endpoint() = default;

  virtual void sendWords(const Words& words) = 0;
  /// The next reply or message. Throws if none comes.
  virtual Resp receive() = 0;

  /// A line is split as an inline request is, so quotes and `\x00` work.
  void send(std::string_view line) { sendWords(wordsOf(line)); }
  Resp run(std::string_view line) { return runWords(wordsOf(line)); }
  Resp runWords(const Words& words) {
    sendWords(words);
    return receive();
  }
};

}  // namespace dictum::test
