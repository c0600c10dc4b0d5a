#pragma once

#include <vector>

#include "tests/support/endpoint.hpp"

namespace dictum::test {

/// Every reply and message that a client has been sent, which is all that comes before the answer to a PING.
inline std::vector<Resp> receiveAll(Endpoint& client) {
  client.send("PING fence");
  std::vector<Resp> received;
  for (Resp next = client.receive(); next != Bulk("fence") && next != Bulks{"pong", "fence"};
       next = client.receive())
    received.push_back(next);
  return received;
}

}  // namespace dictum::test
