import { chownSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { extname } from "node:path";
import { plainError } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../diagnostics/limits.js";
import { groupDigits, plural } from "../diagnostics/wording.js";
import { readBounded } from "../project/bounded-read.js";
import { EXTENSION, fileErrorReason } from "../project/disk.js";
import { formatStored } from "../project/format.js";
import { findSources, replaceFile, requireReplaceable } from "./files.js";
import { tolerating } from "./suite.js";
import { uninterrupted } from "./supervisor/link.js";
import { type DiagnosticLog, EXIT, printable, printJson, printLines } from "./terminal.js";

export interface FmtFlags {
  readonly check?: boolean;
  readonly json?: boolean;
}

function attempt<Result>(verb: string, path: string, operation: () => Result): Result {
  try {
    return operation();
  } catch (thrown) {
    throw plainError("file", `cannot ${verb} ${path}: ${fileErrorReason(thrown)}`);
  }
}

function readSource(path: string): Buffer {
  const stats = attempt("read", path, () => statSync(path));
  if (!stats.isFile()) throw plainError("file", `cannot format ${path}: it is not a plain file`);
  if (extname(path).toLowerCase() !== EXTENSION) {
    throw plainError("unsupported", `will not format ${path}: it is not an ${EXTENSION} file`);
  }
  const bytes = attempt("read", path, () => readBounded(path));
  if (!bytes) throw plainError("limit", `${path} has more than ${groupDigits(LIMITS.fileBytes)} bytes`);
  return bytes;
}

/** A rename would part a file from its other hard links, so such a file is overwritten, and put back if that fails. */
function overwrite(path: string, old: Buffer, bytes: Buffer): void {
  const put = (content: Buffer): void => {
    writeFileSync(path, content, { flag: "r+" });
    truncateSync(path, content.length);
  };
  try {
    put(bytes);
  } catch (thrown) {
    put(old);
    throw thrown;
  }
}

function store(path: string, old: Buffer, bytes: Buffer): void {
  requireReplaceable(path, []);
  const { nlink, uid, gid } = attempt("write", path, () => statSync(path));
  if (nlink > 1) {
    attempt("write", path, () => uninterrupted(() => overwrite(path, old, bytes)));
    return;
  }
  replaceFile(path, bytes, (draft) => {
    try {
      chownSync(draft, uid, gid);
    } catch {
      // Only a privileged user may give a file away.
    }
  });
}

export function fmt(paths: readonly string[], { check, json }: FmtFlags, log: DiagnosticLog): number {
  const files = findSources(paths);
  if (files.length === 0) throw plainError("file", `there is no ${EXTENSION} file in ${paths.join(", ")}`);
  const changed: string[] = [];
  let unchanged = 0;
  for (const path of files) {
    tolerating(
      (diagnostics) => log.add(diagnostics),
      () => {
        const old = readSource(path);
        const bytes = formatStored(path, old);
        if (bytes.equals(old)) {
          unchanged++;
          return;
        }
        if (!check) store(path, old, bytes);
        changed.push(path);
      },
    );
  }
  const refused = files.length - changed.length - unchanged;
  const status = refused > 0 ? "error" : check && changed.length > 0 ? "fail" : "pass";
  if (json) printJson({ status, changed, unchanged, diagnostics: log.all });
  else {
    const counts = `${plural(changed.length, "file")} ${check ? "would change" : "changed"}, ${unchanged} already formatted`;
    printLines([...changed.map(printable), refused > 0 ? `${counts}, ${refused} left alone` : counts]);
  }
  return { error: EXIT.badInput, fail: EXIT.failed, pass: EXIT.held }[status];
}
