#pragma once

#include "commands/core/errors.hpp"

namespace dictum::commands::errors {

inline constexpr Error saveInProgress{"ERR Background save already in progress"};
inline constexpr Error snapshotTaken{
    "ERR Another child process is active (AOF?): can't BGSAVE right now. Use BGSAVE SCHEDULE in order to "
    "schedule a BGSAVE whenever possible."};
inline constexpr Error cannotSave{
    "MISCONF Redis is configured to save RDB snapshots, but it's currently unable to persist to disk. "
    "Commands that may modify the data set are disabled, because this instance is configured to report "
    "errors during writes if RDB snapshotting fails (stop-writes-on-bgsave-error option). Please check the "
    "Redis logs for details about the RDB error."};

inline constexpr Error noShutdownToAbort{"ERR No shutdown in progress."};
inline constexpr Error shutdownFailed{"ERR Errors trying to SHUTDOWN. Check logs."};

inline constexpr Error reloadOptions{"ERR DEBUG RELOAD only supports the MERGE, NOFLUSH and NOSAVE options."};
inline constexpr Error reloadCannotMerge{"ERR DEBUG RELOAD cannot MERGE a file with the keys in memory"};
inline constexpr Error noAofToLoad{"ERR There is no append only file to load"};

}  // namespace dictum::commands::errors
