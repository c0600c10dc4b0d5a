#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace dictum::commands {

// A choice of keyspace events is `store::EventClass` bits, and these for where they are published.

/// On the key's channel, with the event as the message.
inline constexpr std::uint32_t onKeyspaceChannels = 1U << 16;
/// On the event's channel, with the key as the message.
inline constexpr std::uint32_t onKeyeventChannels = 1U << 17;
/// The four kinds of channel that also name a hash's fields, which Redis calls subkeys: by key, by event, by
/// key and field, and by event and key.
inline constexpr std::uint32_t onSubkeyspaceChannels = 1U << 18;
inline constexpr std::uint32_t onSubkeyeventChannels = 1U << 19;
inline constexpr std::uint32_t onSubkeyspaceItemChannels = 1U << 20;
inline constexpr std::uint32_t onSubkeyspaceEventChannels = 1U << 21;
inline constexpr std::uint32_t onAnySubkeyChannels =
    onSubkeyspaceChannels | onSubkeyeventChannels | onSubkeyspaceItemChannels | onSubkeyspaceEventChannels;

/// Reads the letters of `notify-keyspace-events`; nothing if one of them is unknown.
std::optional<std::uint32_t> parseKeyspaceEvents(std::string_view letters);
/// The letters that read back as `events`, in a fixed order.
std::string keyspaceEventsText(std::uint32_t events);

}  // namespace dictum::commands
