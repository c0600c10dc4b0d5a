#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

#include "store/memory/relocator.hpp"
#include "store/types/sorted_set/member_record.hpp"
#include "store/types/sorted_set/order.hpp"
#include "store/types/sorted_set/tree_branch.hpp"
#include "store/types/sorted_set/tree_leaf.hpp"

namespace dictum::store {

/// Members in order, each found by value or by rank in logarithmic time: a B+-tree whose branches count the
/// members under each child. It owns its nodes and separators, and not the members.
///
/// Nothing but its parent points to a node, so a leaf can be resized or moved freely. A walk finds each next
/// leaf by its rank, and so a rank is all that is needed to resume one.
///
/// A range can be *hidden* in constant time and erased bit by bit. The public functions count ranks as if it
/// were gone already; the private ones count the hidden members too.
///
/// Invariants, which `isConsistent` checks:
/// - All leaves are `height_` branches below the root. The members are in strictly ascending order.
/// - Only the root may be an empty leaf. No branch is empty, and a root branch has at least two children.
/// - Every count is that of the members under the child, and every separator lies between its two children.
/// - `bytes_` is the size of all nodes and separators.
/// - The hidden range lies within the tree. While there is one, only `eraseSomeHidden` changes the tree.
class MemberTree {
 public:
  /// Room for the members of one leaf.
  using Run = std::array<MemberRecord*, TreeLeaf::maxSize>;

  /// A search for a score that goes down one node at a time, and asks for the next node without waiting for
  /// it. Taking turns among many overlaps their cache misses. The tree must not change meanwhile.
  class Lookahead {
   public:
    Lookahead() = default;
    /// Once at the leaf, it asks for up to `members` from that score on, in `direction`.
    Lookahead(const MemberTree& tree, double score, std::uint8_t members = 0,
              Direction direction = Direction::Ascending) noexcept
        : node_(tree.root_),
          key_(scoreKey(score)),
          height_(tree.height_),
          members_(members),
          direction_(direction) {}

    /// Returns whether there is more to do.
    bool step() noexcept;

   private:
    void* node_;
    std::uint64_t key_;
    std::uint32_t height_;
    std::uint8_t members_;
    Direction direction_;
  };

  MemberTree() noexcept;
  MemberTree(const MemberTree&) = delete;
  MemberTree& operator=(const MemberTree&) = delete;
  ~MemberTree();

  std::size_t size() const noexcept { return size_ - hiddenCount_; }
  std::size_t memoryUsage() const noexcept { return bytes_; }

  /// `rank` must be below the size.
  const MemberRecord& at(std::size_t rank) const noexcept { return recordAt(withHidden(rank)); }
  /// How many members are below a place.
  std::size_t countBelow(ScoreCut cut) const noexcept { return countBelow(TreeCut::of(cut)); }
  std::size_t countBelow(const LexCut& cut) const noexcept;
  std::size_t rankOf(const MemberRecord& record) const noexcept;

  /// Visits the members of `range`, which must lie within the tree, until `visit` returns false. Returns
  /// whether it never did.
  bool forEachWhile(RankRange range, Direction direction,
                    std::predicate<const MemberRecord&> auto visit) const {
    Run run;
    while (range.count > 0) {
      const std::span members = read(range, direction, run);
      for (const MemberRecord* record : members)
        if (!visit(*record)) return false;
      if (direction == Direction::Ascending) range.first += members.size();
      range.count -= members.size();
    }
    return true;
  }

  /// The tree must not have a member with the same bytes.
  void insert(MemberRecord& record) noexcept;
  /// The same, but quicker if the member goes beyond the end that `direction` leads to.
  void insertTowards(Direction direction, MemberRecord& record) noexcept;
  void erase(const MemberRecord& record) noexcept;
  /// Takes out the first members of a range that is not empty, as many as lie in one leaf, and returns them.
  std::span<MemberRecord*> eraseSome(RankRange range, Run& run) noexcept;

  /// Makes a range look erased. Nothing else may be hidden.
  void hide(RankRange range) noexcept;
  bool hidesAny() const noexcept { return hiddenCount_ > 0; }
  /// `record` must be in the tree.
  bool hides(const MemberRecord& record) const noexcept { return hidesAny() && liesInHiddenRange(record); }
  /// As `eraseSome`, of the hidden range.
  std::span<MemberRecord*> eraseSomeHidden(Run& run) noexcept;

