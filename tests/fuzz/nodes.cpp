// A nodes.conf is read, or refused with the number of a line. What was read is consistent, is written in a
// form that reads back the same, and lets a node start.

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "server/cluster/protocol/nodes_text.hpp"
#include "server/cluster/protocol/protocol.hpp"
#include "tests/fuzz/support/target.hpp"
#include "tests/server/cluster/protocol/recording_host.hpp"

namespace dictum::fuzz {

void tryInput(std::string_view input) {
  using namespace server::cluster;
  const bool tls = input.size() % 2 == 0;
  std::optional<NodeTable> table;
  try {
    table = readNodesFile(input, tls);
  } catch (const std::runtime_error& refusal) {
    const std::string_view reason = refusal.what();
    check(reason.starts_with("line ") && reason.find('\n') == std::string_view::npos,
          "a refusal is not one line that names a line");
    return;
  }
  table->checkInvariants();
  const std::string text = nodesFileText(*table);
  check(nodesFileText(readNodesFile(text, !tls)) == text, "nodes.conf does not read back");

  RecordingHost host;
  Protocol node(host, {}, text, 1);
  node.start();
  node.table().checkInvariants();
}

}  // namespace dictum::fuzz
