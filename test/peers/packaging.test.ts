import { execFile } from "node:child_process";
import { cpSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { ROOT, scratchFolder } from "../support.js";

/** Three levels of 20 ps C-elements join eight bits. */
const DESIGN = `import "std/gates";
test "joins" {
  wire x[8], done;
  tree: CompletionTree#(N = 8, D = 20ps)(x, done);
  run { x <= 0xff; wait until done; }
}`;

const PROGRAM = `import { elaborate, load, type Result, type Signal, simulate } from "anet-sim";
const simulation = simulate(elaborate(load("design.anet")));
const result: Result = simulation.run();
const done: Signal = simulation.signal("done");
console.log(result.status, done.trace[0].time);
// @ts-expect-error: the types are real ones, which know the modes.
export const misuse = () => simulate(elaborate(load("design.anet")), { delays: "fast" });
`;

/** As in a user's shell: without what `npm run` tells its scripts about this checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|GIT_)/.test(name)),
);

async function run(cwd: string, command: string, ...args: string[]) {
  try {
    return (await promisify(execFile)(command, args, { cwd, env })).stdout;
  } catch (thrown) {
    throw new Error(`${thrown.message}${thrown.stdout}`);
  }
}

/** The checkout as a clone would have it: nothing installed and nothing built. */
function copyOfCheckout() {
  const copy = scratchFolder();
  const filter = (path: string) => ![".git", "node_modules", "dist"].includes(relative(ROOT, path));
  cpSync(ROOT, copy, { recursive: true, filter });
  return copy;
}

async function expectToWork(specifier: string) {
  const user = scratchFolder({ "package.json": '{ "type": "module" }', "design.anet": DESIGN, "main.ts": PROGRAM });
  await run(user, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", specifier);

  const anet = join(user, "node_modules", ".bin", "anet");
  const result = JSON.parse(await run(user, anet, "sim", "design.anet", "--json"));
  expect(result).toMatchObject({ status: "pass", endTime: 60_000 });

  const tsc = join(ROOT, "node_modules", "typescript", "bin", "tsc");
  await run(user, process.execPath, tsc, "--strict", "--module", "nodenext", "--target", "es2023", "main.ts");
  expect(await run(user, process.execPath, "main.js")).toBe("pass 60000\n");
  expect(readdirSync(join(user, "node_modules", "anet-sim", "dist"))).toContain("worker.js");
}

test("installed from `npm pack`, the command finds the library and the API has its types", async () => {
  const copy = copyOfCheckout();
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  const [{ filename }] = JSON.parse(await run(copy, "npm", "pack", "--json"));
  await expectToWork(join(copy, filename));
});

test("installed from a git URL, it builds itself and does the same", async () => {
  const copy = copyOfCheckout();
  const author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"];
  await run(copy, "git", "init", "--quiet");
  await run(copy, "git", "add", "--all");
  await run(copy, "git", ...author, "commit", "--quiet", "--message", "Copy the checkout");
  await expectToWork(`git+${pathToFileURL(copy)}`);
});

test("the lock file ties no package to a registry", () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8"));
  expect(Object.keys(packages).filter((name) => packages[name].resolved)).toEqual([]);
});
