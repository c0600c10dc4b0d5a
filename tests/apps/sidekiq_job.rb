# The job that Sidekiq runs. Its record is a file, so that it does not rest on the server.

require "sidekiq"

class RecordedJob
  include Sidekiq::Worker
  sidekiq_retry_in { 1 }

  RECORD = "record"

  def self.retried?(number) = number % 25 == 3

  def perform(number, due)
    fails = self.class.retried?(number) && !File.readlines(RECORD).include?("#{number} failed\n")
    outcome = fails ? "failed" : "finished"
    outcome = "early" if Time.now.to_f < due
    File.write(RECORD, "#{number} #{outcome}\n", mode: "a")
    raise "the first attempt fails" if fails
  end
end
