#include "commands/sort/selection.hpp"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <compare>
#include <cstdlib>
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

using TextWeight = std::optional<std::string_view>;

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

/// Equal weights go by their elements if `tiesByElement`, and otherwise stay in the order that they have.
template <class Weight>
Elements windowInOrder(std::vector<Weighted<Weight>>& items, const Options& options, bool tiesByElement) {
  const auto precedes = [&](const Weighted<Weight>& left, const Weighted<Weight>& right) {
    std::partial_ordering order = left.weight <=> right.weight;
    if (std::is_eq(order) && tiesByElement) order = *left.element <=> *right.element;
    if (std::is_eq(order)) return left.element < right.element;
    return std::is_lt(order) != options.descending;
  };
  const Window window(options, items.size());
  const std::span wanted = std::span(items).subspan(window.first, window.count);
  const auto end = items.begin() + static_cast<std::ptrdiff_t>(window.first + window.count);
  std::nth_element(items.begin(), end, items.end(), precedes);
  if (window.first != 0) std::nth_element(items.begin(), end - std::ssize(wanted), end, precedes);
  std::sort(end - std::ssize(wanted), end, precedes);

  Elements elements;
  elements.reserve(wanted.size());
  for (const auto& item : wanted) elements.push_back(std::move(*item.element));
  return elements;
}

/// `ordered` says whether the order that the elements come in means anything.
Status sortElements(store::Database& database, Options& options, bool ordered, Selection& selection) {
  Elements& elements = selection.elements;
  const auto weightOf = [&](std::string_view element) {
    return options.by ? options.by->lookUp(database, element) : element;
  };
  if (options.alphabetic) {
    std::vector<Weighted<TextWeight>> items;
    items.reserve(elements.size());
    for (std::string& element : elements) items.push_back({weightOf(element), &element});
    elements = windowInOrder(items, options, !ordered);
    selection.sameEverywhere = !options.by;
    return {};
  }
  std::vector<Weighted<double>> items;
  items.reserve(elements.size());
  for (std::string& element : elements) {
    const std::string_view text = weightOf(element).value_or("0");
    const auto weight = parseWeight(text);
    if (!weight) return errors::sortWeightNotDouble;
    if (options.destination && !isPlainDecimal(text)) selection.sameEverywhere = false;
    items.push_back({*weight, &element});
  }
  elements = windowInOrder(items, options, true);
  return {};
}

// These give all the elements if they are to be sorted, and otherwise just the window.

Elements elementsOf(const store::List& list, const Options& options) {
  Elements elements;
  const auto add = [&](std::string_view element) { elements.emplace_back(element); };
  const Window window(options, list.size());
  if (options.sorts)
    list.forEach(add);
  else
    list.forEach(options.descending ? store::ListEnd::Tail : store::ListEnd::Head, window.first, window.count,
                 add);
  return elements;
}

Elements elementsOf(const store::SortedSet& set, const Options& options) {
  Elements elements;
  const auto add = [&](store::ScoredMember each) { elements.emplace_back(each.member); };
  const Window window(options, set.size());
  if (options.sorts)
    set.forEach(add);
  else if (options.descending)
    set.forEach({set.size() - window.first - window.count, window.count}, store::Direction::Descending, add);
  else
    set.forEach({window.first, window.count}, store::Direction::Ascending, add);
  return elements;
}

Elements elementsOf(const store::Set& set, const Options& options) {
  Elements elements;
  const Window window(options, set.size());
  std::size_t index = 0;
  set.forEachWhile([&](std::string_view member) {
    if (!options.sorts && index == window.first + window.count) return false;
    if (options.sorts || index++ >= window.first) elements.emplace_back(member);
    return true;
  });
  return elements;
}

}  // namespace

Status select(store::Database& database, Key key, Options& options, SetOrder setOrder, Selection& selection) {
  const store::Entry* entry = database.read(key)->entry();
  if (!entry) return {};

  const store::Type type = entry->type();
  if (type == store::Type::Set && !options.sorts && setOrder != SetOrder::MayShow) {
    options.sorts = options.alphabetic = true;
    options.by.reset();
  }
  Elements& selected = selection.elements;
  switch (type) {
    case store::Type::List: selected = elementsOf(*database.peek<store::List>(key), options); break;
    case store::Type::Set: selected = elementsOf(*database.peek<store::Set>(key), options); break;
    case store::Type::SortedSet: selected = elementsOf(*database.peek<store::SortedSet>(key), options); break;
    default: return errors::wrongType;
  }
  const bool ordered = type != store::Type::Set || setOrder == SetOrder::BreaksTies;
  return options.sorts ? sortElements(database, options, ordered, selection) : Status();
}

}  // namespace dictum::commands::sort
