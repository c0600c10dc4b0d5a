#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error secondRedirect{"ERR A client can only redirect to a single other client"};
inline constexpr Error noRedirectTarget{"ERR The client ID you want redirect to does not exist"};
inline constexpr Error prefixWithoutBroadcast{"ERR PREFIX option requires BCAST mode to be enabled"};
inline constexpr Error broadcastSwitched{
    "ERR You can't switch BCAST mode on/off before disabling tracking for this client, and then re-enabling "
    "it with a different mode."};
inline constexpr Error optionWithBroadcast{"ERR OPTIN and OPTOUT are not compatible with BCAST"};
inline constexpr Error optInAndOptOut{"ERR You can't specify both OPTIN mode and OPTOUT mode"};
inline constexpr Error optionSwitched{
    "ERR You can't switch OPTIN/OPTOUT mode before disabling tracking for this client, and then re-enabling "
    "it with a different mode."};
inline constexpr Error cachingWithoutTracking{
    "ERR CLIENT CACHING can be called only when the client is in tracking mode with OPTIN or OPTOUT mode "
    "enabled"};
inline constexpr Error cachingYesWithoutOptIn{
    "ERR CLIENT CACHING YES is only valid when tracking is enabled in OPTIN mode."};
inline constexpr Error cachingNoWithoutOptOut{
    "ERR CLIENT CACHING NO is only valid when tracking is enabled in OPTOUT mode."};

}  // namespace dictum::commands::errors
