#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "commands/core/arguments.hpp"
#include "store/keyspace/pacer.hpp"

namespace dictum::commands::strings {

/// A string's 64-bit XXH3 hash, as 16 hexadecimal digits.
std::string digestOf(Bytes text, store::Pacer& pacer);

/// The option IFEQ, IFNE, IFDEQ or IFDNE, which compares a string or its digest with an operand.
class Condition {
 public:
  /// Takes the option if it comes next and no other of the four has been given.
  bool accept(Arguments& args);
  /// Whether any of the words is one of the four options, for a request that has not been parsed.
  static bool isAmong(Words words);
  bool given() const noexcept { return test_.has_value(); }

  /// The error for a digest of the wrong length, which Redis gives only where there is a string to compare.
  Status checkOperand() const noexcept;
  /// A missing string is equal to nothing. The condition must have been given.
  bool holdsFor(std::optional<Bytes> text, store::Pacer& pacer) const;
  /// How many bytes of the text `holdsFor` may have to read.
  std::size_t bytesReadOf(Bytes text) const noexcept {
    return test_ && (test_->byDigest || operand_.size() == text.size()) ? text.size() : 0;
  }

 private:
  struct Test {
    bool byDigest;
    bool wantsEqual;

    bool operator==(const Test&) const noexcept = default;
  };

  std::optional<Test> test_;
  Bytes operand_;
};

}  // namespace dictum::commands::strings
