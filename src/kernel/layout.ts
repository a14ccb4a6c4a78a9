// Every gate, and so every net, is one record of 32-bit words in a shared array. The kernel names a gate by the offset
// of its record, and calls that number `gate`; `gate >> RECORD_SHIFT` is its `row` in the netlist.

export const RECORD_SHIFT = 3;
export const RECORD_SIZE = 1 << RECORD_SHIFT;

/** The index of the gate's present table entry: the table's offset, two bits per pin, and lowest the net's own level. */
export const INPUTS = 0;
/** The table entry that the channel was last given. */
export const TARGET = 1;
/** The event on its way, or 0. */
export const PENDING = 2;
export const FLAGS = 3;
/**
 * Two words, for a fall and for a rise, of a plain channel: the delay, or minus the least delay where each
 * event draws its own. 0 sends the gate down the general path.
 */
export const DELAY = 4;
/**
 * The first edge to a delayed gate that reads the net, and the second. Most nets have no more, and one with fewer has
 * edges to a spare record instead. If there are more, the words are their `start` and `~end` in `Circuit.edges`.
 */
export const FIRST_EDGE = 6;
export const MORE_EDGES = 7;

/** An edge is the reading gate, with the number of its pin (from 1) in the bits that the record size leaves free. */
export const PIN_MASK = RECORD_SIZE - 1;
export const LEVEL_MASK = 3;
export const PINS_MASK = 0xffc;

// Flags

/** It counts towards `transitions`. */
export const NAMED = 1;
/** A process or a check counts or awaits its changes. */
export const WATCHED = 2;
/** Zero-delay logic reads it. */
export const FEEDS_LOGIC = 4;
/** What some fault shows depends on it. */
export const FEEDS_FAULT = 8;
/** A fault on it is due or active, so the driver's level is kept apart, in the bits at `DRIVEN_SHIFT`. */
export const FAULTED = 16;
export const SLOWED = 32;
/** It ignores its inputs until its pending event has arrived. */
export const LOCKED = 64;
/** Its level has changed while logic settles, and nothing else has been told yet. */
export const TENTATIVE = 128;
export const DRIVEN_SHIFT = 8;
/** It is the victim or an aggressor of a `crosstalk` fault. */
export const COUPLED = 1024;

/** The table entry of gates that no table describes. It equals no target, so every input change reaches them. */
export const NOT_TABULATED = 0x40;

// What an event does. One below `RECHECK` only delivers a level: that is in its lowest bits, and above them is the
// level that the channel had before.

export const FROM_SHIFT = 2;
/** Evaluate the gate again after the delivery. */
export const RECHECK = 16;
/** The same, forgetting the gate's target and its lock. */
export const RELEASE = 32;
export const CANCELLED = 64;
export const CELL_TIMER = 65;
export const PROCESS_WAKE = 66;
export const PROCESS_DEADLINE = 67;
export const FAULT_START = 68;
export const FAULT_END = 69;
/** Makes time 0 an instant, whether or not anything else is due then. */
export const START = 70;
/** The next changes of the stimulus are due. */
export const STIMULUS = 71;
/** An input of the specification has waited long enough. The subject is its signal. */
export const SPEC_TIMER = 72;
