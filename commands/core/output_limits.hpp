#pragma once

#include <cstddef>
#include <cstdint>

namespace dictum::commands {

/// How many bytes of replies and messages may wait for one client. A limit of 0 is none.
struct OutputLimit {
  bool reachesHard(std::size_t bytes) const noexcept { return hard != 0 && bytes >= hard; }
  bool reachesSoft(std::size_t bytes) const noexcept { return soft != 0 && bytes >= soft; }

  std::size_t hard = 0;
  /// A client may stay at or past this one for `softSeconds`.
  std::size_t soft = 0;
  std::int64_t softSeconds = 0;
};

/// The limit of each class of client.
struct OutputLimits {
  OutputLimit normal;
  OutputLimit replica{256 << 20, 64 << 20, 60};
  OutputLimit subscriber{32 << 20, 8 << 20, 60};
};

}  // namespace dictum::commands
