// The release's own sources, which must keep their results however the ones in this checkout are rewritten.
// They are packed into one gzipped JSON file, so that no search and replace reaches them.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { IS_RECORDING, PACKAGE, SUITE } from "./subject.js";

const ARCHIVE = join(SUITE, "expected", "sources.json.gz");

/** The sources of these files, and of all that they import by a relative path. */
function withImports(roots: string[], read: (path: string) => string) {
  const texts = new Map<string, string>();
  const paths = new Set(roots);
  for (const path of paths) {
    texts.set(path, read(path));
    for (const [, imported] of texts.get(path).matchAll(/^import "(\.[^"]*)"/gm))
      paths.add(posix.join(posix.dirname(path), imported));
  }
  return texts;
}

function freeze() {
  const within = (folder: string) => readdirSync(join(PACKAGE, folder)).map((name) => `${folder}/${name}`);
  const demos = within("designs")
    .flatMap((folder) => [`${folder}/demo.anet`, `${folder}/${posix.basename(folder)}.anet`])
    .filter((path) => existsSync(join(PACKAGE, path)));
  const roots = [...demos, ...["lib/cells/tests", "lib/cells/proofs", "test/conformance"].flatMap(within)];
  const texts = withImports(roots, (path) => readFileSync(join(PACKAGE, path), "utf8"));
  writeFileSync(ARCHIVE, gzipSync(JSON.stringify({ roots, texts: Object.fromEntries(texts) }), { level: 9 }));
}

if (IS_RECORDING && !existsSync(ARCHIVE)) freeze();
const { roots, texts } = JSON.parse(gunzipSync(readFileSync(ARCHIVE)).toString());

/** The frozen files with tests in a folder of the release. */
export function frozenIn(folder: string): string[] {
  return roots.filter((path) => path.startsWith(`${folder}/`));
}

/** Writes a frozen file and its imports below the present folder. */
export function thaw(file: string): string {
  for (const [path, text] of withImports([file], (each) => texts[each])) {
    mkdirSync(posix.dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  return file;
}
