#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

namespace dictum::store::rdb {

/// Decides what a load may leave out of a file, and reports what it has. Keys are named one by one only up to
/// a limit, so that a large file does not flood the log; the total follows at the end.
class Omissions {
 public:
  using Warn = std::function<void(std::string_view sentence)>;

  /// `warn` may be null.
  Omissions(bool skipsUnsupportedKeys, bool hidesKeyNames, Warn warn)
      : warn_(std::move(warn)), skipsUnsupportedKeys_(skipsUnsupportedKeys), hidesKeyNames_(hidesKeyNames) {}

  void moduleSection(std::string_view typeName);
  /// A key is loaded without the optional metadata that a module had attached to it.
  void keyMetadata() noexcept { ++keysWithoutMetadata_; }
  /// Refuses the file, unless such keys are to be skipped. `what` follows "has", as in "the type array".
  void unsupportedKey(int database, std::string_view key, std::string_view what);
  void reportTotals() const;

 private:
  void warn(const std::string& sentence) const;

  Warn warn_;
  bool skipsUnsupportedKeys_;
  bool hidesKeyNames_;
  std::uint64_t sections_ = 0;
  std::uint64_t keys_ = 0;
  std::uint64_t keysWithoutMetadata_ = 0;
};

}  // namespace dictum::store::rdb
