"""Celery, with the server as broker and as result store. The worker imports this file too."""

import os
import unittest

import celery
import kombu
import redis

import workload
from waiting import wait_until

URL = os.environ["REDIS_URL"]
app = celery.Celery(broker=URL, backend=URL)


@app.task(name="square", bind=True, autoretry_for=[workload.FirstAttempt], default_retry_delay=1)
def square(task, number, due):
    return workload.perform(number, due, first_attempt=task.request.retries == 0)


@app.task(name="total")
def total(numbers):
    return sum(numbers)


def enqueue(number):
    countdown = workload.DELAY_SECONDS if workload.is_delayed(number) else None
    return square.apply_async((number, workload.due_time(number)), countdown=countdown)


class Celery(unittest.TestCase):
    def test_each_job_finishes_once(self):
        with workload.worker("celery", "--app", "celery_test", "worker", "--concurrency", "2") as worker:
            wait_until(lambda: app.control.ping(limit=1), 90)
            results = [enqueue(number) for number in workload.JOBS]
            workload.wait_for_jobs(worker)
            self.assertEqual([result.get(timeout=30) for result in results], [n * n for n in workload.JOBS])

            chord = celery.chord(total.s([number, 1]) for number in range(10))(total.s())
            self.assertEqual(chord.get(timeout=30), 55)

        self.assertEqual(workload.wrong_histories(), {})
        self.assertEqual(redis.Redis.from_url(URL).exists("celery", "unacked", "unacked_index"), 0)


if __name__ == "__main__":
    print(f"versions: Celery {celery.__version__}, Kombu {kombu.__version__}", flush=True)
    unittest.main()
