#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/persistence/aof/manifest.hpp"
#include "server/persistence/disk/files.hpp"

namespace dictum::server {

/// The files of the log, and the steps that lead from one whole log to the next.
///
/// A crash or failure at any step leaves a log that has all that the one before had: a file is on disk before
/// the manifest lists it, and is removed only after a manifest without it is on disk. The manifest is read
/// anew each time, as a step that failed may have replaced it all the same.
///
/// All these block, and throw a `std::runtime_error` that names the step. One thread at a time may call them.
class AofFolder {
 public:
  struct Part {
    std::string path;
    std::uint64_t size;
    bool isBase;
  };

  /// Where a log that has been loaded goes on.
  struct Resumption {
    std::unique_ptr<File> file;
    std::uint64_t fileSize = 0;
    std::uint64_t baseSize = 0;
    std::uint64_t sizeInAll = 0;
  };

  /// What becomes of the effects that follow a rewrite's snapshot.
  enum class Sequel : std::uint8_t {
    /// The log is off.
    None,
    /// They go to a new file, which is of no use without the new base.
    Unlisted,
    /// They go to a new file, which also continues the old log.
    Listed,
  };

  /// The files that a rewrite makes.
  struct Plan {
    Manifest next;
    std::unique_ptr<File> increment;
  };

  /// `stem` is what the files' names start with, and the name of the single file that Redis had before 7.
  AofFolder(Files& files, std::string folder, std::string stem);

  Files& files() const noexcept { return files_; }
  std::string pathOf(std::string_view name) const;
  std::string temporaryBasePath() const;

  /// What there is to load, in order; nothing if there is no log. It changes no file.
  std::vector<Part> parts() const;
  /// Syncs the log and opens its end. A single file is moved into the folder first.
  Resumption resume() const;

  Plan prepareRewrite(Sequel sequel) const;
  /// Call it once the base is on disk.
  void commitRewrite(const Manifest& next) const;

 private:
  std::string manifestPath() const;
  std::string temporaryManifestPath() const;
  bool exists(const std::string& path) const;
  void syncFolder(const std::string& path) const;
  void makeFolder() const;

  std::optional<Manifest> readManifest() const;
  void writeManifest(const Manifest& manifest) const;
  void refuseOrphans() const;
  bool awaitsUpgrade(const std::optional<Manifest>& manifest) const;
  Manifest upgrade() const;
  Manifest::Entry nextEntry(const Manifest& manifest, std::int64_t after, std::string_view suffix) const;
  Manifest::Entry nextIncrement(const Manifest& manifest) const;
  std::unique_ptr<File> createEmpty(const std::string& path) const;
  void removeHistory(Manifest manifest) const;

  Files& files_;
  std::string folder_;
  std::string stem_;
};

}  // namespace dictum::server
