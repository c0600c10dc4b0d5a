"""RQ, with its forking worker and its scheduler. The worker imports this file too."""

import os
import unittest
from datetime import timedelta

import redis
import rq

import workload
from waiting import wait_until

URL = os.environ["REDIS_URL"]


def square(number, due):
    return workload.perform(number, due, first_attempt=rq.get_current_job().retries_left == 1)


def enqueue(queue, number):
    call = ("rq_test.square", number, workload.due_time(number))
    retry = rq.Retry(max=1, interval=1)
    if workload.is_delayed(number):
        return queue.enqueue_in(timedelta(seconds=workload.DELAY_SECONDS), *call, retry=retry)
    return queue.enqueue(*call, retry=retry)


class Rq(unittest.TestCase):
    def test_each_job_finishes_once(self):
        queue = rq.Queue(connection=redis.Redis.from_url(URL))
        # As its settings, the worker imports this file once, and not again for each job.
        arguments = ["worker", "--url", URL, "--with-scheduler", "--config", "rq_test"]
        with workload.worker("rq.cli", *arguments) as worker:
            wait_until(lambda: rq.Worker.count(queue=queue) == 1, 90)
            jobs = [enqueue(queue, number) for number in workload.JOBS]
            workload.wait_for_jobs(worker)

        self.assertEqual(workload.wrong_histories(), {})
        self.assertEqual([job.return_value() for job in jobs], [n * n for n in workload.JOBS])
        self.assertCountEqual(queue.finished_job_registry.get_job_ids(), [job.id for job in jobs])
        unfinished = queue.scheduled_job_registry, queue.started_job_registry, queue.failed_job_registry
        for place in queue, *unfinished:
            self.assertEqual(place.get_job_ids(), [])


if __name__ == "__main__":
    print(f"versions: RQ {rq.VERSION}", flush=True)
    unittest.main()
