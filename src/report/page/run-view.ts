import { element } from "./dom.js";
import { causePanel, eventPanel, hierarchyPanel, windowPanel } from "./panels.js";
import type { Run } from "./run.js";
import { Schematic } from "./schematic.js";
import { State } from "./state.js";
import { toolbar, Waves } from "./waves.js";

/** A grip that sets the height of the panel below it. */
function divider(below: HTMLElement): HTMLElement {
  const grip = element("div", "divider");
  grip.addEventListener("pointerdown", ({ pointerId }) => grip.setPointerCapture(pointerId));
  grip.addEventListener("pointermove", ({ pointerId, clientY }) => {
    if (grip.hasPointerCapture(pointerId)) below.style.height = `${innerHeight - clientY}px`;
  });
  return grip;
}

export function runView(run: Run): HTMLElement {
  const state = new State(run);
  const schematic = new Schematic(state).root;
  const { windows, marks } = run.data;
  const lists = [
    ...(windows ? [windowPanel(state)] : []),
    ...(marks.length > 0 || !windows ? [eventPanel(state)] : []),
  ];
  return element(
    "main",
    "run",
    hierarchyPanel(state),
    element("div", "middle", toolbar(state), new Waves(state).root, divider(schematic), schematic),
    element("aside", "", ...lists, causePanel(state)),
  );
}
