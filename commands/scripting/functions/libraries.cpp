#include "commands/scripting/functions/libraries.hpp"

#include <algorithm>
#include <cassert>
#include <set>
#include <utility>

#include "commands/scripting/functions/errors.hpp"
#include "commands/scripting/runtime/shebang.hpp"

namespace dictum::commands::scripting {

namespace {

Libraries::Outcome refused(Error error) { return {false, std::string(error.text)}; }

/// Succeeds with the name that the shebang gives.
Libraries::Outcome readLibraryName(const Shebang& shebang) {
  constexpr std::string_view nameOption = "name=";
  std::optional<std::string_view> name;
  for (const std::string_view option : shebang.options) {
    if (!isKeyword(option.substr(0, nameOption.size()), nameOption))
      return {false, store::concat("ERR Invalid metadata value given: ", option)};
    if (name) return refused(errors::libraryNamedTwice);
    name = option.substr(nameOption.size());
  }
  if (!name) return refused(errors::libraryNameMissing);
  if (!isPlainName(*name)) return refused(errors::libraryNameInvalid);
  if (!isKeyword(shebang.engine, "lua"))
    return {false, store::concat("ERR Engine '", shebang.engine, "' not found")};
  return {true, std::string(*name)};
}

}  // namespace

Libraries::Outcome Libraries::add(std::string_view code, bool replace, Origin origin) {
  ByName staged;
  Outcome outcome = stage(code, staged, replace ? staged : libraries_, origin);
  if (outcome.added)
    if (auto conflict = findConflict(staged, Policy::Replace)) outcome = {false, std::move(*conflict)};
  outcome.added ? commit(staged) : discard(staged);
  return outcome;
}

std::optional<std::string> Libraries::addAll(std::span<const std::string> sources, Policy policy,
                                             Origin origin) {
  ByName staged;
  std::optional<std::string> error;
  for (const std::string& code : sources) {
    if (Outcome outcome = stage(code, staged, staged, origin); !outcome.added) {
      error = std::move(outcome.text);
      break;
    }
  }
  if (!error) error = findConflict(staged, policy);
  if (error) {
    discard(staged);
    return error;
  }
  while (policy == Policy::Flush && !libraries_.empty()) remove(libraries_.begin()->first);
  commit(staged);
  return std::nullopt;
}

Libraries::Outcome Libraries::stage(std::string_view code, ByName& staged, const ByName& taken,
                                    Origin origin) {
  if (!Shebang::opens(code)) return refused(errors::libraryMetadataMissing);
  const auto shebang = Shebang::parse(code);
  if (!shebang) return refused(errors::libraryMetadataInvalid);
  Outcome named = readLibraryName(*shebang);
  if (!named.added) return named;
  const std::string& name = named.text;
  if (taken.contains(name)) return {false, store::concat("ERR Library '", name, "' already exists")};

  if (!loader_) loader_.emplace(runner_, seeds_);
  Library& library = staged[name] = Library{std::string(code)};
  if (auto error = loader_->load(shebang->body, library, origin)) return {false, std::move(*error)};
  return library.functions.empty() ? refused(errors::libraryEmpty) : named;
}

std::optional<std::string> Libraries::findConflict(const ByName& staged, Policy policy) const {
  std::set<const Library*> leaving;
  for (const auto& [name, library] : staged) {
    const auto replaced = libraries_.find(name);
    if (replaced == libraries_.end()) continue;
    if (policy == Policy::Append) return store::concat("ERR Library ", name, " already exists");
    leaving.insert(&replaced->second);
  }
  std::map<std::string, const Library*> coming;
  for (const auto& [name, library] : staged) {
    for (const auto& [spelling, function] : library.functions) {
      const std::string key = store::lowerCase(spelling);
      const Owner* owner = policy == Policy::Flush ? nullptr : owners_.find(key);
      const bool staying = owner != nullptr && !leaving.contains(owner->library);
      if (staying || coming.emplace(key, &library).first->second != &library)
        return store::concat("ERR Function ", function.name, " already exists");
    }
  }
  return std::nullopt;
}

void Libraries::commit(ByName& staged) {
  for (const auto& [name, library] : staged) remove(name);
  for (const auto& [name, library] : staged) {
    for (const auto& [spelling, function] : library.functions) {
      const std::string key = store::lowerCase(spelling);
      if (!owners_.contains(key)) owners_.insert(key, Owner{&library, &function});
      assert(owners_.find(key)->library == &library);
    }
  }
  // Merging moves no library, so the pointers above stay valid.
  libraries_.merge(staged);
  assert(staged.empty());
}

void Libraries::discard(const ByName& staged) {
  for (const auto& [name, library] : staged) loader_->unload(library);
}

bool Libraries::remove(std::string_view name) {
  const auto found = libraries_.find(name);
  if (found == libraries_.end()) return false;
  for (const auto& [spelling, function] : found->second.functions) owners_.erase(store::lowerCase(spelling));
  loader_->unload(found->second);
  libraries_.erase(found);
  return true;
}

void Libraries::clear() {
  owners_.clear();
  libraries_.clear();
  loader_.reset();
}

std::vector<std::string> Libraries::sources() const {
  std::vector<std::string> sources;
  sources.reserve(libraries_.size());
  for (const auto& [name, library] : libraries_) sources.push_back(library.code);
  return sources;
}

const Function* Libraries::findFunction(std::string_view name) {
  lowered_ = name;
  std::ranges::transform(lowered_, lowered_.begin(), lowerAscii);
  const Owner* owner = owners_.find(lowered_);
  if (!owner) return nullptr;
  if (owner->firstSpelling->name == name) return owner->firstSpelling;
  const auto exact = owner->library->functions.find(name);
  return exact == owner->library->functions.end() ? owner->firstSpelling : &exact->second;
}

std::size_t Libraries::functionCount() const noexcept {
  std::size_t count = 0;
  for (const auto& [name, library] : libraries_) count += library.functions.size();
  return count;
}

std::size_t Libraries::cacheBytes() const noexcept {
  std::size_t bytes = 0;
  for (const auto& [name, library] : libraries_)
    bytes += sizeof library + name.size() + library.code.size() + library.functions.size() * sizeof(Function);
  return bytes;
}

}  // namespace dictum::commands::scripting
