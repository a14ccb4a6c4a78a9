import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { Queue } from "bullmq";
import { expect, onTestFinished, test } from "vitest";
import { pipeline } from "../../bench/pipeline.js";
import { QUEUE_NAME } from "../../src/cli/campaign/redis.js";
import { anet, BIN, ROOT, scratchFolder } from "../support.js";

const HOST = "127.0.0.1";
const FILES = { "main.anet": pipeline({ stages: 4, bits: 4, words: 20 }) };
const CAMPAIGN = ["campaign", "main.anet", "--runs", "3000", "--json"];

function start(command: string, args: string[], cwd: string) {
  const child = spawn(command, args, { cwd });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].on("data", (data) => {
      output[stream] += data;
    });
  }
  return { child, output, ended: once(child, "close").then(([status]) => ({ status, ...output })) };
}

async function freePort() {
  const probe = createServer().listen(0, HOST);
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

async function startRedis(given?: number) {
  const port = given ?? (await freePort());
  const server = start("redis-server", ["--bind", HOST, "--port", String(port), "--save", ""], scratchFolder());
  while (!/ready to accept/i.test(server.output.stdout)) {
    expect(server.child.exitCode).toBeNull();
    await setTimeout(20);
  }
  return { ...server, port, url: `redis://${HOST}:${port}` };
}

test("workers without files give the local result, though one is killed with a task in hand", async () => {
  const { url, port } = await startRedis();
  const folder = scratchFolder(FILES);
  const queue = new Queue(QUEUE_NAME, { connection: { host: HOST, port } });
  const doomed = startWorker(url);
  const campaign = start(
    process.execPath,
    [BIN, ...CAMPAIGN, "--queue", url, "--out", "out", "--csv", "queue.csv"],
    folder,
  );
  while ((statSync(join(folder, "out/journal"), { throwIfNoEntry: false })?.size ?? 0) < 20_000) await setTimeout(10);
  do {
    doomed.child.kill("SIGCONT");
    await setTimeout(5);
    doomed.child.kill("SIGSTOP");
    await setTimeout(50);
  } while ((await queue.getActiveCount()) === 0);
  doomed.child.kill("SIGKILL");
  const heir = startWorker(url);

  const { status, stdout } = await campaign.ended;
  expect({ status, stdout }).toEqual({
    status: 0,
    stdout: anet([...CAMPAIGN, "--jobs", "1", "--csv", "local.csv"], folder).stdout,
  });
  expect(readFileSync(join(folder, "queue.csv"), "utf8")).toBe(readFileSync(join(folder, "local.csv"), "utf8"));
  expect(await queue.getJobCountByTypes("waiting", "active", "completed", "failed")).toBe(0);
  await queue.close();
  heir.child.kill("SIGTERM");
  expect((await heir.ended).status).toBe(130);
});

const startWorker = (url: string) =>
  start(process.execPath, [BIN, "worker", "--queue", url, "--jobs", "1"], scratchFolder());

async function until(condition: () => boolean) {
  while (!condition()) await setTimeout(20);
}

function redisCommand({ port }, ...words: string[]) {
  return start("redis-cli", ["-h", HOST, "-p", String(port), ...words], scratchFolder()).ended;
}

async function restart({ child, ended, port }) {
  child.kill("SIGKILL");
  await ended;
  await setTimeout(2000);
  return startRedis(port);
}

/** Each gives the server that runs afterwards. */
const MISHAPS = {
  "is killed, and comes back empty": restart,
  "is flushed": async (server) => (await redisCommand(server, "flushall")) && server,
  // The campaign then waits for events later than any that will come.
  "delivers no more results": async (server) => {
    await redisCommand(server, "xadd", `bull:${QUEUE_NAME}:events`, "9000000000000-0", "event", "drained");
    await setTimeout(300);
    return (await redisCommand(server, "del", `bull:${QUEUE_NAME}:events`)) && server;
  },
};

test.each(Object.entries(MISHAPS))("a campaign and its worker go on when Redis %s, twice", async (_, mishap) => {
  let server = await startRedis();
  const folder = scratchFolder(FILES);
  const worker = startWorker(server.url);
  const flags = ["--queue", server.url, "--jobs", "4", "--out", "out", "--csv", "queue.csv"];
  const campaign = start(process.execPath, [BIN, ...CAMPAIGN, ...flags], folder);
  const journalSize = () => statSync(join(folder, "out/journal"), { throwIfNoEntry: false })?.size ?? 0;
  await until(() => worker.output.stderr.includes("working") && journalSize() > 0);
  for (const _ of [1, 2]) {
    const before = journalSize();
    await until(() => journalSize() > before);
    // Held still, the worker cannot finish the campaign first.
    worker.child.kill("SIGSTOP");
    server = await mishap(server);
    worker.child.kill("SIGCONT");
  }

  const { status, stdout, stderr } = await campaign.ended;
  expect({ status, stdout }).toEqual({
    status: 0,
    stdout: anet([...CAMPAIGN, "--jobs", "1", "--csv", "local.csv"], folder).stdout,
  });
  expect(stderr).toMatch(/has lost \d+ tasks?; sent again/);
  expect(readFileSync(join(folder, "queue.csv"), "utf8")).toBe(readFileSync(join(folder, "local.csv"), "utf8"));
  expect(anet(["merge", "out", "--json"], folder).stdout).toBe(stdout);
  worker.child.kill("SIGTERM");
  expect((await worker.ended).status).toBe(130);
});

test("a campaign says when its worker is silent or gone, and needs no file there", async () => {
  const { url } = await startRedis();
  const folder = scratchFolder({ "inv.anet": "module Inv(in a, out y) { y = !a after 10ps; }" });
  symlinkSync("inv.anet", join(folder, "link.anet"));
  const imports = `import "./inv"; import "./link.anet"; import "${join(folder, "inv.anet")}";`;
  writeFileSync(join(folder, "main.anet"), `${imports} test "t" { wire y, a = clock(1ns); i: Inv(a, y); run 5ns; }`);
  const silent = startWorker(url);
  await until(() => silent.output.stderr.includes("working"));
  await setTimeout(500);
  silent.child.kill("SIGSTOP");
  const args = ["campaign", "main.anet", "--runs", "5", "--json"];
  const campaign = start(process.execPath, [BIN, ...args, "--queue", url], folder);
  await until(() => /no run has finished for \d+ s: 1 worker .* stuck/.test(campaign.output.stderr));
  silent.child.kill("SIGKILL");
  await until(() => /no run has finished for \d+ s: waiting for an `anet worker`/.test(campaign.output.stderr));
  const local = anet(args, folder).stdout;
  writeFileSync(join(folder, "inv.anet"), "changed");
  startWorker(url);
  expect(await campaign.ended).toMatchObject({ status: 0, stdout: local });
});

test("an interrupted campaign takes its tasks back, and a server that has gone is an error", async () => {
  const { url, port, child, ended } = await startRedis();
  const folder = scratchFolder(FILES);
  const queue = new Queue(QUEUE_NAME, { connection: { host: HOST, port } });
  const campaign = start(process.execPath, [BIN, ...CAMPAIGN, "--queue", url], folder);
  while ((await queue.getWaitingCount()) === 0) await setTimeout(20);
  campaign.child.kill("SIGINT");
  expect((await campaign.ended).status).toBe(130);
  expect(await queue.getWaitingCount()).toBe(0);
  await queue.close();

  child.kill("SIGKILL");
  await ended;
  for (const command of [CAMPAIGN, ["worker"]]) {
    const { status, stderr } = await start(process.execPath, [BIN, ...command, "--queue", url], folder).ended;
    expect({ status, stderr }).toEqual({
      status: 2,
      stderr: expect.stringMatching(/^anet: error\[file\].*ECONNREFUSED.*\n$/),
    });
  }
});

test("a worker and a campaign give up on a server that dies under them", async () => {
  const { url, child } = await startRedis();
  const folder = scratchFolder(FILES);
  const worker = start(process.execPath, [BIN, "worker", "--queue", url, "--jobs", "1"], folder);
  const campaign = start(
    process.execPath,
    [BIN, ...CAMPAIGN, "--runs", "1000000", "--queue", url, "--out", "out"],
    folder,
  );
  while ((statSync(join(folder, "out/journal"), { throwIfNoEntry: false })?.size ?? 0) < 20_000) await setTimeout(10);
  child.kill("SIGKILL");
  for (const { ended } of [worker, campaign])
    expect(await ended).toMatchObject({ status: 2, stderr: expect.stringContaining("error[file]") });
});

test("without bullmq only --queue is refused", async () => {
  const { url } = await startRedis();
  const folder = scratchFolder(FILES);
  for (const part of ["bin", "dist", "lib", "package.json"])
    cpSync(join(ROOT, part), join(folder, part), { recursive: true });
  mkdirSync(join(folder, "node_modules"));
  for (const name of readdirSync(join(ROOT, "node_modules")).filter((each) => each !== "bullmq"))
    symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name));
  const run = (...flags: string[]) => start(process.execPath, ["bin/anet.js", ...CAMPAIGN, ...flags], folder).ended;
  expect((await run("--jobs", "1")).status).toBe(0);
  expect(await run("--queue", url)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/error\[usage\].*bullmq/),
  });
});
