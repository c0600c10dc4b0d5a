#include "store/types/sorted_set/member_tree.hpp"

#include <algorithm>
#include <cassert>
#include <optional>

#include "dict/check.hpp"

namespace dictum::store {

namespace {

TreeLeaf* asLeaf(void* node) noexcept { return static_cast<TreeLeaf*>(node); }
TreeBranch* asBranch(void* node) noexcept { return static_cast<TreeBranch*>(node); }

/// Returns a child of that level, and prefetches it.
void* fetchChild(TreeBranch& branch, std::size_t child, std::size_t level) noexcept {
  void* node = branch.node(child);
  if (level == 0)
    TreeLeaf::prefetchLines(node, branch.count(child));
  else
    TreeBranch::prefetchLines(node);
  return node;
}

/// Whether the range has a long member at either end of the leaf. Only beside such a one can the separator
/// from the next leaf be long, as it is the prefix that the two neighbours share and one byte more.
bool hasLongMemberAtEdge(const TreeLeaf& leaf, RankRange range) noexcept {
  constexpr std::size_t longMember = 256;
  const auto isLong = [&](std::size_t index) { return leaf.at(index)->member().size() >= longMember; };
  return (range.first == 0 && isLong(0)) || (range.end() == leaf.size() && isLong(range.end() - 1));
}

/// Returns the separator that the child had.
Separator exchangeSeparator(TreeBranch& branch, std::size_t index, Separator separator) noexcept {
  const TreeBranch::Child child = branch.extract(index);
  branch.insert(index, {separator, child.node, child.count});
  return child.separator;
}

/// Walks a tree in order and checks it.
struct TreeAudit {
  /// Returns the number of members under the node.
  std::size_t visit(void* node, std::size_t level) noexcept {
    return level == 0 ? visitLeaf(*asLeaf(node)) : visitBranch(*asBranch(node), level);
  }

  std::size_t visitLeaf(const TreeLeaf& leaf) noexcept {
    bytes += leaf.memoryUsage();
    require(leaf.hintsAreRight());
    if (border) require(leaf.size() > 0 && !border->isAbove(*leaf.at(0)));
    for (std::size_t index = 0; index < leaf.size(); ++index) {
      require(previous == nullptr || previous->value() < leaf.at(index)->value());
      previous = leaf.at(index);
    }
    return leaf.size();
  }

  std::size_t visitBranch(const TreeBranch& branch, std::size_t level) noexcept {
    bytes += TreeBranch::memoryUsage();
    require(branch.size() > 0 && branch.child(0).separator.text == nullptr);
    require(branch.childFor(UINT64_MAX - 1) + 1 == branch.size());
    for (std::size_t index = 0; index < branch.size(); ++index) {
      const auto [separator, node, count] = branch.child(index);
      if (separator.text) bytes += separator.text->memoryUsage();
      if (index > 0) {
        border = separator.cut();
        require(previous != nullptr && border->isAbove(*previous));
      }
      require(count > 0 && visit(node, level - 1) == count);
    }
    return branch.countBefore(branch.size());
  }

  void require(bool condition) noexcept { passed = passed && condition; }

