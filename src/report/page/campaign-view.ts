import { formatTime, groupDigits } from "../../diagnostics/wording.js";
import type { CampaignData, MapCell } from "../page-data.js";
import { button, element, matcher, percent, searchBox } from "./dom.js";
import { ticksOf, xOf } from "./stretches.js";

const MEANINGS: Readonly<Record<string, string>> = {
  masked: "left no trace",
  delayed: "same outputs, other timing",
  latent: "same outputs, other state",
  wrong: "other outputs",
  metastable: "'m on an output",
  deadlock: "the circuit stopped",
  check: "a check failed",
};

function command({ replay }: CampaignData, inject: string): HTMLElement {
  const code = element("code", "command", `${replay} `, element("b", "inject", inject));
  code.title = "Click to select";
  return code;
}

function swatch(name: string): HTMLElement {
  return element("span", `swatch class-${name}`);
}

function classTable(data: CampaignData): HTMLElement {
  const total = Math.max(
    1,
    data.classes.reduce((sum, { runs }) => sum + runs, 0),
  );
  const figure = (text: string): HTMLElement => element("td", "figure", text);
  const rows = data.classes.map(({ name, runs, interval, inject }) =>
    element(
      "tr",
      runs > 0 ? "" : "none",
      element("td", "", swatch(name), element("b", "", name), element("small", "meaning", MEANINGS[name] ?? "")),
      ...[groupDigits(runs), percent(runs / total), interval.map(percent).join(" to ")].map(figure),
      element("td", "", inject === undefined ? "" : command(data, inject)),
    ),
  );
  const titles = ["class", "runs", "share", "95% interval", "replay the first"];
  const head = element("tr", "", ...titles.map((title, at) => element("th", at % 4 > 0 ? "figure" : "", title)));
  return element("table", "classes", head, ...rows);
}

function axis({ from, columnWidth, columnCount }: CampaignData): HTMLElement {
  const view = { from, to: from + columnWidth * columnCount, width: 100 };
  const ticks = ticksOf(view, 8)
    .filter((tick) => xOf(view, tick) < 97)
    .map((tick) => {
      const label = element("span", "tick", formatTime(tick));
      label.style.left = `${xOf(view, tick)}%`;
      return label;
    });
  const [name, cells] = [element("span", "name", "net"), element("div", "cells", ...ticks)];
  return element("div", "line axis", name, cells, element("span", "figure", "failed"));
}

export function campaignView(data: CampaignData): HTMLElement {
  const { classes, from, columnWidth, columnCount } = data;
  const detail = element("div", "chosen-cell", element("p", "hint", "Click a cell for its runs and a replay command."));
  const cellOf = (net: string, { column, counts, inject, check }: MapCell): HTMLElement => {
    const gravest = classes[counts.findLastIndex((count) => count > 0)].name;
    const start = from + column * columnWidth;
    const [first, end] = [start, start + columnWidth].map(formatTime);
    const place = `${net}, struck ${columnWidth === 1 ? `at ${first}` : `from ${first} to before ${end}`}`;
    const found = classes.flatMap(({ name }, at) => (counts[at] > 0 ? [{ name, text: `${counts[at]} ${name}` }] : []));
    const choose = (): void => {
      map.querySelector(".chosen")?.classList.remove("chosen");
      cell.classList.add("chosen");
      const tallies = found.map(({ name, text }) => element("span", "tally", swatch(name), text));
      const failed = check === undefined ? "" : `failed check: ${check}`;
      detail.replaceChildren(element("p", "", element("b", "", place), ...tallies, failed), command(data, inject));
    };
    const cell = button(`cell class-${gravest}`, `${place}: ${found.map(({ text }) => text).join(", ")}`, choose);
    Object.assign(cell.style, { left: `${(100 * column) / columnCount}%`, width: `${100 / columnCount}%` });
    return cell;
  };
  const lines = data.rows.map(({ net, runs, failures, cells }) => {
    const name = element("span", "name", element("bdi", "", net));
    const strip = element("div", "cells", ...cells.map((cell) => cellOf(net, cell)));
    const share = element("span", "figure", percent(failures / runs));
    [name.title, share.title] = [net, `${groupDigits(failures)} of ${groupDigits(runs)}`];
    return { net, share: failures / runs, line: element("div", "line", name, strip, share) };
  });
  const map = element("div", "map");
  const ranking = Object.assign(element("input"), { type: "checkbox" });
  const update = (): void => {
    const matches = matcher(search.value);
    const shown = lines.filter(({ net }) => matches(net));
    if (ranking.checked) shown.sort((a, b) => b.share - a.share);
    map.replaceChildren(axis(data), ...shown.map(({ line }) => line));
  };
  const search = searchBox("Search nets", update);
  ranking.addEventListener("change", update);
  update();
  const bar = element(
    "div",
    "bar",
    element("h2", "", "Outcome by net and time of the fault"),
    search,
    element("label", "", ranking, " most vulnerable first"),
    element("span", "range", "A cell shows its gravest run; a blank one had none."),
  );
  return element("main", "campaign", element("div", "scroll", classTable(data), bar, map), detail);
}
