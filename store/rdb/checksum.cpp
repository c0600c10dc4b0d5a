#include "store/rdb/checksum.hpp"

#include <isa-l/crc64.h>

namespace dictum::store::rdb {

std::uint64_t checksum(std::uint64_t soFar, std::string_view bytes) noexcept {
  // ISA-L picks its vector code, which multiplies without carries, at run time.
  // It inverts the sum on the way in and on the way out, which the format does not.
  return ~crc64_jones_refl(~soFar, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
}

}  // namespace dictum::store::rdb
