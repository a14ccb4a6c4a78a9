import { createHash } from "node:crypto";
import {
  appendFileSync,
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readSync,
  renameSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { OUTCOME_CLASSES } from "../../analysis/campaign/outcome.js";
import type { Manifest, RunRange, RunRecord } from "../../analysis/campaign/record.js";
import type { Tally } from "../../analysis/campaign/tally.js";
import { plainError } from "../../diagnostics/diagnostic.js";
import { fileErrorReason } from "../../project/disk.js";
import { createTemporary, uninterrupted } from "../supervisor/link.js";
import type { Shard } from "./flags.js";
import { lockFolder } from "./lock.js";
import { remark } from "./report.js";

// docs/campaigns.md describes the format. Every later release must read what this one writes.

const VERSION = 1;
const SIGNATURE = "anet campaign journal";
const CHECKSUM_DIGITS = 8;
const CHUNK_BYTES = 1 << 16;
const NEWLINE = 10;
const SYNC_MS = 5000;

export interface Header extends Manifest {
  readonly shard: Shard;
  readonly range: RunRange;
}

/** Consecutive runs. */
export interface Entry {
  readonly first: number;
  readonly runs: readonly RunRecord[];
}

export function journalPath(folder: string): string {
  return join(folder, "journal");
}

function attempt<Result>(verb: string, path: string, operation: () => Result): Result {
  try {
    return operation();
  } catch (thrown) {
    if (!(thrown instanceof Error && "syscall" in thrown)) throw thrown;
    throw plainError("file", `cannot ${verb} ${path}: ${fileErrorReason(thrown)}`);
  }
}

function checksum(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, CHECKSUM_DIGITS);
}

function encode(value: Header | Entry): string {
  const json = JSON.stringify(value);
  return `${checksum(json)} ${json}\n`;
}

function decode<Value>(line = ""): Value | undefined {
  const json = line.slice(CHECKSUM_DIGITS + 1);
  try {
    return line.startsWith(`${checksum(json)} `) ? JSON.parse(json) : undefined;
  } catch {
    return undefined;
  }
}

/** The lines that are complete, from byte `start` on. A journal may be larger than memory. */
function* linesOf(path: string, start: number): Generator<{ text: string; start: number; end: number }, undefined> {
  const descriptor = attempt("read", path, () => openSync(path, "r"));
  try {
    let pieces: Buffer[] = [];
    for (let [position, lineStart] = [start, start]; ; ) {
      const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
      const chunk = buffer.subarray(
        0,
        attempt("read", path, () => readSync(descriptor, buffer, 0, CHUNK_BYTES, position)),
      );
      if (chunk.length === 0) return;
      let from = 0;
      for (let at = chunk.indexOf(NEWLINE); at >= 0; at = chunk.indexOf(NEWLINE, from)) {
        const text = Buffer.concat([...pieces, chunk.subarray(from, at)]).toString();
        yield { text, start: lineStart, end: position + at + 1 };
        [pieces, from, lineStart] = [[], at + 1, position + at + 1];
      }
      pieces.push(chunk.subarray(from));
      position += chunk.length;
    }
  } finally {
    closeSync(descriptor);
  }
}

export class JournalReader {
  readonly path: string;
  readonly header: Header;
  /** Where the last complete line that has been read ends. */
  end: number;

  constructor(readonly folder: string) {
    this.path = journalPath(folder);
    const [first, second] = linesOf(this.path, 0);
    const version = Number(new RegExp(`^${SIGNATURE} (\\d+)$`).exec(first?.text ?? "")?.[1]);
    if (!(version >= 1)) throw plainError("file", `${this.path} is not the journal of a campaign`);
    if (version > VERSION) {
      const message = `${this.path} has format version ${version}, and this anet reads up to ${VERSION}`;
      throw plainError("file", message, "use a newer release");
    }
    const header = decode<Header>(second?.text);
    if (!second || !header?.range) throw plainError("file", `the header of ${this.path} is damaged`);
    this.header = header;
    this.end = second.end;
  }

  private isSound(entry: Entry | undefined): entry is Entry {
    const { range, targets } = this.header;
    if (!Array.isArray(entry?.runs) || !(entry.first >= range[0] && entry.first + entry.runs.length <= range[1]))
      return false;
    return entry.runs.every(
      ({ class: name, faults }: RunRecord) =>
        OUTCOME_CLASSES.includes(name) && faults?.length > 0 && faults.every(({ target }) => target in targets),
    );
  }

  /** Each sound entry, with the byte at which it starts. A last line without its end was torn, and does not count. */
  *entries(): Generator<[entry: Entry, start: number]> {
    let line = 2;
    for (const { text, start, end } of linesOf(this.path, this.end)) {
      line++;
      this.end = end;
      const entry = decode<Entry>(text);
      if (this.isSound(entry)) yield [entry, start];
      else remark(`line ${line} of ${this.path} is damaged, so its runs count as not done`);
    }
  }

  entryAt(start: number): Entry {
    const [line] = linesOf(this.path, start);
    const entry = decode<Entry>(line?.text);
    if (!entry) throw plainError("file", `${this.path} changed while it was being read`);
    return entry;
  }
}

export class JournalWriter {
  private readonly path: string;
  private readonly descriptor: number;
  private syncedAt = performance.now();

  /** Starts a journal, or takes up the one that is there and counts its runs into `tally`. */
  constructor(folder: string, shard: Shard, tally: Tally) {
    const path = journalPath(folder);
    const header = { ...tally.manifest, shard, range: tally.range };
    this.path = path;
    this.descriptor = attempt("write", path, () => {
      mkdirSync(folder, { recursive: true });
      lockFolder(folder);
      if (existsSync(path)) truncateSync(path, resume(folder, header, tally));
      else {
        // A journal never exists without its whole header.
        createTemporary(`${path}.new`, () => writeFileSync(`${path}.new`, ""));
        writeFileSync(`${path}.new`, `${SIGNATURE} ${VERSION}\n${encode(header)}`, { flush: true });
        renameSync(`${path}.new`, path);
      }
      return openSync(path, "a");
    });
  }

  append(entry: Entry): void {
    attempt("write", this.path, () => uninterrupted(() => appendFileSync(this.descriptor, encode(entry))));
    if (performance.now() - this.syncedAt > SYNC_MS) this.sync();
  }

  sync(): void {
    attempt("write", this.path, () => fsyncSync(this.descriptor));
    this.syncedAt = performance.now();
  }
}

/** Returns how many bytes of the journal are whole lines. */
function resume(folder: string, wanted: Header, tally: Tally): number {
  const reader = new JournalReader(folder);
  const { id, shard } = reader.header;
  const hint = "give --out another folder";
  if (id !== wanted.id)
    throw plainError("usage", `${folder} has the journal of another design, or of other options`, hint);
  if (shard.join() !== wanted.shard.join())
    throw plainError("usage", `${folder} has the journal of shard ${shard.join("/")}`, hint);
  for (const [{ first, runs }] of reader.entries()) for (const [at, run] of runs.entries()) tally.add(first + at, run);
  return reader.end;
}
