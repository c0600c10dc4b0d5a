#include "commands/scripting/functions/libraries.hpp"

#include <algorithm>
#include <utility>

#include "commands/scripting/runtime/errors.hpp"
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

Libraries::Outcome Libraries::add(std::string_view code, bool replace) {
  if (!Shebang::opens(code)) return refused(errors::libraryMetadataMissing);
  const auto shebang = Shebang::parse(code);
  if (!shebang) return refused(errors::libraryMetadataInvalid);
  Outcome named = readLibraryName(*shebang);
  if (!named.added) return named;
  const std::string& name = named.text;
  if (!replace && libraries_.contains(name))
    return {false, store::concat("ERR Library '", name, "' already exists")};

  if (!loader_) loader_.emplace(runner_, seeds_);
  Library library{std::string(code)};
  auto error = loader_->load(shebang->body, library);
  if (!error) error = checkFunctions(name, library);
  if (error) {
    loader_->unload(library);
    return {false, std::move(*error)};
  }

  remove(name);
  const Library& added = libraries_[name] = std::move(library);
  for (const auto& [key, function] : added.functions) functions_.insert(key, &function);
  return named;
}

std::optional<std::string> Libraries::checkFunctions(const std::string& name, const Library& library) const {
  if (library.functions.empty()) return std::string(errors::libraryEmpty.text);
  const auto replaced = libraries_.find(name);
  for (const auto& [key, function] : library.functions) {
    const bool leaving = replaced != libraries_.end() && replaced->second.functions.contains(key);
    if (functions_.contains(key) && !leaving)
      return store::concat("ERR Function ", function.name, " already exists");
  }
  return std::nullopt;
}

bool Libraries::remove(std::string_view name) {
  const auto found = libraries_.find(name);
  if (found == libraries_.end()) return false;
  for (const auto& [key, function] : found->second.functions) functions_.erase(key);
  loader_->unload(found->second);
  libraries_.erase(found);
  return true;
}

void Libraries::clear() {
  functions_.clear();
  libraries_.clear();
  loader_.reset();
}

const Function* Libraries::findFunction(std::string_view name) {
  lowered_ = name;
  std::ranges::transform(lowered_, lowered_.begin(), lowerAscii);
  const Function* const* found = functions_.find(lowered_);
  return found ? *found : nullptr;
}

}  // namespace dictum::commands::scripting
