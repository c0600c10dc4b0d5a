#pragma once

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "server/persistence/disk/files.hpp"

namespace dictum::test {

/// A disk in memory that fails on demand, and knows what has been synced. It must outlive its open files.
///
/// Every call of `Files` or `File` that can fail is an *operation*; the next one is number 1. A write that
/// fails has written half of its bytes. Any other operation that fails has done nothing.
class FakeFiles final : public server::Files {
 public:
  /// What a crash takes with it.
  enum class Loss : std::uint8_t {
    /// Only the process has ended.
    Nothing,
    AllUnsynced,
    /// The names have reached the disk.
    UnsyncedBytes,
    HalfOfUnsyncedBytes,
    /// The bytes have reached the disk.
    UnsyncedNames,
  };
  static constexpr Loss losses[] = {Loss::Nothing, Loss::AllUnsynced, Loss::UnsyncedBytes,
                                    Loss::HalfOfUnsyncedBytes, Loss::UnsyncedNames};

  /// That one operation fails.
  void failAt(std::uint64_t operation, std::errc error = std::errc::no_space_on_device);
  /// That operation fails, and all that follow, until `heal`.
  void failFrom(std::uint64_t operation, std::errc error = std::errc::no_space_on_device);
  /// Every sync of a file fails, until `heal`.
  void failSyncs(std::errc error = std::errc::io_error);
  void heal();

  /// From that operation on nothing reaches the disk, until `restart`.
  void crashAt(std::uint64_t operation);
  /// The machine comes up again, healed. Files that are still open fail for good.
  void restart(Loss loss = Loss::AllUnsynced);

  /// While held, each sync of a file waits.
  void holdSyncs();
  void releaseSyncs();
  /// Blocks until a sync waits.
  void awaitHeldSync();

  /// How many there have been in all.
  std::uint64_t operations() const;
  std::uint64_t failures() const;
  std::uint64_t syncs() const;

  // These are no operations.

  /// Makes a file and its folders, all synced.
  void put(const std::string& path, const std::string& bytes);
  std::optional<std::string> contents(const std::string& path) const;
  /// What of the file would survive a loss of power, if its name did.
  std::optional<std::string> syncedContents(const std::string& path) const;
  /// Of all files, in order.
  std::vector<std::string> paths() const;

  Opened create(const std::string& path) override;
  Opened openToAppend(const std::string& path) override;
  Opened openToRead(const std::string& path) override;
  std::error_code rename(const std::string& from, const std::string& to) override;
  std::error_code remove(const std::string& path) override;
  std::error_code makeFolder(const std::string& path) override;
  std::error_code syncFolder(const std::string& path) override;
  server::FileResult<std::vector<std::string>> list(const std::string& folder) override;
  server::FileResult<std::uint64_t> size(const std::string& path) override;

 private:
  class OpenFile;

  struct Node {
    bool isFolder = false;
    std::string bytes;
    std::string synced;
  };
  using Names = std::map<std::string, std::shared_ptr<Node>>;

  /// Counts an operation. The caller holds the lock.
  std::error_code operate();
  std::error_code operateIn(const std::string& folder);
  std::error_code operateOn(const std::string& path);
  bool hasFolder(const std::string& path) const;
  Opened open(const std::string& path, bool writable);

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  Names names_;
  Names syncedNames_;
  std::uint64_t operations_ = 0;
  std::uint64_t failures_ = 0;
  std::uint64_t syncs_ = 0;
  std::uint64_t firstFailing_ = 0;
  std::uint64_t lastFailing_ = 0;
  std::error_code error_;
  std::error_code syncError_;
  std::optional<std::uint64_t> crash_;
  int restarts_ = 0;
  bool holdsSyncs_ = false;
  int heldSyncs_ = 0;
};

}  // namespace dictum::test
