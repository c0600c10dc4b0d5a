#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "store/rdb/source.hpp"
#include "store/rdb/version.hpp"

namespace dictum::store {
class Store;
}

namespace dictum::store::rdb {

enum class Progress : std::uint8_t { More, Done, Failed };

struct Failure {
  /// Of the first byte that was not read, or of the key that came twice.
  std::uint64_t offset = 0;
  /// A clause such as "the file is cut short". It is one line of printable text.
  std::string cause;
};

/// Reads a file of any readable version, in either dialect, into a store, a step at a time. It sends no
/// keyspace event and counts no change. A key that the store has already is refused, like one that is in the
/// file twice. A collection without elements is no key, and is left out.
class Loader {
 public:
  struct Options {
    /// How many bytes the source has; 0 if that is not known. Tables are sized ahead only as far as this
    /// justifies, so loading is much quicker with it.
    std::uint64_t sourceSize = 0;
    /// Whether keys that have expired by the store's time are left out.
    bool dropsExpired = true;
    /// The same for just those that the store has no type for, which otherwise count as unsupported keys.
    bool dropsExpiredUnsupported = false;
    /// A checksum of 0 says that none was computed, and always passes.
    bool verifiesChecksum = true;
    /// Finds all that loading into an empty store would, and leaves the store alone. It keeps the keys'
    /// names.
    bool checksOnly = false;
    /// Whether a key of a type that the store lacks is left out. Otherwise it fails the load.
    bool skipsUnsupportedKeys = false;
    /// Gets a sentence for the log about each thing that is left out, other than expired keys.
    std::function<void(std::string_view sentence)> warn = nullptr;
    /// Whether warnings and the failure leave out the names of keys.
    bool hidesKeyNames = false;
  };

  using Fields = std::map<std::string, std::string, std::less<>>;

  Loader(Source& source, Store& store, const Options& options);
  ~Loader();

  /// Loads whole keys until about that many more bytes have been read. After a failure some keys may be in
  /// the store.
  [[nodiscard]] Progress step(std::size_t bytes);
  /// After `Progress::Failed`.
  const Failure& failure() const noexcept { return failure_; }

  /// How many bytes have been read.
  std::uint64_t offset() const noexcept;
  std::uint64_t keysLoaded() const noexcept { return contents_.keysLoaded; }
  /// Those that were left out.
  std::uint64_t keysExpired() const noexcept { return contents_.keysExpired; }
  Version version() const noexcept { return contents_.version; }
  const Fields& auxiliary() const noexcept { return contents_.auxiliary; }
  /// The code of each library of functions, for the caller to install.
  const std::vector<std::string>& libraries() const noexcept { return contents_.libraries; }

 private:
  class Records;

  struct Contents {
    Version version = Version::Redis70;
    std::uint64_t keysLoaded = 0;
    std::uint64_t keysExpired = 0;
    Fields auxiliary;
    std::vector<std::string> libraries;
  };

  Contents contents_;
  Progress progress_ = Progress::More;
  Failure failure_;
  std::unique_ptr<Records> records_;
};

}  // namespace dictum::store::rdb
