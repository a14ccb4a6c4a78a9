import { META } from "../../cells/level.js";
import { formatTime, groupDigits, plural } from "../../diagnostics/wording.js";
import type { Mark } from "../page-data.js";
import { button, element, percent, searchBox, sourceLine } from "./dom.js";
import { MARK_SIGNS } from "./painter.js";
import { CHANGE_WORDS, type State } from "./state.js";

const PAGE_OF_ITEMS = 100;
const FIRST_TWIGS = 12;

/** Appends items a hundred at a time, as a list may have a million. */
function appendPaged<Item>(
  list: HTMLElement,
  items: readonly Item[],
  render: (item: Item, at: number) => HTMLElement,
  from = 0,
): void {
  const end = from + PAGE_OF_ITEMS;
  list.append(...items.slice(from, end).map((item, at) => render(item, from + at)));
  if (end >= items.length) return;
  const showMore = (): void => {
    more.remove();
    appendPaged(list, items, render, end);
  };
  const more = button("more", "", showMore, `${groupDigits(items.length - end)} more…`);
  list.append(more);
}

export function hierarchyPanel(state: State): HTMLElement {
  const { run, children } = state;
  const tree = element("div", "scroll tree");
  const opened = new Set([0]);
  // At first, open from the top down as much as fits.
  let room = FIRST_TWIGS - children[0].length;
  for (const scope of opened) {
    for (const child of children[scope]) {
      room -= children[child].length;
      if (room >= 0) opened.add(child);
    }
  }
  const branch = (scope: number): HTMLElement => {
    const { name, module } = run.data.scopes[scope];
    const inside = element("div", "inside");
    const fill = (): void => {
      opener.textContent = children[scope].length === 0 ? "" : opened.has(scope) ? "▾" : "▸";
      inside.replaceChildren();
      if (opened.has(scope)) appendPaged(inside, children[scope], branch);
    };
    const opener = button("opener", "Open or close", () => {
      if (!opened.delete(scope)) opened.add(scope);
      fill();
    });
    opener.disabled = children[scope].length === 0;
    fill();
    const label = button("instance", `${name}: ${module}`, () => state.chooseScope(scope), name);
    if (scope > 0) label.append(element("small", "", module));
    return element("div", "", element("div", scope === state.scope ? "twig chosen" : "twig", opener, label), inside);
  };
  const search = searchBox("Search nets", (text) => state.find(text));
  const update = (): void => {
    for (let scope = state.scope; scope >= 0; scope = run.data.scopes[scope].parent) opened.add(scope);
    search.value = state.search;
    tree.replaceChildren(branch(0));
  };
  state.on(["scope"], update);
  update();
  return element("nav", "", element("div", "bar", search), tree, legend(state));
}

function legend({ run }: State): HTMLElement {
  const entries = [
    ["meta", "'m, metastable"],
    ["unknown", "'x, unknown"],
    ["busy", "too dense: zoom in"],
    ...(run.data.lanes.some(({ kind }) => kind === "dual-rail") ? [["partial", "incomplete word"]] : []),
    ...(run.data.windows ? [["window", "a strike here is fatal"]] : []),
  ];
  return element(
    "div",
    "legend",
    ...entries.map(([look, text]) => element("div", "", element("span", `swatch ${look}`), text)),
    element("p", "", "Drag to pan, Ctrl-wheel to zoom, ← → from edge to edge."),
  );
}

