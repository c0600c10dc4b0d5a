#include "store/rdb/loader.hpp"

#include <algorithm>
#include <exception>
#include <optional>
#include <string_view>
#include <utility>

#include "store/keyspace/store.hpp"
#include "store/rdb/decoder.hpp"
#include "store/rdb/key_batch.hpp"
#include "store/rdb/omissions.hpp"
#include "store/rdb/recorded_use.hpp"
#include "store/rdb/refusal.hpp"
#include "store/rdb/unsupported.hpp"
#include "store/rdb/value_reader.hpp"
#include "store/rdb/version.hpp"

namespace dictum::store::rdb {

class Loader::Records {
 public:
  Records(Source& source, Store& store, const Options& options, Contents& contents)
      : in_(source, options.sourceSize, options.verifiesChecksum),
        environment_(store.environment()),
        values_(in_, environment_),
        options_(options),
        omissions_(options.skipsUnsupportedKeys, options.hidesKeyNames, options.warn),
        contents_(contents),
        names_(options.checksOnly ? std::make_unique<Store>(store.databaseCount(), environment_.hasher, 0)
                                  : nullptr),
        target_(names_ ? *names_ : store),
        database_(&target_.database(0)) {}

  std::uint64_t offset() const noexcept { return in_.offset(); }
  std::uint64_t failureOffset() const noexcept { return duplicateOffset_.value_or(in_.offset()); }

  Progress read(std::size_t bytes) {
    const std::uint64_t start = in_.offset();
    if (start == 0) readHeader();
    bool more = true;
    do more = readRecord();
    while (more && in_.offset() - start < bytes);
    flush();
    return more ? Progress::More : Progress::Done;
  }

 private:
  /// What the records before a key have said of it.
  struct KeyPrefix {
    Deadline deadline;
    RecordedUse use;
    /// A module has attached data to the key, and perhaps forbids loading the key without it.
    bool hasModuleData = false;
    bool needsModule = false;
  };

  void readHeader() {
    const std::optional<Version> version = versionInHeader(in_.take(headerSize));
    require(version.has_value(), "it is no RDB file");
    contents_.version = *version;
    if (!isReadable(contents_.version))
      refuse("the file has RDB version ", static_cast<int>(contents_.version),
             ", and Dictum reads those up to 14 (Redis 8.8) and 80 (Valkey 9)");
  }

  /// Returns false after the last.
  bool readRecord() {
    const std::uint8_t code = in_.byte();
    switch (static_cast<Opcode>(code)) {
      case Opcode::DeadlineMillis: setDeadline(in_.littleEndian<Millis>()); break;
      case Opcode::DeadlineSeconds: setDeadline(Millis{in_.littleEndian<std::int32_t>()} * 1000); break;
      case Opcode::IdleSeconds:
        prefix_.use.idleSeconds = std::min<std::uint64_t>(in_.length(), INT32_MAX);
        break;
      case Opcode::Frequency: prefix_.use.frequency = in_.byte(); break;
      case Opcode::SelectDatabase: select(in_.length()); break;
      case Opcode::SizeHint: readSizeHint(); break;
      case Opcode::KeyMetadata:
        dialectOf(contents_.version) == Dialect::Valkey ? skipSlotImport() : readKeyMetadata();
        break;
      case Opcode::SlotInfo: skipSlotInfo(); break;
      case Opcode::Auxiliary: readAuxiliary(); break;
      case Opcode::Library: contents_.libraries.emplace_back(in_.string()); break;
      case Opcode::PrereleaseLibrary: refuse("a function is in the form of Redis 7.0's release candidates");
      case Opcode::ModuleData: omissions_.moduleSection(skipModuleSection(in_)); break;
      case Opcode::End:
        readChecksum();
        omissions_.reportTotals();
        return false;
      default: readKey(code);
    }
    return true;
  }

  /// Times are not negative anywhere in the store, and such a key has expired either way.
  void setDeadline(Millis deadline) noexcept { prefix_.deadline = std::max<Millis>(deadline, 0); }

  void select(std::uint64_t index) {
    if (std::cmp_greater_equal(index, target_.databaseCount()))
      refuse("the file has database ", index, ", and the option databases allows ", target_.databaseCount());
    flush();
    database_ = &target_.database(static_cast<int>(index));
  }

