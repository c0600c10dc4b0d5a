#include "server/persistence/aof/rewrite.hpp"

#include <system_error>
#include <utility>

namespace dictum::server {

Rewrite::Rewrite(const AofFolder& folder, Snapshots& snapshots, Logger& logger, Options options)
    : folder_(folder),
      snapshots_(snapshots),
      logger_(logger),
      options_(std::move(options)),
      job_(std::make_unique<BackgroundJob>([this] { plan_ = folder_.prepareRewrite(options_.increment); },
                                           options_.wake)) {}

Rewrite::~Rewrite() {
  if (base_) snapshots_.abandon(*base_);
}

void Rewrite::advance() {
  while (!ended() && ready()) enterNextStage();
}

void Rewrite::finishNow() {
  while (!ended()) {
    awaitReady();
    enterNextStage();
  }
}

bool Rewrite::ready() const {
  if (stage_ == Stage::Waiting) return !snapshots_.busy();
  return stage_ == Stage::Saving ? base_->outcome().has_value() : job_->done();
}

/// Does the main thread's part of the stage, so that only another thread is left to wait for.
void Rewrite::awaitReady() {
  if (stage_ == Stage::Waiting) snapshots_.clear();
  while (stage_ == Stage::Saving && snapshots_.writesTo(*base_) && !base_->outcome()) {
    base_->awaitRoom();
    snapshots_.advanceUntilStalled();
  }
}

void Rewrite::enterNextStage() {
  switch (stage_) {
    case Stage::Preparing:
      stage_ = Stage::Waiting;
      if (auto failure = job_->await()) end(std::move(failure));
      break;
    case Stage::Waiting: takeSnapshot(); break;
    case Stage::Saving: commit(); break;
    case Stage::Committing: end(job_->await()); break;
    case Stage::Ended: break;
  }
}

void Rewrite::takeSnapshot() {
  try {
    if (plan_.increment) options_.split(std::move(plan_.increment));
  } catch (const std::system_error& failure) {
    end(std::string("cannot start a thread: ") + failure.what());
    return;
  }
  base_ =
      std::make_unique<SnapshotFile>(folder_.files(),
                                     SnapshotFile::Options{folder_.pathOf(plan_.next.parts().front().name),
                                                           folder_.temporaryBasePath(), options_.checksums},
                                     options_.wake);
  snapshots_.warnOfDialectProblem(logger_);
  snapshots_.start(*base_, {{"aof-base", "1"}});
  stage_ = Stage::Saving;
}

void Rewrite::commit() {
  using Kind = SnapshotFile::Outcome::Kind;
  const SnapshotFile::Outcome outcome = base_->awaitOutcome();
  preempted_ = outcome.kind == Kind::Abandoned;
  if (outcome.kind != Kind::Saved) {
    end(preempted_ ? std::nullopt : std::optional(outcome.failure));
    return;
  }
  baseSize_ = outcome.bytes;
  job_ = std::make_unique<BackgroundJob>([this] { folder_.commitRewrite(plan_.next); }, options_.wake);
  stage_ = Stage::Committing;
}

void Rewrite::end(std::optional<std::string> failure) {
  failure_ = std::move(failure);
  stage_ = Stage::Ended;
}

}  // namespace dictum::server
