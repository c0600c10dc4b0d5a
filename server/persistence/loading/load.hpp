#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "store/text/concat.hpp"

namespace dictum::server {

/// Brings data from files into the store, a little at a time.
class Load {
 public:
  enum class Progress : std::uint8_t { More, Done, Failed };

  virtual ~Load() = default;

  /// Does about a millisecond's work at most. It is not called again once it is done or has failed.
  [[nodiscard]] virtual Progress step() = 0;
  /// After `Progress::Failed`: a sentence that names the file, the offset and the cause.
  const std::string& failure() const noexcept { return failure_; }

  virtual std::uint64_t bytesLoaded() const noexcept = 0;
  virtual std::uint64_t bytesInAll() const noexcept = 0;
  /// Of the keys in a snapshot, for INFO: those that were loaded, and those left out as expired.
  virtual std::uint64_t keysLoaded() const noexcept { return 0; }
  virtual std::uint64_t keysExpired() const noexcept { return 0; }
  /// The bytes that the server which wrote the data had in use; 0 if that is not known.
  virtual std::int64_t memoryOfWriter() const { return 0; }

 protected:
  Progress fail(std::string failure) noexcept {
    failure_ = std::move(failure);
    return Progress::Failed;
  }
  Progress failAt(std::string_view file, std::uint64_t offset, const auto&... cause) {
    return fail(store::concat("Cannot load ", file, " at offset ", offset, ": ", cause...));
  }

 private:
  std::string failure_;
};

}  // namespace dictum::server
