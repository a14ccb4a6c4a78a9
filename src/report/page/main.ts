import type { CampaignData, Heading, RunData } from "../page-data.js";
import { campaignView } from "./campaign-view.js";
import { element, unpack } from "./dom.js";
import { Run } from "./run.js";
import { runView } from "./run-view.js";

function header({ title, badge, facts, notices }: Heading): HTMLElement[] {
  return [
    element(
      "header",
      "",
      element("span", `badge badge-${badge.toLowerCase()}`, badge),
      element("h1", "", title),
      element("span", "facts", ...facts.map((fact) => element("span", "", fact))),
    ),
    ...notices.map((notice) => element("p", "notice", notice)),
  ];
}

async function show(root: HTMLElement): Promise<void> {
  const data: RunData | CampaignData = await unpack("data").json();
  const view =
    data.kind === "campaign" ? campaignView(data) : runView(new Run(data, await unpack("changes").arrayBuffer()));
  root.replaceChildren(...header(data), view);
}

const root = document.getElementById("page") as HTMLElement;
show(root).catch((thrown) => {
  root.replaceChildren(element("p", "notice", `This page could not be opened: ${thrown}`));
  throw thrown;
});
