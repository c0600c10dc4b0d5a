#pragma once

#include <string_view>

#include "commands/core/call.hpp"
#include "commands/core/errors.hpp"
#include "store/text/concat.hpp"

namespace dictum::commands::errors {

inline constexpr Error invalidStreamId{"ERR Invalid stream ID specified as stream command argument"};
inline constexpr Error invalidIntervalStart{"ERR invalid start ID for the interval"};
inline constexpr Error invalidIntervalEnd{"ERR invalid end ID for the interval"};

inline constexpr Error xaddZeroId{"ERR The ID specified in XADD must be greater than 0-0"};
inline constexpr Error xaddIdTooSmall{
    "ERR The ID specified in XADD is equal or smaller than the target stream top item"};
inline constexpr Error streamExhausted{
    "ERR The stream has exhausted the last possible ID, unable to add more items"};
inline constexpr Error streamEntryTooLarge{"ERR Elements are too large to be stored"};

inline constexpr Error trimTwoStrategies{
    "ERR syntax error, MAXLEN and MINID options at the same time are not compatible"};
inline constexpr Error trimLengthNegative{"ERR The MAXLEN argument must be >= 0."};
inline constexpr Error trimLimitNegative{"ERR The LIMIT argument must be >= 0."};
inline constexpr Error trimLimitAlone{
    "ERR syntax error, LIMIT cannot be used without specifying a trimming strategy"};
inline constexpr Error trimLimitExact{"ERR syntax error, LIMIT cannot be used without the special ~ option"};
inline constexpr Error trimNoStrategy{"ERR syntax error, XTRIM must be called with a trimming strategy"};

inline constexpr Error xsetidCountNegative{"ERR entries_added must be positive"};
inline constexpr Error xsetidBelowGivenDeleted{
    "ERR The ID specified in XSETID is smaller than the provided max_deleted_entry_id"};
inline constexpr Error xsetidBelowDeleted{
    "ERR The ID specified in XSETID is smaller than current max_deleted_entry_id"};
inline constexpr Error xsetidBelowTop{
    "ERR The ID specified in XSETID is smaller than the target stream top item"};
inline constexpr Error xsetidCountTooSmall{
    "ERR The entries_added specified in XSETID is smaller than the target stream length"};

inline constexpr Error xreadUnbalanced{
    "ERR Unbalanced 'xread' list of streams: for each stream key an ID, '+', or '$' must be specified."};
inline constexpr Error xreadWithGroup{
    "ERR The GROUP option is only supported by XREADGROUP. You called XREAD instead."};
inline constexpr Error xreadWithNoAck{
    "ERR The NOACK option is only supported by XREADGROUP. You called XREAD instead."};
inline constexpr Error xreadUndelivered{
    "ERR The > ID can be specified only when calling XREADGROUP using the GROUP <group> <consumer> option."};
inline constexpr Error xreadgroupUnbalanced{
    "ERR Unbalanced 'xreadgroup' list of streams: for each stream key an ID or '>' must be specified."};
inline constexpr Error xreadgroupWithoutGroup{"ERR Missing GROUP option for XREADGROUP"};
inline constexpr Error xreadgroupFromEnd{
    "ERR The $ ID is meaningless in the context of XREADGROUP: you want to read the history of this consumer "
    "by specifying a proper ID, or use the > ID to get new messages. The $ ID would just return an empty "
    "result set."};

inline constexpr Error xgroupNeedsKey{
    "ERR The XGROUP subcommand requires the key to exist. Note that for CREATE you may want to use the "
    "MKSTREAM option to create an empty stream automatically."};
inline constexpr Error xgroupNameTaken{"BUSYGROUP Consumer Group name already exists"};
inline constexpr Error xgroupEntriesRead{"ERR value for ENTRIESREAD must be positive or -1"};

inline constexpr Error xclaimMinIdle{"ERR Invalid min-idle-time argument for XCLAIM"};
inline constexpr Error xclaimIdle{"ERR Invalid IDLE option argument for XCLAIM"};
inline constexpr Error xclaimTime{"ERR Invalid TIME option argument for XCLAIM"};
inline constexpr Error xclaimRetryCount{"ERR Invalid RETRYCOUNT option argument for XCLAIM"};
inline constexpr Error xautoclaimMinIdle{"ERR Invalid min-idle-time argument for XAUTOCLAIM"};

inline Error noSuchGroup(const Call& call, Key key, Bytes group) {
  return call.error("NOGROUP No such consumer group '", group, "' for key name '", key.bytes, '\'');
}

inline Error noSuchKeyOrGroup(const Call& call, Key key, Bytes group, std::string_view ending = "") {
  return call.error("NOGROUP No such key '", key.bytes, "' or consumer group '", group, '\'', ending);
}

inline Error xclaimUnknownOption(const Call& call, Bytes option) {
  return call.error("ERR Unrecognized XCLAIM option '", option, '\'');
}

}  // namespace dictum::commands::errors
