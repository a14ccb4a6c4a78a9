import { AnetError, engineLimit, plainError, resolved } from "../diagnostics/diagnostic.js";
import { outOfMemory } from "../diagnostics/memory.js";
import "../diagnostics/node-heap.js";
import { fileErrorReason } from "../project/disk.js";
import { DiagnosticLog, EXIT, printJson } from "./terminal.js";

/** Says what has stopped a command, on whichever thread, and returns the exit status. */
export function reportFailure(thrown: unknown, args: readonly string[], log = new DiagnosticLog(false)): number {
  const isHeapFull = (thrown as NodeJS.ErrnoException | undefined)?.code === "ERR_WORKER_OUT_OF_MEMORY";
  const error = resolved(isHeapFull ? outOfMemory(`\`anet ${args[0]}\``) : engineLimit(thrown), []);
  if (!(error instanceof AnetError)) {
    // Node's own status for this would be 1, which says that the design failed.
    console.error("anet: internal error, which is no fault of the design:", error);
    return EXIT.ownFault;
  }
  log.add(error.diagnostics);
  if (args.includes("--json")) printJson({ status: "error", diagnostics: log.all });
  return EXIT.badInput;
}

export function reportLostOutput(error: unknown): number {
  return reportFailure(plainError("file", `cannot write to standard output: ${fileErrorReason(error)}`), []);
}
