#include "commands/sort/selection.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cmath>
#include <compare>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <span>

#include "commands/sort/errors.hpp"
#include "store/types/list/list.hpp"
#include "store/types/set/set.hpp"
#include "store/types/sorted_set/sorted_set.hpp"

namespace dictum::commands::sort {

namespace {

/// The part of `size` elements that LIMIT leaves.
struct Window {
  Window(const Options& options, std::size_t size) noexcept
      : first(std::min(options.offset, size)), count(std::min(options.count, size - first)) {}

  std::size_t first;
  std::size_t count;
};

/// An element with what it is sorted by: a number, or a text that may be missing.
template <class Weight>
struct Weighted {
  Weight weight;
  std::string* element;
};

struct TextWeight {
  auto operator<=>(const TextWeight&) const = default;

  /// The first bytes in which the texts can differ, as a number. It settles most comparisons without a cache
  /// miss.
  std::uint64_t lead = 0;
  std::optional<std::string_view> text;
};

void fillInLeads(std::span<Weighted<TextWeight>> items, store::Pacer& pacer) {
  std::optional<std::string_view> common;
  for (const auto& item : items) {
    pacer.stepBytes(common.value_or("").size());
    if (!item.weight.text) continue;
    const std::string_view prefix = common.value_or(*item.weight.text);
    common = std::string_view(prefix.begin(), std::ranges::mismatch(prefix, *item.weight.text).in1);
    if (common->empty()) break;
  }
  const std::size_t skipped = common.value_or("").size();
  for (auto& item : items) {
    pacer.step();
    if (!item.weight.text) continue;
    std::array<char, sizeof(std::uint64_t)> lead{};
    item.weight.text->copy(lead.data(), lead.size(), skipped);
    static_assert(std::endian::native == std::endian::little);
    item.weight.lead = __builtin_bswap64(std::bit_cast<std::uint64_t>(lead));
  }
}

/// Laxer than other commands' numbers: no text at all is 0, and space may lead.
std::optional<double> parseWeight(std::string_view text) {
  if (const auto integer = store::parseInteger(text)) return static_cast<double>(*integer);
  const std::string terminated(text);
  char* end = nullptr;
  errno = 0;
  const double weight = std::strtod(terminated.c_str(), &end);
  if (*end != '\0' || errno == ERANGE || std::isnan(weight)) return std::nullopt;
  return weight;
}

/// For a text that `parseWeight` takes.
bool isPlainDecimal(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789.-") == std::string_view::npos;
}

/// Puts the window's items into their places, and the others anywhere on the right side of it.
template <class Item>
void sortWindow(std::vector<Item>& items, Window window, auto precedes) {
  const auto first = items.begin() + static_cast<std::ptrdiff_t>(window.first);
  const auto end = first + static_cast<std::ptrdiff_t>(window.count);
  std::nth_element(items.begin(), end, items.end(), precedes);
  if (window.first != 0) std::nth_element(items.begin(), first, end, precedes);
  std::sort(first, end, precedes);
}

/// Replaces `elements`, which `items` point to, by those of the window in order. Equal weights go by their
/// elements if `tiesByElement`, and otherwise stay in the order that they have. `bytes` is the size of all
/// the texts that may be compared.
template <class Weight>
void keepWindowInOrder(Elements& elements, std::vector<Weighted<Weight>>& items, const Options& options,
                       bool tiesByElement, std::size_t bytes, store::Environment& environment) {
  const auto precedes = [&](const Weighted<Weight>& left, const Weighted<Weight>& right) {
    std::partial_ordering order = left.weight <=> right.weight;
    if (std::is_eq(order) && tiesByElement) order = *left.element <=> *right.element;
    if (std::is_eq(order)) return left.element < right.element;
    return std::is_lt(order) != options.descending;
  };
  store::Pacer& pacer = environment.pacer;
  const Window window(options, items.size());
  if (pacer.inJob() && !items.empty()) {
    const std::size_t cost = 1 + bytes / items.size() / store::Pacer::bytesPerElement;
    sortWindow(items, window, [&](const Weighted<Weight>& left, const Weighted<Weight>& right) {
      pacer.step(cost);
      return precedes(left, right);
    });
  } else {
    sortWindow(items, window, precedes);
  }

  store::Scratch<Elements> kept(environment);
  kept->reserve(window.count);
  for (const auto& item : std::span(items).subspan(window.first, window.count)) {
    kept->push_back(std::move(*item.element));
    pacer.step();
  }
  elements.swap(*kept);
}

/// `ordered` says whether the order that the elements come in means anything.
Status sortElements(store::Database& database, Options& options, bool ordered, Selection& selection) {
  store::Environment& environment = database.environment();
  Elements& elements = *selection.elements;
  std::size_t bytes = 0;
  const auto weightOf = [&](std::string_view element) {
    const std::optional<std::string_view> weight =
        options.by ? options.by->lookUp(database, element) : element;
    const std::size_t size = element.size() + weight.value_or("").size();
    bytes += size;
    environment.pacer.stepBytes(size);
    return weight;
  };
  if (options.alphabetic) {
    store::Scratch<std::vector<Weighted<TextWeight>>> items(environment);
    items->reserve(elements.size());
    for (std::string& element : elements) items->push_back({{0, weightOf(element)}, &element});
    fillInLeads(*items, environment.pacer);
    keepWindowInOrder(elements, *items, options, !ordered, bytes, environment);
    selection.sameEverywhere = !options.by;
    return {};
  }
  store::Scratch<std::vector<Weighted<double>>> items(environment);
  items->reserve(elements.size());
  for (std::string& element : elements) {
    const std::string_view text = weightOf(element).value_or("0");
    const auto weight = parseWeight(text);
    if (!weight) return errors::sortWeightNotDouble;
    if (options.destination && !isPlainDecimal(text)) selection.sameEverywhere = false;
    items->push_back({*weight, &element});
  }
  keepWindowInOrder(elements, *items, options, true, bytes, environment);
  return {};
}

// These visit all the elements if they are to be sorted, and otherwise just the window.

void forEachNeeded(const store::List& list, const Options& options, store::Pacer& pacer, auto visit) {
  const Window window(options, list.size());
  if (options.sorts)
    list.forEach(visit);
  else
    list.forEach(options.descending ? store::ListEnd::Tail : store::ListEnd::Head, window.first, window.count,
                 pacer, visit);
}

void forEachNeeded(const store::SortedSet& set, const Options& options, store::Pacer&, auto visit) {
  const auto visitMember = [&](store::ScoredMember each) { visit(each.member); };
  const Window window(options, set.size());
  if (options.sorts)
    set.forEach(visitMember);
  else if (options.descending)
    set.forEach({set.size() - window.first - window.count, window.count}, store::Direction::Descending,
                visitMember);
  else
    set.forEach({window.first, window.count}, store::Direction::Ascending, visitMember);
}

void forEachNeeded(const store::Set& set, const Options& options, store::Pacer& pacer, auto visit) {
  const Window window(options, set.size());
  std::size_t index = 0;
  set.forEachWhile([&](std::string_view member) {
    if (!options.sorts && index == window.first + window.count) return false;
    if (options.sorts || index++ >= window.first)
      visit(member);
    else
      pacer.step();
    return true;
  });
}

/// Calls `use` with the list, set or sorted set that `source` is. Returns false if it has another type.
bool withCollection(const store::Value& source, auto use) {
  switch (source.entry()->type()) {
    case store::Type::List: use(*store::ReadHandle<store::List>(source)); return true;
    case store::Type::Set: use(*store::ReadHandle<store::Set>(source)); return true;
    case store::Type::SortedSet: use(*store::ReadHandle<store::SortedSet>(source)); return true;
    default: return false;
  }
}

}  // namespace

std::size_t countElementsRead(const store::Value& source, const Options& options, SetOrder setOrder) {
  if (!source.exists()) return 0;
  std::size_t size = 0;
  withCollection(source, [&](const auto& collection) { size = collection.size(); });
  const bool isSet = source.entry()->type() == store::Type::Set;
  if (options.sorts || (isSet && setOrder != SetOrder::MayShow)) return size;
  const Window window(options, size);
  // A set is walked up to the window, and a list block by block. A sorted set finds it by its rank.
  if (isSet) return window.first + window.count;
  const bool isList = source.entry()->type() == store::Type::List;
  return window.count + (isList ? store::ReadHandle<store::List>(source)->blocksTo(window.first) : 0);
}

Status select(store::Database& database, const store::Value& source, Options& options, SetOrder setOrder,
              Selection& selection) {
  if (!source.exists()) return {};
  const store::Type type = source.entry()->type();
  if (type == store::Type::Set && !options.sorts && setOrder != SetOrder::MayShow) {
    options.sorts = options.alphabetic = true;
    options.by.reset();
  }
  store::Pacer& pacer = database.environment().pacer;
  Elements& elements = *selection.elements;
  const bool isCollection = withCollection(source, [&](const auto& collection) {
    elements.reserve(options.sorts ? collection.size() : Window(options, collection.size()).count);
    forEachNeeded(collection, options, pacer, [&](std::string_view element) {
      elements.emplace_back(element);
      pacer.stepBytes(element.size());
    });
  });
  if (!isCollection) return errors::wrongType;
  const bool ordered = type != store::Type::Set || setOrder == SetOrder::BreaksTies;
  return options.sorts ? sortElements(database, options, ordered, selection) : Status();
}

}  // namespace dictum::commands::sort
