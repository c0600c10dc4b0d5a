#include "server/persistence/aof/aof_folder.hpp"

#include <algorithm>
#include <stdexcept>
#include <system_error>
#include <tuple>
#include <utility>

#include "store/text/concat.hpp"

namespace dictum::server {

namespace {

/// Room for some hundred thousand files.
constexpr std::uint64_t largestManifest = std::uint64_t{16} << 20;

void orFailTo(std::error_code error, const auto&... action) {
  if (error) throw std::system_error(error, store::concat("cannot ", action...));
}

template <class Value>
Value orFailTo(FileResult<Value> result, const auto&... action) {
  orFailTo(result.error, action...);
  return std::move(result.value);
}

}  // namespace

AofFolder::AofFolder(Files& files, std::string folder, std::string stem)
    : files_(files), folder_(std::move(folder)), stem_(std::move(stem)) {
  if (!isPlainFileName(stem_)) throw std::runtime_error("appendfilename can't be a path, just a filename");
  if (!isPlainFileName(folder_)) throw std::runtime_error("appenddirname can't be a path, just a dirname");
}

std::string AofFolder::pathOf(std::string_view name) const { return store::concat(folder_, '/', name); }
std::string AofFolder::manifestPath() const { return pathOf(stem_ + ".manifest"); }
std::string AofFolder::temporaryManifestPath() const { return pathOf("temp-" + stem_ + ".manifest"); }
std::string AofFolder::temporaryBasePath() const { return pathOf("temp-" + stem_ + ".base"); }

std::vector<AofFolder::Part> AofFolder::parts() const {
  const auto partAt = [this](const std::string& path, bool isBase) {
    return Part{path, orFailTo(files_.size(path), "open ", path), isBase};
  };
  const std::optional<Manifest> manifest = readManifest();
  if (awaitsUpgrade(manifest)) return {partAt(stem_, true)};
  if (!manifest) {
    refuseOrphans();
    return {};
  }
  std::vector<Part> parts;
  for (const Manifest::Entry& entry : manifest->parts())
    parts.push_back(partAt(pathOf(entry.name), entry == manifest->base));
  return parts;
}

AofFolder::OpenEnd AofFolder::resume() const {
  std::optional<Manifest> manifest = readManifest();
  if (awaitsUpgrade(manifest)) manifest = upgrade();
  if (!manifest) throw std::runtime_error(manifestPath() + " has gone");

  // The last process may have left some of the AOF in the page cache, and what follows must not outlive that.
  OpenEnd end;
  for (const Part& part : parts()) {
    end.file = orFailTo(files_.openToAppend(part.path), "open ", part.path);
    orFailTo(end.file->sync(), "sync ", part.path);
    end.fileSize = part.size;
    end.totalSize += part.size;
    if (part.isBase) end.baseSize = part.size;
  }
  syncFolder(folder_);
  syncFolder(".");

  if (manifest->increments.empty()) {
    manifest->increments.push_back(nextIncrement(*manifest));
    end.file = createEmpty(pathOf(manifest->increments.back().name));
    end.fileSize = 0;
    writeManifest(*manifest);
  }
  removeHistory(std::move(*manifest));
  return end;
}

AofFolder::Plan AofFolder::prepareRewrite(Increment kind) const {
  makeFolder();
  const std::optional<Manifest> found = readManifest();
  // This tells the files of a first rewrite that did not end from those of an AOF that has lost its manifest.
  if (!found) createEmpty(temporaryManifestPath());
  Manifest old = found.value_or(Manifest());

  Plan plan;
  plan.next.base = nextEntry(old, old.base ? old.base->sequence : 0, ".base.rdb");
  plan.next.history = old.history;
  for (Manifest::Entry& entry : old.parts()) plan.next.history.push_back(std::move(entry));
  // An earlier try may have left it, and its room is needed.
  std::ignore = files_.remove(pathOf(plan.next.base->name));
  if (kind == Increment::None) return plan;

  const Manifest::Entry increment = nextIncrement(old);
  plan.next.increments = {increment};
  plan.increment = createEmpty(pathOf(increment.name));
  if (kind == Increment::Listed && found) {
    old.increments.push_back(increment);
    writeManifest(old);
  }
  return plan;
}

void AofFolder::commitRewrite(const Manifest& next) const {
  writeManifest(next);
  removeHistory(next);
}

bool AofFolder::exists(const std::string& path) const {
  return orFailTo(files_.exists(path), "look at ", path);
}

void AofFolder::syncFolder(const std::string& path) const {
  orFailTo(files_.syncFolder(path), "sync the folder ", path);
}

void AofFolder::makeFolder() const {
  orFailTo(files_.makeFolder(folder_), "make the folder ", folder_);
  syncFolder(".");
}

std::optional<Manifest> AofFolder::readManifest() const {
  const std::string path = manifestPath();
  if (!exists(path)) return std::nullopt;
  const std::uint64_t size = orFailTo(files_.size(path), "look at ", path);
  if (size > largestManifest) throw std::runtime_error(path + " is too large for a manifest");
  std::string text(size, '\0');
  text.resize(orFailTo(orFailTo(files_.openToRead(path), "open ", path)->read(0, text), "read ", path));

  auto parsed = Manifest::parse(text);
  if (const auto* fault = std::get_if<Manifest::Fault>(&parsed))
    throw std::runtime_error(store::concat(path, " is damaged",
                                           fault->line == 0 ? "" : store::concat(" at line ", fault->line),
                                           ": ", fault->cause));
  return std::get<Manifest>(std::move(parsed));
}

void AofFolder::writeManifest(const Manifest& manifest) const {
  const std::string temporary = temporaryManifestPath();
  const auto file = orFailTo(files_.create(temporary), "create ", temporary);
  orFailTo(file->write(manifest.text()), "write to ", temporary);
  orFailTo(file->sync(), "sync ", temporary);
  orFailTo(files_.rename(temporary, manifestPath()), "rename ", temporary);
  syncFolder(folder_);
}

/// To start empty, and later write over such files, would lose what they hold.
void AofFolder::refuseOrphans() const {
  if (!exists(folder_) || exists(temporaryManifestPath())) return;
  for (const std::string& name : orFailTo(files_.list(folder_), "list ", folder_))
    if (name.starts_with(stem_ + '.') &&
        (name.ends_with(".base.rdb") || name.ends_with(".base.aof") || name.ends_with(".incr.aof")))
      throw std::runtime_error(store::concat(manifestPath(), " is missing, but there is ", pathOf(name),
                                             ". Restore the manifest, or move the folder away"));
}

/// An upgrade writes the manifest first, so one that was interrupted lists a file that is still outside.
bool AofFolder::awaitsUpgrade(const std::optional<Manifest>& manifest) const {
  if (!manifest) return exists(stem_);
  return manifest->increments.empty() && manifest->base && manifest->base->name == stem_ &&
         !exists(pathOf(stem_)) && exists(stem_);
}

Manifest AofFolder::upgrade() const {
  Manifest manifest;
  manifest.base = {stem_, 1};
  makeFolder();
  writeManifest(manifest);
  orFailTo(files_.rename(stem_, pathOf(stem_)), "move ", stem_, " into ", folder_);
  return manifest;
}

Manifest::Entry AofFolder::nextEntry(const Manifest& manifest, std::int64_t after,
                                     std::string_view suffix) const {
  for (std::int64_t sequence = after + 1;; ++sequence)
    if (std::string name = store::concat(stem_, '.', sequence, suffix); !manifest.lists(name))
      return {std::move(name), sequence};
}

Manifest::Entry AofFolder::nextIncrement(const Manifest& manifest) const {
  return nextEntry(manifest, manifest.increments.empty() ? 0 : manifest.increments.back().sequence,
                   ".incr.aof");
}

std::unique_ptr<File> AofFolder::createEmpty(const std::string& path) const {
  auto file = orFailTo(files_.create(path), "create ", path);
  orFailTo(file->sync(), "sync ", path);
  syncFolder(folder_);
  return file;
}

/// A failure here costs only room, and the next rewrite or start tries again.
void AofFolder::removeHistory(Manifest manifest) const try {
  const auto gone = [this](const Manifest::Entry& entry) {
    const std::error_code error = files_.remove(pathOf(entry.name));
    return !error || error == std::errc::no_such_file_or_directory;
  };
  if (std::erase_if(manifest.history, gone) > 0) writeManifest(manifest);
} catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): the AOF is whole either way
}

}  // namespace dictum::server