  /// Offers the leaf with that rank to a relocator, with its members and the branches that it is the first
  /// leaf of. Calls `moved(from, to)` for each member that moves, and returns the rank after the leaf.
  std::size_t relocateLeaf(std::size_t rank, Relocator& relocator,
                           std::invocable<const MemberRecord*, MemberRecord&> auto moved) noexcept {
    const Path path = relocateNodes(rank, relocator);
    for (std::size_t index = 0; index < path.leaf->size(); ++index) {
      MemberRecord* from = path.leaf->at(index);
      MemberRecord* to = MemberRecord::offer(from, relocator);
      if (to == from) continue;
      path.leaf->repoint(index, *to);
      moved(from, *to);
    }
    return rank - path.index + path.leaf->size();
  }

  /// Reads the whole tree.
  bool isConsistent() const noexcept;

 private:
  static constexpr std::size_t maxHeight = 16;

  struct Step {
    TreeBranch* branch;
    std::size_t child;
  };

  /// The way to a slot. Levels count from the leaves: `steps[0]` is the leaf's parent.
  struct Path {
    std::array<Step, maxHeight> steps;
    TreeLeaf* leaf;
    std::size_t index;
  };

  /// Goes down through the children that `choose(branch)` names, and leaves `index` unset.
  Path descend(auto choose) const noexcept;
  Path pathTo(const TreeCut& cut) const noexcept;
  Path pathTo(const MemberRecord& record) const noexcept;
  Path pathTo(std::size_t rank) const noexcept;
  /// To the place before the first member or after the last.
  Path pathToEnd(Direction direction) const noexcept;
  /// The member at the end that `direction` leads to. The tree must not be empty.
  const MemberRecord& atEnd(Direction direction) const noexcept;
  std::size_t rankOf(const Path& path) const noexcept;
  const MemberRecord& recordAt(std::size_t rank) const noexcept;
  std::size_t countBelow(const TreeCut& cut) const noexcept { return withoutHidden(rankOf(pathTo(cut))); }
  /// These turn a public rank into a private one, and back.
  std::size_t withHidden(std::size_t rank) const noexcept {
    return hidesAny() && rank >= hiddenFirst_ ? rank + hiddenCount_ : rank;
  }
  std::size_t withoutHidden(std::size_t rank) const noexcept {
    return hidesAny() && rank > hiddenFirst_ ? rank - std::min<std::size_t>(rank - hiddenFirst_, hiddenCount_)
                                             : rank;
  }
  bool liesInHiddenRange(const MemberRecord& record) const noexcept;
  /// The part of a public range that `direction` meets before it crosses the hidden one, in private ranks.
  RankRange partBesideHidden(RankRange range, Direction direction) const noexcept;
  /// Prefetches and returns the members of a range that lie in the first leaf that `direction` meets.
  std::span<MemberRecord*> read(RankRange range, Direction direction, Run& run) const noexcept;

  /// The pointer to the path's node of that level, the leaf's being 0.
  void*& linkTo(const Path& path, std::size_t level) noexcept;
  void insertAt(const Path& path, MemberRecord& record) noexcept;
  void splitLeaf(const Path& path, MemberRecord& record) noexcept;
  /// Hangs a node to the right of the path's leaf, from which its members came, and splits full branches.
  void addSibling(const Path& path, TreeBranch::Child sibling) noexcept;
  void eraseAt(const Path& path, std::size_t count) noexcept;
  /// Drops the step's child if it is empty, or merges it with a neighbour if both are small. Returns whether
  /// the branch lost a child.
  bool mergeIfSmall(Step step, std::size_t level) noexcept;
  void mergeWithNext(Step step, std::size_t level) noexcept;
  Path relocateNodes(std::size_t rank, Relocator& relocator) noexcept;

  // These keep `bytes_` right.
  TreeLeaf* copyLeaf(const TreeLeaf& leaf, RankRange range, std::size_t spare) noexcept;
  TreeLeaf* resizeLeaf(void*& link, std::size_t spare) noexcept;
  TreeBranch* createBranch() noexcept;
  /// Releases a node with all that hangs from it.
  void release(void* node, std::size_t level) noexcept;
  void release(Separator separator) noexcept;

  void* root_;
  std::uint32_t size_ = 0;
  std::uint32_t height_ = 0;
  std::uint32_t hiddenFirst_ = 0;
  std::uint32_t hiddenCount_ = 0;
  std::size_t bytes_;
};

}  // namespace dictum::store