  void readSizeHint() {
    constexpr std::size_t smallestKey = 4;
    const std::size_t keys = in_.plausibleCount(in_.length(), smallestKey);
    const std::size_t withDeadline = in_.plausibleCount(in_.length(), smallestKey + sizeof(Millis));
    database_->reserve(keys, options_.checksOnly ? 0 : withDeadline);
  }

  /// A cluster's slot, and how many keys it has in all and with a deadline.
  void skipSlotInfo() {
    for (int field = 0; field < 3; ++field) in_.length();
  }

  /// The name of a migration between a cluster's nodes, and its ranges of slots.
  void skipSlotImport() {
    in_.string();
    for (std::uint64_t left = in_.length(); left > 0; --left) {
      in_.length();
      in_.length();
    }
  }

  void readKeyMetadata() {
    prefix_.hasModuleData = true;
    if (!skipKeyMetadata(in_)) prefix_.needsModule = true;
  }

  void readAuxiliary() {
    std::string& value = contents_.auxiliary[std::string(in_.string())];
    value = in_.string();
  }

  void readKey(std::uint8_t code) {
    const std::uint64_t start = in_.offset() - 1;
    const TypeCode type = ValueReader::typeFrom(code);
    const KeyPrefix prefix = std::exchange(prefix_, {});
    key_.clear();
    key_.append(in_.string());
    require(key_.size() <= INT32_MAX, "a key has 2 GiB or more");

    if (isUnsupported(type)) [[unlikely]] {
      leaveOut(prefix, "the type " + skipUnsupportedValue(in_, type));
      return;
    }
    OwnedEntry entry = values_.read(type, dialectOf(contents_.version), key_.view(), prefix.deadline);
    if (!entry) return;
    if ((options_.dropsExpired && hasExpired(prefix)) || prefix.needsModule) {
      leaveOut(prefix, "a module's metadata");
    } else {
      if (prefix.hasModuleData) omissions_.keyMetadata();
      ++contents_.keysLoaded;
      if (options_.checksOnly) entry.reset(Entry::create(key_.view(), std::nullopt, Type::String, 0));
      entry->setAccess(prefix.use.accessIn(environment_));
      batch_.add(std::move(entry), start);
      if (batch_.full()) flush();
    }
  }

  bool hasExpired(const KeyPrefix& prefix) const noexcept {
    return prefix.deadline && *prefix.deadline < environment_.now;
  }

  /// A key that has expired is no loss, whatever it holds.
  void leaveOut(const KeyPrefix& prefix, std::string_view unsupported) {
    if ((options_.dropsExpired || options_.dropsExpiredUnsupported) && hasExpired(prefix))
      ++contents_.keysExpired;
    else
      omissions_.unsupportedKey(database_->index(), key_.view(), unsupported);
  }

  void flush() {
    duplicateOffset_ = batch_.moveInto(*database_);
    if (duplicateOffset_) refuse("database ", database_->index(), " has the same key twice");
  }

  void readChecksum() {
    if (contents_.version < Version::FirstWithChecksum) return;
    const std::uint64_t computed = in_.checksumSoFar();
    const auto stored = in_.littleEndian<std::uint64_t>();
    require(!options_.verifiesChecksum || stored == 0 || stored == computed, "the checksum is wrong");
  }

  Decoder in_;
  Environment& environment_;
  ValueReader values_;
  Options options_;
  Omissions omissions_;
  Contents& contents_;
  /// Where a check keeps the keys without their values, to find one that comes twice.
  std::unique_ptr<Store> names_;
  Store& target_;
  Database* database_;
  KeyPrefix prefix_;
  Chunk key_;
  KeyBatch batch_;
  std::optional<std::uint64_t> duplicateOffset_;
};

Loader::Loader(Source& source, Store& store, const Options& options)
    : records_(std::make_unique<Records>(source, store, options, contents_)) {}

Loader::~Loader() = default;

Progress Loader::step(std::size_t bytes) {
  try {
    if (progress_ == Progress::More) progress_ = records_->read(bytes);
  } catch (const std::exception& error) {
    failure_ = {records_->failureOffset(), error.what()};
    progress_ = Progress::Failed;
  }
  return progress_;
}

std::uint64_t Loader::offset() const noexcept { return records_->offset(); }

}  // namespace dictum::store::rdb
