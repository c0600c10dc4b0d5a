#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tests/support/local_engine.hpp"

namespace dictum::test {

/// Writes out each `{...}` of a line twelve times; see `LongCommand`.
std::string expandLine(std::string_view line);
/// Makes even the smallest collections take their large forms, in blocks of two elements.
void useLargeForms(LocalEngine& engine);
/// All data, as short commands of another client see it.
Resp contentsOf(LocalEngine& engine);
/// The data that these effects give.
Resp contentsAfterReplay(const std::vector<Words>& effects);

}  // namespace dictum::test
