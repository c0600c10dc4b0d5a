#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace dictum::server {

/// Has the kernel put full stretches of the process's memory on transparent huge pages. In a large keyspace,
/// translating an address otherwise costs about as much as fetching the data.
///
/// A *stretch* is 2 MiB of the address space, aligned to that size and known by its start. Only one that is
/// resident already, all of it, is collapsed into a huge page, so memory does not grow. It works on the
/// kernel's list of mappings and knows no allocator: collapsing changes no byte, so it is safe whatever other
/// threads do meanwhile.
///
/// Invariant: `collapsed_` and `refused_` are in ascending order.
class HugePages {
 public:
  static constexpr std::size_t stretchBytes = std::size_t{2} << 20;

  /// Whether the kernel can collapse (Linux 6.1), has huge pages of that size, and is not set to `never`.
  static bool available();

  /// Returns the full stretches that are yet to be collapsed, or to be so again. It also splits the huge
  /// pages of which a part has been given back, as the kernel would keep them whole until it ran short of
  /// memory.
  std::vector<std::uintptr_t> survey();
  /// A thread that touches the stretch meanwhile waits for a copy of it. Returns false if the kernel has no
  /// huge page to spare.
  bool collapse(std::uintptr_t stretch);

 private:
  std::vector<std::uintptr_t> collapsed_;
  /// Those that the kernel will never collapse, so that they are tried only once.
  std::vector<std::uintptr_t> refused_;
};

}  // namespace dictum::server
