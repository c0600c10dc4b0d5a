#include "server/tls/library.hpp"

#include <openssl/crypto.h>
#include <openssl/err.h>

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <new>
#include <system_error>

namespace dictum::server::openssl {

namespace {

/// Lies in front of each block, as OpenSSL does not say how large a block was when it resizes one.
struct alignas(std::max_align_t) BlockHeader {
  std::size_t bytes;
};

BlockHeader* headerOf(void* block) noexcept { return static_cast<BlockHeader*>(block) - 1; }

void* allocateBlock(std::size_t bytes, const char*, int) noexcept {
  // Rounded up, so that any allocator aligns it for the header.
  const std::size_t total = (bytes + 2 * sizeof(BlockHeader) - 1) / sizeof(BlockHeader) * sizeof(BlockHeader);
  void* const memory = ::operator new(total, std::nothrow);
  return memory ? new (memory) BlockHeader{bytes} + 1 : nullptr;
}

void releaseBlock(void* block, const char*, int) noexcept {
  if (block) ::operator delete(headerOf(block));
}

void* resizeBlock(void* block, std::size_t bytes, const char* file, int line) noexcept {
  void* const resized = bytes == 0 ? nullptr : allocateBlock(bytes, file, line);
  if (!resized && bytes != 0) return nullptr;
  if (block && resized) std::memcpy(resized, block, std::min(bytes, headerOf(block)->bytes));
  releaseBlock(block, file, line);
  return resized;
}

}  // namespace

void countMemory() noexcept { CRYPTO_set_mem_functions(allocateBlock, resizeBlock, releaseBlock); }

std::string takeError() {
  // The first is the cause. The later ones only name the callers.
  const unsigned long error = ERR_get_error();
  ERR_clear_error();
  if (ERR_SYSTEM_ERROR(error)) return std::generic_category().message(ERR_GET_REASON(error));
  const char* const reason = ERR_reason_error_string(error);
  return reason ? reason : "OpenSSL gives no cause";
}

}  // namespace dictum::server::openssl
