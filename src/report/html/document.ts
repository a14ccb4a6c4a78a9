import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import type { CampaignData, RunData } from "../page-data.js";

/** The browser itself then refuses any request. */
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; worker-src blob:; img-src data:";

function escaped(text: string): string {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`).replace(/\p{Cc}/gu, " ");
}

/** Base64 has no `<`, so nothing from a user's file can end the element. */
function block(id: string, packed: Buffer): string {
  return `<script id="${id}" type="application/octet-stream">${packed.toString("base64")}</script>`;
}

/** The whole page. `assets` is the folder where the build has put the page's code. */
export function pageOf(assets: string, data: RunData | CampaignData, changes?: ArrayBuffer): string {
  const asset = (name: string): Buffer => readFileSync(join(assets, name));
  const hasEngine = data.kind === "run" && data.hasSchematics;
  return [
    "<!doctype html>",
    '<html lang="en">',
    '<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`,
    '<meta name="viewport" content="width=device-width">',
    '<link rel="icon" href="data:,">',
    `<title>${escaped(data.title)} – anet</title>`,
    `<!--\n${asset("NOTICE.txt")}-->`,
    `<style>${asset("page.css")}</style>`,
    '<div id="page"><p class="hint">Loading… This page needs JavaScript.</p></div>',
    block("data", gzipSync(JSON.stringify(data))),
    ...(changes ? [block("changes", gzipSync(changes, { level: 3 }))] : []),
    ...(hasEngine ? [block("elk", asset("elk-worker.js.gz"))] : []),
    `<script>${asset("main.js")}</script>`,
    "</html>\n",
  ].join("\n");
}
