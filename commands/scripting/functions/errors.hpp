#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error functionNotFound{"ERR Function not found"};
inline constexpr Error functionKeyCountInvalid{"ERR Bad number of keys provided"};
inline constexpr Error functionLoadTimeout{"ERR FUNCTION LOAD timeout"};
inline constexpr Error functionFlushOption{"ERR FUNCTION FLUSH only supports SYNC|ASYNC option"};
inline constexpr Error functionRegisteredTwice{"ERR Function already exists in the library"};
inline constexpr Error libraryNotFound{"ERR Library not found"};
inline constexpr Error libraryPatternMissing{"ERR library name argument was not given"};
inline constexpr Error libraryMetadataMissing{"ERR Missing library metadata"};
inline constexpr Error libraryMetadataInvalid{"ERR Invalid library metadata"};
inline constexpr Error libraryNameMissing{"ERR Library name was not given"};
inline constexpr Error libraryNamedTwice{
    "ERR Invalid metadata value, name argument was given multiple times"};
inline constexpr Error libraryNameInvalid{
    "ERR Library names can only contain letters, numbers, or underscores(_) and must be at least one "
    "character long"};
inline constexpr Error libraryEmpty{"ERR No functions registered"};

inline constexpr Error restorePolicyUnknown{
    "ERR Wrong restore policy given, value should be either FLUSH, APPEND or REPLACE."};
inline constexpr Error librariesOfOtherType{"ERR given type is not a function"};
inline constexpr Error librariesPrerelease{"ERR Pre-GA function format not supported"};
inline constexpr Error librariesDamaged{"ERR Failed loading library payload"};

}  // namespace dictum::commands::errors
