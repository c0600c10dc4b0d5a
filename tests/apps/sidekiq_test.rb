# Sidekiq, with its threaded worker and its scheduler.

require_relative "sidekiq_job"
require "sidekiq/api"

JOBS = (0...1000)
RETRIES = JOBS.count { |number| RecordedJob.retried?(number) }
# Longer than the scheduler's first sleep, so that its first look finds jobs that are not due yet.
DELAY_SECONDS = 16
WAIT_SECONDS = 180

def expect(what, actual, expected)
  abort "#{what}: expected #{expected.inspect} but got #{actual.inspect}" unless actual == expected
end

def wait_until(what)
  deadline = Time.now + WAIT_SECONDS
  until yield
    abort "waited #{WAIT_SECONDS} s for #{what}" if Time.now > deadline
    sleep 0.1
  end
end

def with_worker
  worker = spawn("sidekiq", "--require", File.join(__dir__, "sidekiq_job.rb"), %i[out err] => "worker.log")
  wait_until("the worker's heartbeat") { Sidekiq::ProcessSet.new.count == 1 }
  yield
  Process.kill("TERM", worker)
  expect "the worker's exit status", Process.wait2(worker).last.exitstatus, 0
end

def enqueue(number)
  return RecordedJob.perform_async(number, 0) unless number % 10 == 3

  RecordedJob.perform_in(DELAY_SECONDS, number, Time.now.to_f + DELAY_SECONDS)
end

puts "versions: Sidekiq #{Sidekiq::VERSION}, redis-rb #{Redis::VERSION}"

File.write(RecordedJob::RECORD, "")
with_worker do
  JOBS.each { |number| enqueue(number) }
  wait_until("the jobs") { File.readlines(RecordedJob::RECORD).size >= JOBS.size + RETRIES }
end

histories = File.readlines(RecordedJob::RECORD).map(&:split).group_by { |number, _| number.to_i }
JOBS.each do |number|
  expected = RecordedJob.retried?(number) ? %w[failed finished] : %w[finished]
  expect "job #{number}", histories[number]&.map(&:last), expected
end

stats = Sidekiq::Stats.new
expect "attempts", stats.processed, JOBS.size + RETRIES
expect "failures", stats.failed, RETRIES
expect "jobs left", [stats.enqueued, stats.scheduled_size, stats.retry_size, stats.dead_size], [0, 0, 0, 0]
expect "workers left", stats.processes_size, 0
