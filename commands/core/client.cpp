#include "commands/core/client.hpp"

#include <utility>

namespace dictum::commands {

void Client::appendReply(std::vector<protocol::Buffer> pieces) {
  // The reply's first and last byte lie in the buffer, so that positions there tell where it starts and ends.
  const bool attaches = takesAttachments && pieces.size() > 1;
  for (protocol::Buffer& piece : pieces) {
    const bool isFirst = &piece == &pieces.front();
    const bool isLast = &piece == &pieces.back();
    if (!attaches || piece.size() < 2) {
      output.append(piece.view());
      continue;
    }
    const char lastByte = piece.view().back();
    if (isFirst) {
      output.append(piece.view().substr(0, 1));
      piece.consume(1);
    }
    if (isLast) piece.truncate(piece.size() - 1);
    attachments.add(output.size(), std::move(piece));
    if (isLast) output.append({&lastByte, 1});
  }
}

}  // namespace dictum::commands
