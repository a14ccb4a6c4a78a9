// The main thread. A thread that is busy hears no signal, and one that runs out of memory cannot say so; therefore the
// command runs on another, and this one only sees to how it ends.

import { rmSync, write } from "node:fs";
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { type FileState, type Message, type ThreadData, WORD_COUNT, Word } from "./protocol.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** How long a command may take to finish its files. With the rest of the ending, that stays within a second. */
const GRACE_MS = 800;
const TICK_MS = 5;
/** How long the last output may take, since nobody may be reading it. */
const LAST_OUTPUT_MS = 50;

class Supervisor {
  private readonly words = new Int32Array(new SharedArrayBuffer(WORD_COUNT * Int32Array.BYTES_PER_ELEMENT));
  private readonly channel = new MessageChannel();
  private readonly files = new Map<string, FileState>();
  /** The latest object for `--json`. It is printed last, so that an error can still take the place of a result. */
  private json: readonly Uint8Array[] = [];
  private lostOutput?: { readonly code?: string; readonly message: string };
  private isSignalled = false;

  constructor(private readonly args: readonly string[]) {}

  async run(): Promise<number> {
    for (const signal of SIGNALS) process.on(signal, () => this.interrupt(signal));
    let status = await this.runCommand().catch((thrown) => this.fail(thrown));
    this.settle();
    await this.printJson();
    // A reader such as `head` may leave early. Any other loss of results is an error.
    if (this.lostOutput && this.lostOutput.code !== "EPIPE")
      status = (await import("../failure.js")).reportLostOutput(this.lostOutput);
    return status;
  }

  private runCommand(): Promise<number> {
    const { args, words, channel } = this;
    const streams = [process.stdout, process.stderr];
    for (const [at, stream] of streams.entries()) {
      const measure = (): unknown => Atomics.store(words, Word.Columns + at, stream.columns ?? 0);
      stream.on("resize", measure).on("error", () => {});
      measure();
    }
    const workerData: ThreadData = {
      args,
      words,
      port: channel.port2,
      areTerminals: streams.map(({ isTTY }) => isTTY),
    };
    return new Promise((resolve, reject) => {
      new Worker(new URL("./command.js", import.meta.url), { workerData, transferList: [channel.port2] })
        .on("error", reject)
        .on("exit", resolve);
    });
  }

  /** Reports what has ended the command's thread. */
  private async fail(thrown: unknown): Promise<number> {
    this.receive();
    (await import("./link.js")).connect(this.words, (message) => this.accept(message));
    return (await import("../failure.js")).reportFailure(thrown, this.args);
  }

  private receive(): void {
    const { port1 } = this.channel;
    for (let next = receiveMessageOnPort(port1); next; next = receiveMessageOnPort(port1)) this.accept(next.message);
  }

  private accept(message: Message): void {
    if (message.kind === "file") this.files.set(message.path, message.state);
    else if (message.kind === "json") this.json = message.chunks;
    else this.lostOutput = message;
  }

  /** Removes the temporary files, and returns those that are incomplete. */
  private settle(): string[] {
    this.receive();
    const files = [...this.files];
    this.files.clear();
    for (const [path, state] of files) {
      try {
        if (state === "temporary") rmSync(path, { force: true });
      } catch {
        // Its folder has become read-only, and there is nothing more to be done about it.
      }
    }
    return files.flatMap(([path, state]) => (state === "incomplete" ? [path] : []));
  }

  private async printJson(): Promise<void> {
    const chunks = this.json;
    this.json = [];
    for (const chunk of chunks) {
      const error = await new Promise<Error | null | undefined>((resolve) => process.stdout.write(chunk, resolve));
      if (!error) continue;
      this.lostOutput = error;
      return;
    }
  }

  /** One Ctrl-C can arrive twice, from the terminal and again from a parent such as `npm start` that passes it on. */
  private interrupt(signal: NodeJS.Signals): void {
    if (this.isSignalled) return;
    this.isSignalled = true;
    const { words } = this;
    const start = performance.now();
    const tick = (): void => {
      const elapsed = Math.max(1, Math.round(performance.now() - start));
      Atomics.store(words, Word.Clock, elapsed);
      if (Atomics.load(words, Word.Catches) === 1 && elapsed < GRACE_MS) setTimeout(tick, TICK_MS).unref();
      else void this.end(signal);
    };
    tick();
  }

  /** Only the signal itself ends a process whose threads may be anywhere: `process.exit` would wait for them. */
  private async end(signal: NodeJS.Signals): Promise<void> {
    const { words } = this;
    Atomics.store(words, Word.Ending, 1);
    while (Atomics.load(words, Word.Busy) === 1) Atomics.wait(words, Word.Busy, 1);
    const remarks = this.settle().map((path) => `anet: interrupted before ${JSON.stringify(path)} was complete\n`);
    // The line may hold a progress bar.
    const text = (process.stderr.isTTY ? "\r\x1b[K" : "") + remarks.join("");
    await Promise.race([
      Promise.all([new Promise((resolve) => write(2, text, resolve)), this.printJson()]),
      new Promise((resolve) => setTimeout(resolve, LAST_OUTPUT_MS)),
    ]);
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
    // The first process of a container is not ended by a signal that it does not handle.
    process.exit(130);
  }
}

process.exitCode = await new Supervisor(process.argv.slice(2)).run();
