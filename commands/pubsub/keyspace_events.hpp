#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace dictum::commands {

// A choice of keyspace events is `store::EventClass` bits, and these two for where they are published.

/// On the key's channel, with the event as the message.
inline constexpr std::uint32_t onKeyspaceChannels = 1U << 16;
/// On the event's channel, with the key as the message.
inline constexpr std::uint32_t onKeyeventChannels = 1U << 17;

/// Reads the letters of `notify-keyspace-events`; nothing if one of them is unknown.
std::optional<std::uint32_t> parseKeyspaceEvents(std::string_view letters);
/// The letters that read back as `events`, in a fixed order.
std::string keyspaceEventsText(std::uint32_t events);

}  // namespace dictum::commands
