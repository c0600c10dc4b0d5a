#include "commands/core/order_prefetch.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iterator>
#include <system_error>
#include <utility>

#include "store/types/sorted_set/indexed_members.hpp"

namespace dictum::commands {

namespace {

const store::IndexedMembers& asSortedSet(const store::Object& set) noexcept {
  return static_cast<const store::IndexedMembers&>(set);
}

}  // namespace

OrderPrefetch::Search OrderPrefetch::searchOf(const Command& command) noexcept {
  using enum Search;
  using Row = std::pair<std::string_view, Search>;
  static constexpr Row rows[] = {
      {"zadd", MembersAndScores},  {"zincrby", Members},        {"zrank", Members},
      {"zrevrank", Members},       {"zrem", Members},           {"geoadd", Members},
      {"zrange", ScoresOnRequest}, {"zrangebyscore", ScoresUp}, {"zrevrangebyscore", ScoresDown},
      {"zcount", ScoresOnly},
  };
  if (std::exchange(lastCommand_, &command) != &command) {
    const Row* row = std::ranges::find(rows, command.name, &Row::first);
    lastSearch_ = row == std::end(rows) ? Nothing : row->second;
  }
  return lastSearch_;
}

const store::MemberTree* OrderPrefetch::treeToSearch(const store::Object& set) noexcept {
  // A tree of this size that is used again and again is in the cache.
  constexpr std::size_t cachedMembers = 16384;
  const store::MemberTree& tree = asSortedSet(set).order();
  const bool cached = std::exchange(lastSet_, &set) == &set && tree.size() <= cachedMembers;
  return cached || size_ == searches_.size() ? nullptr : &tree;
}

void OrderPrefetch::addRange(const store::Object& set, Search search, Words words) noexcept {
  using enum Search;
  if (search == ScoresOnRequest && words.size() > 4 && isKeyword(words[4], "byscore"))
    search = words.size() > 5 && isKeyword(words[5], "rev") ? ScoresDown : ScoresUp;
  if (words.size() < 4 || (search != ScoresUp && search != ScoresDown && search != ScoresOnly)) return;
  // The command prefetches any further members itself.
  constexpr std::uint8_t firstMembers = 12;
  addScore(set, words[2], search == ScoresOnly ? 0 : firstMembers,
           search == ScoresDown ? store::Direction::Descending : store::Direction::Ascending);
  addScore(set, words[3]);
}

void OrderPrefetch::addMember(const store::Object& set, std::uint64_t hash) noexcept {
  const store::MemberTree* tree = treeToSearch(set);
  if (!tree) return;
  if (const store::MemberRecord* record = asSortedSet(set).records().guess(hash))
    searches_[size_++] = {*tree, record->score()};
}

void OrderPrefetch::addScore(const store::Object& set, std::string_view score, std::uint8_t members,
                             store::Direction direction) noexcept {
  const store::MemberTree* tree = treeToSearch(set);
  if (!tree) return;
  if (score.starts_with('(')) score.remove_prefix(1);
  double value = 0;
  if (std::from_chars(score.data(), score.data() + score.size(), value).ec == std::errc() &&
      std::isfinite(value))
    searches_[size_++] = {*tree, value, members, direction};
}

void OrderPrefetch::run() noexcept {
  while (size_ > 0) {
    std::size_t unfinished = 0;
    for (std::size_t i = 0; i < size_; ++i)
      if (searches_[i].step()) searches_[unfinished++] = searches_[i];
    size_ = unfinished;
  }
}

}  // namespace dictum::commands
