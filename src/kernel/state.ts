/**
 * A part of the kernel that holds run state. All of it must be in `state`, as plain data and typed arrays, so that a
 * snapshot is a copy and nothing more.
 */
export interface Stateful {
  readonly state: object;
}

/** The fields are copied together, so that what several of them share stays shared. */
export function saveState({ state }: Stateful): object {
  return structuredClone(state);
}

/** Typed arrays are refilled where they can be, since other parts keep references to them. */
export function loadState({ state }: Stateful, saved: object): void {
  const fields = state as Record<string, unknown>;
  const others: Record<string, unknown> = {};
  for (const [field, value] of Object.entries(saved)) {
    const present = fields[field] as Int32Array;
    if (ArrayBuffer.isView(value) && present.length === (value as Int32Array).length) present.set(value as Int32Array);
    else others[field] = value;
  }
  Object.assign(state, structuredClone(others));
}
