#pragma once

#include <string_view>

namespace dictum::server {

// What an error about the configuration may repeat. A slip of the hand can put a password anywhere: into a
// directive's name, onto a line of its own, or among the values of another directive.

/// The start of `word` that has only the characters of an option's name.
std::string_view leadingName(std::string_view word);

/// Whether an error may repeat `word`, which stands where a name should and is no option's name.
bool maySayUnknownName(std::string_view word);

/// Whether `text` has a secret directive in it, as `/data --requirepass secret` has.
bool hasSecretDirective(std::string_view text);

}  // namespace dictum::server
