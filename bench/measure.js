import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

const GNU_TIME = "/usr/bin/time";
const hasGnuTime = spawnSync(GNU_TIME, ["-f", "%M", "true"]).status === 0;

/** Runs a command as a whole process. Peak memory needs GNU time, and is undefined without it. */
export function measureOnce([command, ...args], folder) {
  const report = join(folder, "peak.txt");
  const wrapped = hasGnuTime ? [GNU_TIME, ["-f", "%M", "-o", report, command, ...args]] : [command, args];
  const before = performance.now();
  const { status, stdout, stderr, error } = spawnSync(...wrapped, {
    cwd: folder,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  const seconds = (performance.now() - before) / 1000;
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} failed: ${error?.message ?? stderr + stdout}`);
  return { seconds, stdout, megabytes: hasGnuTime ? Number(readFileSync(report, "utf8")) / 1024 : undefined };
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The median time and greatest memory of each command. They take turns, so that a busy spell hits them alike. */
export function measureInTurns(commands, folder, runs) {
  const rounds = Array.from({ length: runs }, () => commands.map((command) => measureOnce(command, folder)));
  return commands.map((_, at) => {
    const samples = rounds.map((round) => round[at]);
    return {
      seconds: median(samples.map(({ seconds }) => seconds)),
      megabytes: hasGnuTime ? Math.max(...samples.map(({ megabytes }) => megabytes)) : undefined,
      stdout: samples[0].stdout,
    };
  });
}
