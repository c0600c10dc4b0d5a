#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string_view>
#include <tuple>

#include "commands/core/status.hpp"
#include "dict/hash.hpp"
#include "store/keyspace/name.hpp"
#include "store/text/number.hpp"

namespace dictum::commands {

using Bytes = std::string_view;
using Words = std::span<const std::string_view>;
using store::Key;
using store::Name;

inline constexpr std::int64_t minInteger = std::numeric_limits<std::int64_t>::min();
inline constexpr std::int64_t maxInteger = std::numeric_limits<std::int64_t>::max();

constexpr bool isKeyword(std::string_view word, std::string_view keyword) noexcept {
  return CaselessEqual()(word, keyword);
}

/// A run of a request's words, each with its hash if that is known.
class Names {
 public:
  class Iterator {
   public:
    Iterator(const Names& names, std::size_t index) noexcept : names_(&names), index_(index) {}
    Name operator*() const noexcept { return (*names_)[index_]; }
    void operator++() noexcept { ++index_; }
    bool operator==(const Iterator&) const noexcept = default;

   private:
    const Names* names_;
    std::size_t index_;
  };

  Names() = default;
  /// `hashes` is null, or as long as `words`.
  explicit Names(Words words, const std::uint64_t* hashes = nullptr) noexcept
      : words_(words), hashes_(hashes) {}

  Words words() const noexcept { return words_; }
  std::size_t size() const noexcept { return words_.size(); }
  bool empty() const noexcept { return words_.empty(); }
  Name operator[](std::size_t index) const noexcept { return {words_[index], hashes_ ? hashes_[index] : 0}; }
  Iterator begin() const noexcept { return {*this, 0}; }
  Iterator end() const noexcept { return {*this, size()}; }

  Names slice(std::size_t first, std::size_t count) const noexcept {
    return Names(words_.subspan(first, count), hashes_ ? hashes_ + first : nullptr);
  }

 private:
  Words words_;
  const std::uint64_t* hashes_ = nullptr;
};

/// Reads a command's arguments in order, and remembers the first that is wrong or missing. After that every
/// read gives a harmless value and `done` is true, so a handler checks `failed` once, when it has read them
/// all.
class Arguments {
 public:
  /// `first` is the number of words that name the command.
  Arguments(Names request, std::size_t first) noexcept : request_(request), next_(first) {}

  /// The whole request, with the command's name at 0.
  const Names& request() const noexcept { return request_; }
  /// The index in the request of the next argument.
  std::size_t position() const noexcept { return next_; }
  std::size_t remaining() const noexcept { return request_.size() - next_; }
  bool done() const noexcept { return remaining() == 0; }

  bool failed() const noexcept { return status_.failed(); }
  Status error() const noexcept { return status_; }
  void fail(Status status) noexcept {
    if (!failed()) status_ = status;
    next_ = request_.size();
  }
  /// Makes any argument that is left a syntax error.
  void expectEnd() noexcept {
    if (!done()) fail(errors::syntax);
  }

  /// One value, or a tuple of several, of `Key`, `Name`, `Bytes`, `std::int64_t`, `double` or `long double`.
  template <class... T>
  auto read() {
    if constexpr (sizeof...(T) == 1)
      return readOne<T...>();
    else
      return std::tuple<T...>{readOne<T>()...};
  }

  /// An integer from `min` to `max`. `refusal` is the error for any other number, and `malformed` for other
  /// text.
  std::int64_t readInteger(std::int64_t min, std::int64_t max, Error refusal, Error malformed) noexcept {
    const auto value = store::parseInteger(readOne<Bytes>());
    if (value && *value >= min && *value <= max) return *value;
    fail(value ? refusal : malformed);
    return min > 0 ? min : 0;
  }
  /// The same with one error for both.
  std::int64_t readInteger(std::int64_t min, std::int64_t max, Error refusal) noexcept {
    return readInteger(min, max, refusal, refusal);
  }

  /// What a parser of the caller's makes of the next argument; `refusal` if that is nothing.
  template <std::invocable<Bytes> Parser>
  auto readWith(Parser parse, Error refusal) {
    auto value = parse(readOne<Bytes>());
    if (!value) fail(refusal);
    return value.value_or(typename decltype(value)::value_type());
  }

  Names take(std::size_t count) noexcept {
    if (count > remaining()) {
      fail(errors::syntax);
      return {};
    }
    next_ += count;
    return request_.slice(next_ - count, count);
  }
  Names rest() noexcept { return take(remaining()); }

  /// The next argument without taking it; empty at the end.
  Bytes peek() const noexcept { return done() ? Bytes() : request_.words()[next_]; }

  /// Takes the next argument if it is `keyword` in any letter case, with at least `operands` more behind it.
  bool accept(std::string_view keyword, std::size_t operands = 0) noexcept {
    if (remaining() <= operands || !isKeyword(peek(), keyword)) return false;
    ++next_;
    return true;
  }

 private:
  template <class T>
  T readOne() {
    if constexpr (std::same_as<T, Name>) {
      if (!done()) [[likely]]
        return request_[next_++];
      fail(errors::syntax);
      return {};
    } else if constexpr (std::same_as<T, Bytes>) {
      return readOne<Name>().bytes;
    } else if constexpr (std::same_as<T, std::int64_t>) {
      return readWith(store::parseInteger, errors::notInteger);
    } else if constexpr (std::same_as<T, double>) {
      return readWith(store::parseDouble, errors::notFloat);
    } else {
      static_assert(std::same_as<T, long double>);
      return readWith(store::parseLongDouble, errors::notFloat);
    }
  }

  Names request_;
  std::size_t next_;
  Status status_;
};

}  // namespace dictum::commands
