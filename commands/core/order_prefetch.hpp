#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "commands/core/arguments.hpp"
#include "commands/core/command.hpp"
#include "store/keyspace/object.hpp"
#include "store/types/sorted_set/member_tree.hpp"

namespace dictum::commands {

/// The last stage of a batch's prefetch. It takes the searches that the requests will make in the trees of
/// large sorted sets, and runs them side by side so that their cache misses overlap.
///
/// It only asks for lines, so a wrong guess, as from a malformed request, costs nothing but time.
class OrderPrefetch {
 public:
  /// What a command searches the tree for.
  enum class Search : std::uint8_t {
    Nothing,
    /// The members that it names.
    Members,
    /// Those, and for each the score in the word before it.
    MembersAndScores,
    /// The scores in words 2 and 3, and then the members from the first on, upwards or downwards.
    ScoresUp,
    ScoresDown,
    /// The same if word 4 is BYSCORE.
    ScoresOnRequest,
    /// Those scores, and no member.
    ScoresOnly,
  };

  Search searchOf(const Command& command) noexcept;
  /// `set` must be a large sorted set, here and below.
  void addRange(const store::Object& set, Search search, Words words) noexcept;
  /// The member must have been prefetched.
  void addMember(const store::Object& set, std::uint64_t hash) noexcept;
  void addScore(const store::Object& set, std::string_view score, std::uint8_t members = 0,
                store::Direction direction = store::Direction::Ascending) noexcept;
  /// Runs the searches that were added, and forgets them.
  void run() noexcept;

 private:
  /// Returns null if the search is not worth making.
  const store::MemberTree* treeToSearch(const store::Object& set) noexcept;

  /// The leaves of more would push the first out of the cache before they are used.
  std::array<store::MemberTree::Lookahead, 128> searches_{};
  std::size_t size_ = 0;
  /// Those of the last call. They may have gone since, so they are only compared.
  const void* lastSet_ = nullptr;
  const void* lastCommand_ = nullptr;
  Search lastSearch_ = Search::Nothing;
};

}  // namespace dictum::commands
