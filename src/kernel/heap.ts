/** A binary heap of events by time. */
export class EventHeap {
  readonly state = { times: new Float64Array(16), events: new Int32Array(16), size: 0 };

  /** Infinity if there is none. */
  get firstTime(): number {
    return this.state.size > 0 ? this.state.times[0] : Number.POSITIVE_INFINITY;
  }

  get firstEvent(): number {
    return this.state.events[0];
  }

  push(time: number, event: number): void {
    const { state } = this;
    if (state.size === state.times.length) {
      state.times = doubled(state.times);
      state.events = doubled(state.events);
    }
    const { times, events } = state;
    let hole = state.size++;
    for (let parent = (hole - 1) >> 1; hole > 0 && times[parent] > time; hole = parent, parent = (hole - 1) >> 1) {
      times[hole] = times[parent];
      events[hole] = events[parent];
    }
    times[hole] = time;
    events[hole] = event;
  }

  pop(): number {
    const { times, events } = this.state;
    const first = events[0];
    const size = --this.state.size;
    const time = times[size];
    let hole = 0;
    for (let child = 1; child < size; hole = child, child = 2 * hole + 1) {
      if (child + 1 < size && times[child + 1] < times[child]) child++;
      if (times[child] >= time) break;
      times[hole] = times[child];
      events[hole] = events[child];
    }
    times[hole] = time;
    events[hole] = events[size];
    return first;
  }

  /** Keeps only some events. Pushing them anew never writes ahead of the reading. */
  filter(keep: (event: number) => boolean): void {
    const { times, events, size } = this.state;
    this.state.size = 0;
    for (let at = 0; at < size; at++) if (keep(events[at])) this.push(times[at], events[at]);
  }
}

export function resized<Column extends Int32Array | Float64Array>(column: Column, length: number): Column {
  const longer = new (column.constructor as new (length: number) => Column)(length);
  longer.set(column);
  return longer;
}

export function doubled<Column extends Int32Array | Float64Array>(column: Column): Column {
  return resized(column, 2 * column.length);
}
