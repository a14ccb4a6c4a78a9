import { EventEmitter } from "node:events";
import { setImmediate } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { SentTasks } from "../../src/cli/campaign/sent-tasks.js";
import { Watchdog } from "../../src/cli/campaign/watchdog.js";

// test/peers/redis.test.ts does the same with a real server.

describe("sent tasks", () => {
  function fakeQueue() {
    const jobs = new Map();
    const events = new EventEmitter();
    const queue = {
      add: async (_, data, options) =>
        jobs.has(options.jobId) || jobs.set(options.jobId, { data, options, state: "waiting" }),
      getJobState: async (id) => jobs.get(id)?.state ?? "unknown",
      getJob: async (id) => jobs.get(id),
      remove: async (id) => jobs.delete(id),
    };
    const sent = new SentTasks({ ask: (request) => request, lost: new Promise(() => {}) }, queue, events);
    return { jobs, events, sent };
  }

  test("one that Redis has lost is sent again, as often as that happens, and has one reply", async () => {
    const { jobs, events, sent } = fakeQueue();
    const reply = sent.run({ first: 7 });
    expect([await sent.resendLost(), await sent.resendLost()]).toEqual([0, 0]);
    const [jobId] = jobs.keys();
    for (const _ of [1, 2]) {
      jobs.clear();
      expect([await sent.resendLost(), await sent.resendLost()]).toEqual([0, 1]);
      expect(jobs.get(jobId).data).toEqual({ first: 7 });
    }
    for (const returnvalue of ["first", "second"]) events.emit("completed", { jobId, returnvalue });
    expect(await reply).toBe("first");
    expect([sent.answered, jobs.size, await sent.resendLost(), await sent.resendLost()]).toEqual([1, 0, 0, 0]);
  });

  test.each(["completed", "failed"])("one that was sent again and has %s needs no event", async (state) => {
    const { jobs, sent } = fakeQueue();
    const reply = sent.run({}).catch(({ message }) => message);
    jobs.clear();
    await sent.resendLost();
    await sent.resendLost();
    const [job] = jobs.values();
    expect(job.options).toMatchObject({ removeOnComplete: false, removeOnFail: false });
    Object.assign(job, { state, returnvalue: "completed", failedReason: "failed" });
    await sent.resendLost();
    expect(await reply).toContain(state);
  });
});

describe("the watchdog", () => {
  async function watch(seconds: number, behaviour: (second: () => number) => object) {
    const said: string[] = [];
    let second = 0;
    const watchdog = new Watchdog({
      host: "host",
      answered: () => 0,
      resendLost: async () => 0,
      countWorkers: async () => 0,
      remark: (text) => said.push(`${second}: ${text}`),
      giveUp: (reason) => said.push(`${second}: gives up, as ${reason}`),
      ...behaviour(() => second),
    });
    while (second++ < seconds) {
      watchdog.tick();
      await setImmediate();
    }
    return said;
  }

  test("is quiet while replies come", async () => {
    expect(await watch(100, (second) => ({ answered: () => Math.floor(second() / 9) }))).toEqual([]);
  });

  test("says ever more rarely that no worker is there, or that none answers", async () => {
    const alone = await watch(50, () => ({}));
    expect(alone.map((line) => Number.parseInt(line, 10))).toEqual([10, 20, 40]);
    expect(alone[0]).toMatch(/no run has finished for 10 s: waiting for an `anet worker`/);
    expect(await watch(10, () => ({ countWorkers: async () => 2 }))).toEqual([
      expect.stringMatching(/2 workers .* stuck/),
    ]);
  });

  test("reports a server that is silent, and then gives it up", async () => {
    expect(await watch(40, () => ({ resendLost: () => new Promise(() => {}) }))).toEqual([
      "11: Redis at host has not answered for 10 s",
      "36: gives up, as it does not answer",
    ]);
  });

  test("reports lost tasks, and a server's error", async () => {
    const resendLost = (second) => (second === 1 ? Promise.resolve(3) : Promise.reject(new Error("READONLY")));
    expect(await watch(5, (second) => ({ resendLost: () => resendLost(second()) }))).toEqual([
      "1: Redis at host has lost 3 tasks; sent again",
      "2: gives up, as READONLY",
    ]);
  });
});
