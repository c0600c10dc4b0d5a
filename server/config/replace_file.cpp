#include "server/config/replace_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <system_error>
#include <utility>

namespace dictum::server {

namespace {

/// A file that is written beside another, and then either takes its place or is removed.
class ReplacementFile {
 public:
  explicit ReplacementFile(std::filesystem::path target)
      : target_(std::move(target)),
        path_(target_.string() + ".XXXXXX"),
        descriptor_(mkostemp(path_.data(), O_CLOEXEC)) {
    require(descriptor_ >= 0);
  }
  ReplacementFile(const ReplacementFile&) = delete;
  ~ReplacementFile() {
    close(descriptor_);
    if (!installed_) unlink(path_.c_str());
  }

  void append(std::string_view bytes) const {
    while (!bytes.empty()) {
      const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
      require(written >= 0 || errno == EINTR);
      if (written > 0) bytes.remove_prefix(written);
    }
  }

  void install() {
    if (struct stat old{}; stat(target_.c_str(), &old) == 0) {
      // Only root may give a file away. Another user must not even try: a service's filter of system calls,
      // such as Debian's for Redis, kills it for that.
      if (geteuid() == 0) require(fchown(descriptor_, old.st_uid, old.st_gid) == 0 || errno == EPERM);
      require(fchmod(descriptor_, old.st_mode) == 0);
    }
    require(fsync(descriptor_) == 0 && rename(path_.c_str(), target_.c_str()) == 0);
    installed_ = true;
    if (const int folder = open(target_.parent_path().c_str(), O_RDONLY | O_CLOEXEC); folder >= 0) {
      fsync(folder);
      close(folder);
    }
  }

 private:
  static void require(bool succeeded) {
    if (!succeeded) throw std::system_error(errno, std::generic_category());
  }

  std::filesystem::path target_;
  std::string path_;
  int descriptor_;
  bool installed_ = false;
};

}  // namespace

void replaceFile(const std::string& path, std::string_view contents) {
  ReplacementFile file(std::filesystem::weakly_canonical(path));
  file.append(contents);
  file.install();
}

}  // namespace dictum::server
