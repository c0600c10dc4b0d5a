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

/// The files of the AOF, and the steps that lead from one whole AOF to the next.
///
/// A crash or failure at any step leaves an AOF that has all that the one before had: a file is on disk
/// before the manifest lists it, and is removed only after a manifest without it is on disk. The manifest is
/// read anew each time, as a step that failed may have replaced it all the same.
///
/// All these block, and throw a `std::runtime_error` that names the step. One thread at a time may call them.
class AofFolder {
 public:
  struct Part {
    std::string path;
    std::uint64_t size;
    bool isBase;
  };

  /// The last file of a loaded AOF, open for appending, and the sizes that INFO reports.
  struct OpenEnd {
    std::unique_ptr<File> file;
    std::uint64_t fileSize = 0;
    std::uint64_t baseSize = 0;
    std::uint64_t totalSize = 0;
  };

  /// Whether a rewrite makes an incremental file for the effects that follow its snapshot.
  enum class Increment : std::uint8_t {
    /// The AOF is off.
    None,
    /// It does, and the manifest lists the file only together with the new base.
    Unlisted,
    /// It does, and the manifest lists the file at once, as the continuation of the old AOF.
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

  /// What there is to load, in order; nothing if there is no AOF. It changes no file.
  std::vector<Part> parts() const;
  /// Syncs the AOF and opens its end. A single file is moved into the folder first.
  OpenEnd resume() const;

  Plan prepareRewrite(Increment kind) const;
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
