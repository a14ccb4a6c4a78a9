// Where the command's thread starts. Node would hand its output to the main thread through a queue without bound, and
// knows of no terminal here, so the thread gets standard streams of its own before any command looks at them.

import { writeSync } from "node:fs";
import { Writable } from "node:stream";
import { workerData } from "node:worker_threads";
import { millisecondsInterrupted } from "../../diagnostics/interrupt.js";
import { connect, tell } from "./link.js";
import { type ThreadData, Word } from "./protocol.js";

const { args, words, port, areTerminals }: ThreadData = workerData;

/** After a signal, a reader that takes nothing is given up this soon, so that there is time to finish the files. */
const READER_MS = 400;
const PAUSES_MS = { first: 0.05, longest: 20 };

/** Waits for a slow reader. Returns false if it has given up. */
function writeAll(descriptor: number, bytes: Uint8Array): boolean {
  for (let written = 0, pause = PAUSES_MS.first; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
      pause = PAUSES_MS.first;
    } catch (thrown) {
      if ((thrown as NodeJS.ErrnoException).code !== "EAGAIN") throw thrown;
      if (millisecondsInterrupted() > READER_MS) return false;
      Atomics.wait(words, Word.Ending, 0, pause);
      pause = Math.min(2 * pause, PAUSES_MS.longest);
    }
  }
  return true;
}

function streamTo(descriptor: number, onError: (error: NodeJS.ErrnoException) => void): NodeJS.WritableStream {
  // A Windows console takes text, not bytes.
  const tty = areTerminals[descriptor - 1] ? process.getBuiltinModule("node:tty") : undefined;
  if (tty?.isatty(descriptor)) return new tty.WriteStream(descriptor).on("error", onError);
  let isOpen = true;
  return new Writable({
    write(bytes: Buffer, _, done) {
      try {
        if (isOpen) isOpen = writeAll(descriptor, bytes);
      } catch (thrown) {
        isOpen = false;
        onError(thrown as Error);
      }
      done();
    },
  });
}

connect(words, (message) =>
  port.postMessage(message, message.kind === "json" ? message.chunks.map(({ buffer }) => buffer as ArrayBuffer) : []),
);
const streams = {
  stdout: streamTo(1, ({ code, message }) => tell({ kind: "lost-output", code, message })),
  stderr: streamTo(2, () => {}),
};
for (const [at, [name, stream]] of Object.entries(streams).entries()) {
  Object.defineProperties(stream, {
    isTTY: { value: areTerminals[at] },
    columns: { get: () => Atomics.load(words, Word.Columns + at) || undefined },
  });
  // Each thread of a pool pipes its output here.
  Object.defineProperty(process, name, { value: stream.setMaxListeners(0) });
}

process.exitCode = await (await import("../main.js")).main(args);
