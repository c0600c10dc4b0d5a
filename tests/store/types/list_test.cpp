#include "store/types/list/list.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "store/types/encoding.hpp"

namespace dictum::store {

namespace {

using Texts = std::deque<std::string>;

Texts textsOf(const List& list, ListEnd start, std::size_t skipped, std::size_t count) {
  Texts texts;
  list.forEach(start, skipped, count, [&](std::string_view text) {
    start == ListEnd::Head ? texts.emplace_back(text) : texts.emplace_front(text);
  });
  return texts;
}

class Lists : public testing::Test {
 protected:
  Texts contents() const { return textsOf(list, ListEnd::Head, 0, list.size()); }
  std::size_t memory() const { return list.entry()->memoryUsage(); }

  Environment environment{SipHash{1, 2}, 1};
  Draft<List> list{environment};
};

/// The parameter is `list-max-listpack-size`.
class ListModel : public Lists, public testing::WithParamInterface<std::int64_t> {
 protected:
  std::size_t below(std::size_t limit) { return environment.random() % limit; }
  ListEnd anyEnd() { return below(2) == 0 ? ListEnd::Head : ListEnd::Tail; }
  Texts::iterator at(std::size_t index) { return model.begin() + static_cast<std::ptrdiff_t>(index); }

  std::string anyText() {
    if (below(300) == 0) return std::string(below(2) == 0 ? 5000 : 70'000, 'h');
    if (below(3) == 0) return std::to_string(std::int64_t{-3} << (7 * below(9)));
    return std::string(below(8) * below(2) * 60, 'a') + static_cast<char>('0' + below(20));
  }

  List::Place placeToInsertAt(std::size_t index) {
    return index > 0 && below(2) == 0 ? list.locate(index - 1, pacer).after() : List::Place{index};
  }

  std::optional<List::Place> find(std::string_view text, ListEnd start) const {
    std::optional<List::Place> found;
    const auto note = [&](const List::Place& place) {
      found = place;
      return false;
    };
    list.findEach(text, start, SIZE_MAX, [](std::size_t) { return true; }, note);
    return found;
  }

  void grow() {
    const std::string text = anyText();
    if (below(3) == 0) {
      const std::size_t index = below(model.size() + 1);
      list.insert(placeToInsertAt(index), text);
      model.insert(at(index), text);
    } else {
      const ListEnd end = anyEnd();
      list.push(end, text);
      model.insert(end == ListEnd::Head ? model.begin() : model.end(), text);
    }
  }

  void drop() {
    const ListEnd end = anyEnd();
    const std::size_t count = std::min(model.size(), below(below(10) == 0 ? 30 : 3));
    list.drop(end, count);
    const std::size_t first = end == ListEnd::Head ? 0 : model.size() - count;
    model.erase(at(first), at(first + count));
  }

  void trim() {
    const std::size_t fromHead = std::min(model.size(), below(40));
    const std::size_t fromTail = std::min(model.size() - fromHead, below(40));
    list.trim(list.measureTrim(fromHead, fromTail, pacer));
    model.erase(at(model.size() - fromTail), model.end());
    model.erase(model.begin(), at(fromHead));
  }

  std::size_t removeInAnyWay(std::string_view text, ListEnd start, std::size_t most) {
    if (below(2) == 0 || (most > 1 && list.searchCost() == 0)) return list.remove(text, start, most);
    if (most == 1) {
      const auto place = find(text, start);
      if (place) list.removeAt(*place);
      return place ? 1 : 0;
    }
    List::Removal removal;
    list.prepareRemoval(removal, text, start, most, pacer);
    list.apply(removal);
    return removal.count;
  }

  void remove() {
    const std::string text = anyText();
    const ListEnd start = anyEnd();
    const std::size_t most = below(4) == 0 ? SIZE_MAX : 1 + below(3);
    if (start == ListEnd::Tail) std::ranges::reverse(model);
    std::size_t removed = 0;
    std::erase_if(model, [&](const std::string& other) {
      if (other != text || removed == most) return false;
      ++removed;
      return true;
    });
    if (start == ListEnd::Tail) std::ranges::reverse(model);
    EXPECT_EQ(removeInAnyWay(text, start, most), removed);
  }

  void replaceAndRead() {
    const std::size_t index = below(model.size());
    model[index] = anyText();
    list.replace(list.locate(index, pacer), model[index]);
    EXPECT_EQ(find(model[index], ListEnd::Head).value_or(List::Place{SIZE_MAX}).index,
              std::ranges::find(model, model[index]) - model.begin());

    const std::size_t first = below(model.size());
    const std::size_t count = below(std::min<std::size_t>(model.size() - first, 40) + 1);
    const Texts expected(at(first), at(first + count));
    EXPECT_EQ(textsOf(list, ListEnd::Head, first, count), expected);
    EXPECT_EQ(textsOf(list, ListEnd::Tail, model.size() - first - count, count), expected);
  }

  Texts model;
  Pacer pacer;
};

TEST_P(ListModel, AgreesWithADequeAsItGrowsAndShrinks) {
  environment.limits.listMaxListpackSize = GetParam();
  for (int step = 0; step < 6000 && !HasFailure(); ++step) {
    const bool growing = step % 3000 < 1800;
    if (model.empty() || below(10) < (growing ? 7U : 3U))
      grow();
    else if (below(40) == 0)
      trim();
    else if (below(3) == 0)
      replaceAndRead();
    else
      below(2) == 0 ? drop() : remove();
    ASSERT_EQ(list.size(), model.size());
    if (step % 100 == 0) {
      ASSERT_EQ(contents(), model);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Limits, ListModel, testing::Values(0, 2, 7, 128, -1, -2, -5, INT64_MIN, INT64_MAX));

TEST_F(Lists, EveryFormOfElementReadsBackInBothDirections) {
  Texts texts = {"", "-0", "007", "+1", "1 ", "-4097", "-4096", "5119", "5120", "9223372036854775808"};
  for (const std::size_t length : {127, 128, 255, 256, 4095, 4096, 65'536})
    texts.emplace_back(length, '\xff');
  for (int shift = 0; shift < 64; ++shift)
    for (const std::int64_t number : {INT64_MIN >> shift, INT64_MAX >> shift})
      texts.push_back(std::to_string(number));
  for (const std::string& text : texts) list.push(ListEnd::Tail, text);
  EXPECT_EQ(contents(), texts);
  EXPECT_EQ(textsOf(list, ListEnd::Tail, 0, list.size()), texts);
}

TEST_F(Lists, ElementsPackAsTightlyAsInAListpack) {
  const std::vector<std::pair<std::string, std::size_t>> listpackSizes = {{"0", 2},
                                                                          {"127", 2},
                                                                          {"-4096", 3},
                                                                          {"4095", 3},
                                                                          {"-32768", 4},
                                                                          {"32767", 4},
                                                                          {"8388607", 5},
                                                                          {"-2147483648", 6},
                                                                          {"9223372036854775807", 10},
                                                                          {"", 2},
                                                                          {std::string(63, 'x'), 65},
                                                                          {std::string(125, 'x'), 128},
                                                                          {std::string(4095, 'x'), 4099}};
  for (const auto& [text, size] : listpackSizes) EXPECT_LE(ListElement(text).packedSize(), size) << text;
}

TEST_F(Lists, ALongListWastesUnderOnePercent) {
  constexpr std::size_t count = 100'000;
  for (std::size_t index = 0; index < count; ++index)
    list.push(index % 2 == 0 ? ListEnd::Head : ListEnd::Tail, "12345678x");
  EXPECT_LT(memory(), count * 11 * 101 / 100);
}

TEST_F(Lists, MostPushesAndPopsLeaveTheOtherElementsWhereTheyAre) {
  const auto tailAddress = [&] {
    const char* address = nullptr;
    list.forEach(ListEnd::Tail, 0, 1, [&](std::string_view text) { address = text.data(); });
    return address;
  };
  for (int index = 0; index < 500; ++index) list.push(ListEnd::Head, "xxx");
  int moves = 0;
  for (int step = 0; step < 2000; ++step) {
    const char* before = tailAddress();
    step < 1000 ? list.push(ListEnd::Head, "xxx") : list.drop(ListEnd::Head, 1);
    if (tailAddress() != before) ++moves;
  }
  EXPECT_LT(moves, 50);
}

TEST_F(Lists, BlocksMergeAfterRemovalsInTheMiddle) {
  for (int index = 0; index < 4000; ++index)
    list.push(ListEnd::Tail, index % 100 == 0 ? "kept" : std::string(100, 'x'));
  EXPECT_EQ(encodingOf(*list.entry()), "quicklist");
  EXPECT_EQ(list.remove(std::string(100, 'x'), ListEnd::Tail, SIZE_MAX), 3960U);
  EXPECT_EQ(encodingOf(*list.entry()), "listpack");
  EXPECT_EQ(contents(), Texts(40, "kept"));
  EXPECT_LT(memory(), 300U);
}

TEST_F(Lists, ATrimKeepsAnyRangeAndCountsItsMemory) {
  environment.limits.listMaxListpackSize = 4;
  constexpr std::size_t length = 41;
  Pacer pacer;
  for (std::size_t first = 0; first < length; ++first) {
    for (std::size_t count = 0; first + count <= length; count += 3) {
      list.erase();
      for (std::size_t index = 0; index < length; ++index) list.push(ListEnd::Tail, std::to_string(index));
      const Texts kept = textsOf(list, ListEnd::Head, first, count);
      list.trim(list.measureTrim(first, length - first - count, pacer));
      ASSERT_EQ(contents(), kept);
      ASSERT_EQ(textsOf(list, ListEnd::Tail, 0, count), kept);
      ASSERT_EQ(memory(), OwnedEntry(list.entry()->clone(pacer))->memoryUsage());
    }
  }
}

TEST_F(Lists, ARemovalBridgesShortGapsAndSkipsLongOnes) {
  environment.limits.listMaxListpackSize = 2;
  for (const ListEnd start : {ListEnd::Head, ListEnd::Tail}) {
    list.erase();
    Texts kept;
    for (int index = 0; index < 2000; ++index) {
      const bool unwanted = index % 500 < 50 && index % 7 == 0;
      list.push(ListEnd::Tail, unwanted ? "x" : kept.emplace_back(std::to_string(index)));
    }
    List::Removal removal;
    Pacer pacer;
    list.prepareRemoval(removal, "x", start, SIZE_MAX, pacer);
    EXPECT_EQ(removal.patches.size(), 4U);
    EXPECT_EQ(list.size(), 2000U);
    list.apply(removal);
    EXPECT_EQ(contents(), kept);
  }
}

TEST_F(Lists, TheLargestBlockHoldsTheSmallestElements) {
  environment.limits.listMaxListpackSize = -5;
  for (int index = 0; index < 70'000; ++index) list.push(ListEnd::Head, "");
  EXPECT_EQ(list.size(), 70'000U);
  EXPECT_EQ(list.remove("", ListEnd::Head, 69'999), 69'999U);
  EXPECT_EQ(contents(), Texts{""});
}

TEST_F(Lists, ACloneSharesNothing) {
  environment.limits.listMaxListpackSize = 2;
  for (const char* text : {"a", "b", "c", "4", "e"}) list.push(ListEnd::Tail, text);
  Draft<List> copy(environment);
  store::Pacer pacer;
  copy.install(OwnedEntry(list.entry()->clone(pacer)));
  EXPECT_EQ(copy.entry()->memoryUsage(), memory());
  list.drop(ListEnd::Head, 5);
  EXPECT_EQ(textsOf(copy, ListEnd::Head, 0, copy.size()), (Texts{"a", "b", "c", "4", "e"}));
}

}  // namespace

}  // namespace dictum::store