export function causePanel(state: State): HTMLElement {
  const { run } = state;
  const list = element("div", "scroll");
  const trace = button(
    "tool trace",
    "Bring up a row for each net of the chain",
    () => state.traceChain(),
    "Show as rows",
  );
  const step = (change: number, cause: number | undefined): HTMLElement => {
    const { name } = run.data.nets[run.netOf(change)];
    const { remark, line } = run.noteOf(change);
    const time = run.times[change];
    const delay = cause === undefined ? "" : `+${formatTime(time - run.times[cause])}`;
    const what = element("span", "what", element("b", "", name), ` ${CHANGE_WORDS[run.levelOf(change)]}`);
    const when = element("span", "when", formatTime(time), element("small", "", delay));
    const said = [
      what,
      element("span", "first", when, element("span", "detail", remark)),
      sourceLine(run.data.lines[line]),
    ];
    const made = element(
      "div",
      `step level${run.levelOf(change)}`,
      button("item cause", "", () => state.setCursor(0, time), ...said),
    );
    const side = run.otherOf(change);
    if (side < 0) return made;
    const text = `${run.data.nets[run.netOf(side)].name} ${CHANGE_WORDS[run.levelOf(side)]} at ${formatTime(run.times[side])}`;
    made.append(button("more side", "Follow this input instead", () => state.chooseEdge(side), `also: ${text}`));
    return made;
  };
  const update = (): void => {
    const { chain } = state;
    trace.hidden = !chain;
    list.scrollTop = 0;
    if (!chain) {
      list.replaceChildren(element("p", "hint", "Click an edge to see what caused it."));
      return;
    }
    const { changes, origin } = chain;
    const steps = element("div", "steps");
    appendPaged(steps, changes, (change, at) => step(change, changes[at + 1]));
    const since = formatTime(run.times[changes[changes.length - 1]]);
    list.replaceChildren(
      element("p", "origin", `${plural(changes.length, "step")} back to ${origin}, at ${since}`),
      steps,
    );
  };
  state.on(["edge"], update);
  update();
  return element("section", "causes", element("div", "bar", element("h2", "", "Cause"), trace), list);
}

export function eventPanel(state: State): HTMLElement {
  const { run } = state;
  const { marks, lines, from, to } = run.data;
  const item = ({ kind, time, net, title, details, line }: Mark): HTMLElement => {
    const visit = (): void => {
      state.setCursor(0, time);
      if (net === undefined) return;
      const lane = state.laneOfNet(net);
      state.lane = state.pinned.get(lane.path) ?? lane;
      if (state.lane === lane) state.togglePin(lane);
      // A cell shows its 'm only after its delay.
      const [change, later] = [run.changeAt(net, time), run.changeAfter(net, time)];
      const showsLater = kind === "metastable" && later >= 0 && run.levelOf(later) === META;
      state.chooseEdge(showsLater ? later : run.times[change] === time ? change : -1);
    };
    const sign = element("span", `sign ${kind}`, MARK_SIGNS[kind]);
    const first = element(
      "span",
      "first",
      element("b", "what", sign, title),
      element("span", "when", formatTime(time)),
    );
    const made = button(`item ${kind}`, "", visit, first, ...details.map((text) => element("span", "detail", text)));
    if (line !== undefined) made.append(sourceLine(lines[line]));
    made.disabled = time < from || time > to;
    if (made.disabled) made.append(element("span", "detail", "(outside the part that this page holds)"));
    return made;
  };
  const list = element("div", "scroll");
  appendPaged(list, marks, item);
  if (marks.length === 0) list.append(element("p", "hint", "No failed checks, faults, hazards or metastability."));
  return element("section", "events", element("div", "bar", element("h2", "", "Events")), list);
}

export function windowPanel(state: State): HTMLElement {
  const { windows = [], nets } = state.run.data;
  const list = element("div", "scroll");
  const ranked = windows.toSorted((a, b) => b.share - a.share);
  appendPaged(list, ranked, ({ net, share, intervals }) => {
    const shown = intervals.slice(0, 3).map(([from, to]) => `${formatTime(from)}–${formatTime(to)}`);
    const rest = intervals.length > shown.length ? ` and ${intervals.length - shown.length} more` : "";
    const visit = (): void => {
      const lane = state.laneOfNet(net);
      if (!state.pinned.has(lane.path)) state.togglePin(lane);
      // Each click takes the cursors to the next window.
      const next = intervals.find(([from]) => from > state.cursors[0]) ?? intervals.at(0);
      if (!next) return;
      state.setCursor(1, next[1]);
      state.setCursor(0, next[0]);
    };
    const first = element(
      "span",
      "first",
      element("b", "what", nets[net].name),
      element("span", "when", percent(share)),
    );
    return button("item", "", visit, first, element("span", "detail", (shown.join(", ") || "never fatal") + rest));
  });
  return element("section", "windows", element("div", "bar", element("h2", "", "Fatal windows")), list);
}
