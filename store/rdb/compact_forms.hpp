#pragma once

#include <string_view>

#include "store/rdb/texts.hpp"

/// The forms in which Redis has kept a small collection as one string. Each of these checks all of the string
/// and adds its elements to `texts`, where they may refer to it.
namespace dictum::store::rdb {

using Unpack = void (*)(std::string_view bytes, Texts& texts);

void unpackListpack(std::string_view bytes, Texts& texts);
void unpackZiplist(std::string_view bytes, Texts& texts);
void unpackZipmap(std::string_view bytes, Texts& texts);
void unpackIntset(std::string_view bytes, Texts& texts);

}  // namespace dictum::store::rdb
