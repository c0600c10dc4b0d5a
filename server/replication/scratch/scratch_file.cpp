#include "server/replication/scratch/scratch_file.hpp"

#include <system_error>
#include <thread>
#include <utility>

#include "server/replication/history/history.hpp"
#include "store/memory/publish_at_exit.hpp"
#include "store/text/concat.hpp"

namespace dictum::server {

ScratchFile::ScratchFile(Files& files)
    : path_(store::concat("temp-sync-", randomReplicationId().substr(0, 12), ".rdb")) {
  auto [file, error] = files.create(path_);
  file_ = std::move(file);
  note("create", error);
  if (file_) note("remove", files.remove(path_));
}

ScratchFile::~ScratchFile() {
  // Closing it frees its blocks, which takes long if they are many.
  constexpr std::uint64_t large = std::uint64_t{4} << 20;
  try {
    if (size_ >= large)
      std::thread([file = std::move(file_)] { store::heap::publishAtThreadExit(); }).detach();
  } catch (const std::system_error&) {
    // It has been closed here instead.
    return;
  }
}

void ScratchFile::append(std::string_view bytes) {
  if (!failure_.empty()) return;
  note("write to", file_->write(bytes));
  size_ += bytes.size();
}

std::string_view ScratchFile::read(std::uint64_t offset, std::span<char> room) {
  if (!failure_.empty()) return {};
  const auto [count, error] = file_->read(offset, room);
  note("read", error || count > 0 ? error : std::make_error_code(std::errc::io_error));
  return {room.data(), count};
}

void ScratchFile::note(std::string_view action, std::error_code error) {
  if (error) failure_ = store::concat("cannot ", action, ' ', path_, ": ", error.message());
}

}  // namespace dictum::server
