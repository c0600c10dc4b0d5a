#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <system_error>

#include "server/persistence/disk/files.hpp"

namespace dictum::server {

/// `nodes.conf` on the disk. It knows nothing of the text.
///
/// Invariants:
/// - The file under that name is locked by this process, from before it is read until the process ends.
/// - It is only ever replaced whole, by a rename.
class NodesFile {
 public:
  /// What the new text has to outlive by the time that `save` returns.
  enum class Survives : std::uint8_t { ProcessCrash, PowerLoss };

  /// Locks and reads the file, and makes an empty one if there is none. Throws if it cannot.
  NodesFile(Files& files, std::string path);

  const std::string& path() const noexcept { return path_; }
  /// What the file had at start-up.
  const std::string& initialText() const noexcept { return initialText_; }

  /// After an error the file has the old text or the new one.
  [[nodiscard]] std::error_code save(std::string_view text, Survives survives);
  /// Makes the latest text survive a loss of power, unless it does already.
  [[nodiscard]] std::error_code sync();

 private:
  Files& files_;
  std::string path_;
  std::string initialText_;
  /// Holds the lock.
  std::unique_ptr<File> file_;
  bool synced_ = true;
};

}  // namespace dictum::server
