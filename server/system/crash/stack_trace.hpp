#pragma once

namespace dictum::server {

/// Writes a line for each of the innermost calls of this thread, with the function's name unless the program
/// has been stripped. It does not use the allocator, so the handler of a crash may call it.
void writeStackTrace(int descriptor) noexcept;

}  // namespace dictum::server
