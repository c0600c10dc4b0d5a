#pragma once

namespace dictum::server {

/// The options about TLS.
struct TlsSettings {};

}  // namespace dictum::server
