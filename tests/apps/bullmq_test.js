// BullMQ, which does all of its work in Lua scripts and reports it through a stream.

const assert = require("node:assert/strict");
const { test } = require("node:test");
const { FlowProducer, Queue, QueueEvents, Worker } = require("bullmq");
const { range, reportVersions } = require("./support");

const { hostname, port } = new URL(process.env.REDIS_URL);
const connection = { host: hostname, port: Number(port) };
reportVersions("bullmq", "ioredis");

/** A test with a queue of its own. `work` starts a worker, and `own` closes something at the end. */
function check(name, body) {
  test(name, { timeout: 90_000 }, async (context) => {
    const errors = [];
    const own = (resource) => {
      resource.on("error", (error) => errors.push(error));
      context.after(() => resource.close());
      return resource;
    };
    const queue = own(new Queue(name, { connection }));
    const events = own(new QueueEvents(name, { connection, lastEventId: "0" }));
    const work = (processor, options) => own(new Worker(name, processor, { connection, ...options }));
    await events.waitUntilReady();
    await body({ queue, events, work, own });
    assert.deepEqual(errors, []);
  });
}

/** Resolves to the first `count` events of a kind. */
function gather(events, kind, count) {
  const seen = [];
  return new Promise((resolve) => events.on(kind, (event) => seen.push(event) === count && resolve(seen)));
}

check("jobs run by priority and then in order", async ({ queue, events, work }) => {
  const priority = (number) => 1 + ((number * 7) % 10);
  await queue.addBulk(range(100).map((data) => ({ name: "job", data, opts: { priority: priority(data) } })));
  const completed = gather(events, "completed", 100);
  const order = [];
  work(async (job) => void order.push(job.data));
  await completed;
  assert.deepEqual(order, range(100).sort((left, right) => priority(left) - priority(right)));
});

check("a delayed job waits until it is due or promoted", async ({ queue, events, work }) => {
  work(async () => Date.now());
  const distant = await queue.add("distant", {}, { delay: 3_600_000 });
  const near = await queue.add("near", {}, { delay: 500 });
  assert.ok((await near.waitUntilFinished(events)) >= near.timestamp + 500);
  assert.equal(await distant.getState(), "delayed");
  await distant.promote();
  await distant.waitUntilFinished(events);
  assert.equal(await distant.getState(), "completed");
});

check("a job fails for good after its last attempt", async ({ queue, events, work }) => {
  work(async (job) => Promise.reject(new Error(`attempt ${job.attemptsMade + 1}`)));
  const job = await queue.add("job", {}, { attempts: 3, backoff: { type: "exponential", delay: 20 } });
  await assert.rejects(job.waitUntilFinished(events), /attempt 3/);
  assert.deepEqual((await queue.getFailed()).map(({ id, attemptsMade }) => [id, attemptsMade]), [[job.id, 3]]);
});

check("events tell a job's life in order", async ({ queue, events, work }) => {
  const story = [];
  for (const kind of ["added", "waiting", "active", "progress", "completed"]) events.on(kind, () => story.push(kind));
  const reports = Promise.all([gather(events, "progress", 1), gather(events, "completed", 1)]);
  work(async (job) => {
    await job.updateProgress({ percent: 50 });
    return { at: job.data.at + 1 };
  });
  const job = await queue.add("job", { at: 1_700_000_000_000 });
  const [[progress], [completed]] = await reports;
  assert.deepEqual(story, ["added", "waiting", "active", "progress", "completed"]);
  assert.deepEqual(progress.data, { percent: 50 });
  assert.deepEqual([completed.jobId, completed.returnvalue], [job.id, { at: 1_700_000_000_001 }]);
});

check("a parent runs after its children", async ({ queue, events, work, own }) => {
  work(async (job) => Object.values(await job.getChildrenValues()).reduce((sum, value) => sum + value, job.data.own));
  const node = (number) => ({ name: "job", queueName: queue.name, data: { own: number } });
  const flow = await own(new FlowProducer({ connection })).add({ ...node(100), children: range(5).map(node) });
  assert.equal(await flow.job.waitUntilFinished(events), 110);
});

check("two workers finish each of 1000 jobs once", async ({ queue, events, work }) => {
  const isRetried = (number) => number % 25 === 3;
  const histories = range(1000).map(() => []);
  const processor = async ({ data: { number }, attemptsMade }) => {
    const fails = isRetried(number) && attemptsMade === 0;
    histories[number].push(fails ? "failed" : "finished");
    if (fails) throw new Error("the first attempt fails");
  };
  const completed = gather(events, "completed", 1000);
  const workers = range(2).map(() => work(processor, { concurrency: 8 }));
  await queue.addBulk(range(1000).map((number) => ({
    name: "job",
    data: { number },
    opts: { attempts: 2, backoff: 50, priority: number % 3, delay: number % 10 === 3 ? 500 : 0 },
  })));
  await completed;
  assert.equal(await queue.getWorkersCount(), 2);
  await Promise.all(workers.map((worker) => worker.close()));

  assert.deepEqual(histories, range(1000).map((number) => (isRetried(number) ? ["failed", "finished"] : ["finished"])));
  const counts = Object.entries(await queue.getJobCounts()).filter(([, count]) => count > 0);
  assert.deepEqual(counts, [["completed", 1000]]);
});