  const MemberRecord* previous = nullptr;
  std::optional<TreeCut> border;
  std::size_t bytes = 0;
  bool passed = true;
};

}  // namespace

MemberTree::MemberTree() noexcept : root_(TreeLeaf::create(0)), bytes_(asLeaf(root_)->memoryUsage()) {}

MemberTree::~MemberTree() {
  release(root_, height_);
  assert(bytes_ == 0);
}

bool MemberTree::isConsistent() const noexcept {
  TreeAudit audit;
  return audit.visit(root_, height_) == size_ && audit.passed && audit.bytes == bytes_ &&
         (height_ == 0 || asBranch(root_)->size() > 1) &&
         (!hidesAny() || hiddenFirst_ + hiddenCount_ <= size_);
}

// Searching

MemberTree::Path MemberTree::descend(auto choose) const noexcept {
  Path path;
  void* node = root_;
  for (std::size_t level = height_; level-- > 0;) {
    TreeBranch& branch = *asBranch(node);
    const std::size_t child = choose(branch);
    path.steps[level] = {&branch, child};
    node = fetchChild(branch, child, level);
  }
  path.leaf = asLeaf(node);
  return path;
}

MemberTree::Path MemberTree::pathTo(const TreeCut& cut) const noexcept {
  Path path = descend([&](const TreeBranch& branch) { return branch.childFor(cut); });
  path.index = path.leaf->countBelow(cut);
  return path;
}

MemberTree::Path MemberTree::pathTo(const MemberRecord& record) const noexcept {
  Path path =
      descend([cut = TreeCut::before(record)](const TreeBranch& branch) { return branch.childFor(cut); });
  path.index = path.leaf->indexOf(record);
  return path;
}

MemberTree::Path MemberTree::pathTo(std::size_t rank) const noexcept {
  assert(rank < size_);
  Path path = descend([&](const TreeBranch& branch) { return branch.childAt(rank); });
  path.index = rank;
  return path;
}

MemberTree::Path MemberTree::pathToEnd(Direction direction) const noexcept {
  const bool high = direction == Direction::Ascending;
  Path path = descend([high](const TreeBranch& branch) { return high ? branch.size() - 1 : 0; });
  path.index = high ? path.leaf->size() : 0;
  return path;
}

std::size_t MemberTree::rankOf(const Path& path) const noexcept {
  std::size_t rank = path.index;
  for (const auto& [branch, child] : std::span(path.steps.data(), height_))
    rank += branch->countBefore(child);
  return rank;
}

std::size_t MemberTree::rankOf(const MemberRecord& record) const noexcept {
  return withoutHidden(rankOf(pathTo(record)));
}

const MemberRecord& MemberTree::recordAt(std::size_t rank) const noexcept {
  const Path path = pathTo(rank);
  return *path.leaf->at(path.index);
}

const MemberRecord& MemberTree::atEnd(Direction direction) const noexcept {
  const bool high = direction == Direction::Ascending;
  void* node = root_;
  for (std::size_t level = height_; level > 0; --level)
    node = asBranch(node)->node(high ? asBranch(node)->size() - 1 : 0);
  return *asLeaf(node)->at(high ? asLeaf(node)->size() - 1 : 0);
}

std::size_t MemberTree::countBelow(const LexCut& cut) const noexcept {
  if (size_ == 0 || cut.side == LexCut::Side::AfterAll) return size();
  if (const std::uint64_t key = atEnd(Direction::Descending).key(); key == atEnd(Direction::Ascending).key())
    return countBelow(TreeCut{key, cut.member, cut.side == LexCut::Side::After});
  // The scores differ. Like Redis, this still gives the right answer if the names happen to be in order.
  std::size_t first = 0;
  for (std::size_t end = size(); first < end;) {
    if (const std::size_t middle = (first + end) / 2; cut.isAbove(at(middle).member()))
      first = middle + 1;
    else
      end = middle;
  }
  return first;
}

std::span<MemberRecord*> MemberTree::read(RankRange range, Direction direction, Run& run) const noexcept {
  if (hidesAny()) [[unlikely]]
    range = partBesideHidden(range, direction);
  const bool ascending = direction == Direction::Ascending;
  const Path path = pathTo(ascending ? range.first : range.end() - 1);
  const std::size_t count =
      std::min(range.count, ascending ? path.leaf->size() - path.index : path.index + 1);
  path.leaf->prefetchMembers({ascending ? path.index : path.index + 1 - count, count});
  for (std::size_t i = 0; i < count; ++i) run[i] = path.leaf->at(ascending ? path.index + i : path.index - i);
  return {run.data(), count};
}

bool MemberTree::Lookahead::step() noexcept {
  if (height_ > 0) {
    TreeBranch& branch = *asBranch(node_);
    node_ = fetchChild(branch, branch.childFor(key_), --height_);
    return height_ > 0 || members_ > 0;
  }
  const TreeLeaf& leaf = *asLeaf(node_);
  const std::size_t below = leaf.estimateBelow(key_);
  const std::size_t first =
      direction_ == Direction::Ascending ? below : below - std::min<std::size_t>(below, members_);
  leaf.prefetchMembers({first, std::min<std::size_t>(members_, leaf.size() - first)});
  return false;
}

// Adding

void*& MemberTree::linkTo(const Path& path, std::size_t level) noexcept {
  return level == height_ ? root_ : path.steps[level].branch->node(path.steps[level].child);
}

void MemberTree::insert(MemberRecord& record) noexcept { insertAt(pathTo(TreeCut::before(record)), record); }

void MemberTree::insertTowards(Direction direction, MemberRecord& record) noexcept {
  const Path path = pathToEnd(direction);
  const bool beyondEnd = size_ > 0 && (direction == Direction::Ascending
                                           ? path.leaf->at(path.index - 1)->value() < record.value()
                                           : record.value() < path.leaf->at(0)->value());
  beyondEnd ? insertAt(path, record) : insert(record);
}

void MemberTree::insertAt(const Path& path, MemberRecord& record) noexcept {
  assert(!hidesAny());
  check(size_ < UINT32_MAX, "a sorted set has more than 2^32 - 1 members");
  ++size_;
  for (const auto& [branch, child] : std::span(path.steps.data(), height_)) ++branch->count(child);
  if (path.leaf->spare() > 0)
    path.leaf->insert(path.index, record);
  else if (path.leaf->size() < TreeLeaf::maxSize)
    resizeLeaf(linkTo(path, 0), 1)->insert(path.index, record);
  else
    splitLeaf(path, record);
}

void MemberTree::splitLeaf(const Path& path, MemberRecord& record) noexcept {
  // At either end of the tree the new member starts a leaf of its own, so that adding in order fills leaves.
  constexpr std::size_t all = TreeLeaf::maxSize;
  const std::size_t rank = rankOf(path);
  const std::size_t kept = rank == 0 || rank + 1 == size_ ? path.index : all / 2;
  const bool goesLeft = path.index < kept || kept == 0;
  TreeLeaf* left = copyLeaf(*path.leaf, {0, kept}, goesLeft ? 1 : 0);
  TreeLeaf* right = copyLeaf(*path.leaf, {kept, all - kept}, goesLeft ? 0 : 1);
  release(path.leaf, 0);
  linkTo(path, 0) = left;
  goesLeft ? left->insert(path.index, record) : right->insert(path.index - kept, record);
  left->sharpenHints();
  right->sharpenHints();

  const Separator separator = Separator::between(*left->at(left->size() - 1), *right->at(0));
  if (separator.text) bytes_ += separator.text->memoryUsage();
  addSibling(path, {separator, right, static_cast<std::uint32_t>(right->size())});
}

void MemberTree::addSibling(const Path& path, TreeBranch::Child sibling) noexcept {
  for (const auto& [branch, child] : std::span(path.steps.data(), height_)) {
    branch->count(child) -= sibling.count;
    if (branch->size() < TreeBranch::maxSize) {
      branch->insert(child + 1, sibling);
      return;
    }
    constexpr std::size_t kept = (TreeBranch::maxSize + 1) / 2;
    TreeBranch* right = createBranch();
    branch->moveTail(kept, *right);
    child < kept ? branch->insert(child + 1, sibling) : right->insert(child + 1 - kept, sibling);
    sibling = {right->exchangeFirstSeparator({}), right, right->countBefore(right->size())};
  }
  check(height_ < maxHeight, "the tree of a sorted set is too high");
  TreeBranch* root = createBranch();
  root->insert(0, {{}, root_, size_ - sibling.count});
  root->insert(1, sibling);
  root_ = root;
  ++height_;
}

// Removing

void MemberTree::erase(const MemberRecord& record) noexcept {
  assert(!hidesAny());
  eraseAt(pathTo(record), 1);
}

std::span<MemberRecord*> MemberTree::eraseSome(RankRange range, Run& run) noexcept {
  assert(range.count > 0 && range.end() <= size_);
  const Path path = pathTo(range.first);
  const std::size_t count = std::min(range.count, path.leaf->size() - path.index);
  path.leaf->prefetchMembers({path.index, count});
  for (std::size_t i = 0; i < count; ++i) run[i] = path.leaf->at(path.index + i);
  eraseAt(path, count);
  return {run.data(), count};
}

void MemberTree::eraseAt(const Path& path, std::size_t count) noexcept {
  const std::size_t border = hasLongMemberAtEdge(*path.leaf, {path.index, count}) ? rankOf(path) : 0;
  size_ -= static_cast<std::uint32_t>(count);
  for (const auto& [branch, child] : std::span(path.steps.data(), height_))
    branch->count(child) -= static_cast<std::uint32_t>(count);
  path.leaf->erase({path.index, count});
  // A cache line holds eight slots. Shrinking only when more are free keeps a leaf that gains and loses a
  // member in turn from being resized each time.
  constexpr std::size_t mostSpare = 11;
  if (path.leaf->spare() > mostSpare) resizeLeaf(linkTo(path, 0), 1);

  for (std::size_t level = 0; level < height_ && mergeIfSmall(path.steps[level], level);) ++level;
  while (height_ > 0 && asBranch(root_)->size() == 1) {
    TreeBranch* root = asBranch(root_);
    root_ = root->extract(0).node;
    release(root, height_--);
  }

  // A long separator must not outlive the members that it was copied from.
  if (border == 0 || border == size_) return;
  const Path next = pathTo(border);
  if (next.index > 0) return;
  const Step& step = *std::ranges::find_if(next.steps, [](const Step& each) { return each.child > 0; });
  const Separator separator = Separator::between(recordAt(border - 1), *next.leaf->at(0));
  if (separator.text) bytes_ += separator.text->memoryUsage();
  release(exchangeSeparator(*step.branch, step.child, separator));
}

bool MemberTree::mergeIfSmall(Step step, std::size_t level) noexcept {
  TreeBranch& parent = *step.branch;
  const auto sizeOf = [&](std::size_t child) -> std::size_t {
    return level == 0 ? parent.count(child) : asBranch(parent.node(child))->size();
  };
  const std::size_t maxSize = level == 0 ? TreeLeaf::maxSize : TreeBranch::maxSize;
  const std::size_t size = sizeOf(step.child);
  if (size > maxSize / 3) return false;
  if (size == 0) {
    const TreeBranch::Child empty = parent.extract(step.child);
    release(empty.node, level);
    release(step.child == 0 ? parent.exchangeFirstSeparator({}) : empty.separator);
    return true;
  }
  // A merged node has room left, so that the next few additions do not split it again.
  const auto fitsWith = [&](std::size_t other) { return size + sizeOf(other) <= maxSize * 3 / 4; };
  if (step.child > 0 && fitsWith(step.child - 1))
    mergeWithNext({&parent, step.child - 1}, level);
  else if (step.child + 1 < parent.size() && fitsWith(step.child + 1))
    mergeWithNext(step, level);
  else
    return false;
  return true;
}

void MemberTree::mergeWithNext(Step step, std::size_t level) noexcept {
  const TreeBranch::Child next = step.branch->extract(step.child + 1);
  step.branch->count(step.child) += next.count;
  void*& link = step.branch->node(step.child);
  if (level == 0) {
    resizeLeaf(link, next.count)->append(*asLeaf(next.node));
    release(next.separator);
  } else {
    asBranch(next.node)->exchangeFirstSeparator(next.separator);
    asBranch(next.node)->moveTail(0, *asBranch(link));
  }
  release(next.node, level);
}

// Hiding

void MemberTree::hide(RankRange range) noexcept {
  assert(!hidesAny() && range.end() <= size_);
  hiddenFirst_ = static_cast<std::uint32_t>(range.first);
  hiddenCount_ = static_cast<std::uint32_t>(range.count);
}

std::span<MemberRecord*> MemberTree::eraseSomeHidden(Run& run) noexcept {
  const std::span erased = eraseSome({hiddenFirst_, hiddenCount_}, run);
  hiddenCount_ -= static_cast<std::uint32_t>(erased.size());
  return erased;
}

bool MemberTree::liesInHiddenRange(const MemberRecord& record) const noexcept {
  const std::size_t rank = rankOf(pathTo(record));
  return rank >= hiddenFirst_ && rank - hiddenFirst_ < hiddenCount_;
}

RankRange MemberTree::partBesideHidden(RankRange range, Direction direction) const noexcept {
  if (range.first < hiddenFirst_ && range.end() > hiddenFirst_)
    range = direction == Direction::Ascending ? RankRange{range.first, hiddenFirst_ - range.first}
                                              : RankRange{hiddenFirst_, range.end() - hiddenFirst_};
  return {withHidden(range.first), range.count};
}

// Memory

MemberTree::Path MemberTree::relocateNodes(std::size_t rank, Relocator& relocator) noexcept {
  Path path = pathTo(rank);
  linkTo(path, 0) = path.leaf = relocator.offer(path.leaf, path.leaf->memoryUsage());
  path.leaf->prefetchMembers({0, path.leaf->size()});
  for (std::size_t level = 0; level < height_ && path.steps[level].child == 0; ++level) {
    TreeBranch*& branch = path.steps[level].branch;
    branch->offerSeparators(relocator);
    linkTo(path, level + 1) = branch = relocator.offer(branch, TreeBranch::memoryUsage());
  }
  return path;
}

TreeLeaf* MemberTree::copyLeaf(const TreeLeaf& leaf, RankRange range, std::size_t spare) noexcept {
  TreeLeaf* copy = leaf.copy(range, spare);
  bytes_ += copy->memoryUsage();
  return copy;
}

TreeLeaf* MemberTree::resizeLeaf(void*& link, std::size_t spare) noexcept {
  TreeLeaf* resized = copyLeaf(*asLeaf(link), {0, asLeaf(link)->size()}, spare);
  release(link, 0);
  link = resized;
  return resized;
}

TreeBranch* MemberTree::createBranch() noexcept {
  bytes_ += TreeBranch::memoryUsage();
  return TreeBranch::create();
}

void MemberTree::release(void* node, std::size_t level) noexcept {
  if (level == 0) {
    bytes_ -= asLeaf(node)->memoryUsage();
    TreeLeaf::destroy(asLeaf(node));
    return;
  }
  TreeBranch* branch = asBranch(node);
  for (std::size_t index = 0; index < branch->size(); ++index) {
    release(branch->child(index).separator);
    release(branch->node(index), level - 1);
  }
  bytes_ -= TreeBranch::memoryUsage();
  TreeBranch::destroy(branch);
}

void MemberTree::release(Separator separator) noexcept {
  if (!separator.text) return;
  bytes_ -= separator.text->memoryUsage();
  MemberRecord::destroy(separator.text);
}

}  // namespace dictum::store
