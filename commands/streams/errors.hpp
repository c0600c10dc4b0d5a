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

inline constexpr Error idmpTwice{"ERR syntax error, IDMP/IDMPAUTO specified multiple times"};
inline constexpr Error idmpAutoEmptyProducer{"ERR syntax error, IDMPAUTO requires a non-empty producer ID"};
inline constexpr Error idmpEmptyProducer{"ERR syntax error, IDMP requires a non-empty producer ID"};
inline constexpr Error idmpEmptyIid{"ERR syntax error, IDMP requires a non-empty idempotent ID"};
inline constexpr Error idmpExplicitId{
    "ERR syntax error, IDMP/IDMPAUTO can be used only with auto-generated IDs"};

inline constexpr Error xcfgsetNothing{"ERR At least one parameter must be specified"};
inline constexpr Error xcfgsetDurationTwice{"ERR IDMP-DURATION specified multiple times"};
inline constexpr Error xcfgsetDurationRange{"ERR IDMP-DURATION must be between 1 and 86400 seconds"};
inline constexpr Error xcfgsetSizeTwice{"ERR IDMP-MAXSIZE specified multiple times"};
inline constexpr Error xcfgsetSizeRange{"ERR IDMP-MAXSIZE must be between 1 and 10000 entries"};

inline constexpr Error xidmprecordEmptyProducer{"ERR producer ID must be non-empty"};
inline constexpr Error xidmprecordEmptyIid{"ERR idempotent ID must be non-empty"};
inline constexpr Error xidmprecordNoEntry{"ERR No such message in stream"};
inline constexpr Error xidmprecordConflict{
    "ERR IID already exists for this producer with a different stream ID"};

inline constexpr Error idCountNotPositive{"ERR Number of IDs must be a positive integer"};
inline constexpr Error idCountTooLarge{"ERR The `numids` parameter must match the number of arguments"};
inline constexpr Error idsMissing{"ERR IDS option is required"};

inline constexpr Error xnackMode{"ERR mode must be SILENT, FAIL, or FATAL"};
inline constexpr Error xnackCountNotPositive{"ERR numids must be a positive integer"};
inline constexpr Error xnackCountTooLarge{"ERR number of IDs doesn't match numids"};
inline constexpr Error xnackRetryCount{"ERR Invalid RETRYCOUNT value, must be >= 0"};
inline constexpr Error xnackIdsMissing{"ERR syntax error, expected IDS keyword"};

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
inline constexpr Error xreadWithClaim{
    "ERR The CLAIM option is only supported by XREADGROUP. You called XREAD instead."};
inline constexpr Error xreadUndelivered{
    "ERR The > ID can be specified only when calling XREADGROUP using the GROUP <group> <consumer> option."};
inline constexpr Error xreadgroupUnbalanced{
    "ERR Unbalanced 'xreadgroup' list of streams: for each stream key an ID or '>' must be specified."};
inline constexpr Error xreadgroupWithoutGroup{"ERR Missing GROUP option for XREADGROUP"};
inline constexpr Error xreadgroupFromEnd{
    "ERR The $ ID is meaningless in the context of XREADGROUP: you want to read the history of this consumer "
    "by specifying a proper ID, or use the > ID to get new messages. The $ ID would just return an empty "
    "result set."};
inline constexpr Error xreadgroupFromLast{
    "ERR The + ID is meaningless in the context of XREADGROUP: you want to read the history of this consumer "
    "by specifying a proper ID, or use the > ID to get new messages. The + ID would just return an empty "
    "result set."};
inline constexpr Error xreadgroupMinIdleMalformed{"ERR min-idle-time is not an integer or out of range"};
inline constexpr Error xreadgroupMinIdleNegative{"ERR min-idle-time must be a positive integer"};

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

inline Error xnackUnknownOption(const Call& call, Bytes option) {
  return call.error("ERR Unrecognized XNACK option '", option, '\'');
}

}  // namespace dictum::commands::errors
