import type { Channel } from "./channel.js";
import type { DriverOf } from "./circuit.js";
import type { Cell } from "./holders.js";
import { isClean } from "./levels.js";
import { leastDelay } from "./stream.js";
import type { Event, World } from "./world.js";

type State =
  | { is: "idle" | "releasing" | "contested" }
  /** `isFresh`: the request found the mutex idle, so that a close second one starts a contest. */
  | { is: "granted"; side: number; isFresh: boolean };

export class Mutex implements Cell {
  private state: State = { is: "idle" };
  private timer?: Event;
  private readonly tau: number;
  /** When each request rose; undefined while it is low. */
  private readonly askedAt: (number | undefined)[] = [undefined, undefined];

  constructor(
    private readonly world: World,
    private readonly driver: DriverOf<"mutex">,
    private readonly grants: Channel[],
  ) {
    for (const { stream } of grants) stream.window = driver.window ?? leastDelay(driver.delay) / 2;
    this.tau = driver.tau ?? leastDelay(driver.delay) / 4;
  }

  private become(state: State, timeout?: { time: number; happen: () => void }) {
    this.world.cancel(this.timer);
    this.state = state;
    this.timer = timeout && this.world.schedule(timeout.time, timeout.happen);
  }

  private contest(first: number, since: number) {
    const { world, grants } = this;
    const { duration, asIdeal } = grants[0].stream.race(this.tau, world.now - since);
    const side = asIdeal ? first : 1 - first;
    world.observed.metastable++;
    grants[first].takeBackSince(since);
    const grantAt = since + duration + grants[side].delayTo(1);
    const happen = () => {
      this.state = { is: "granted", side, isFresh: false };
      grants[side].reach(1, grantAt);
    };
    this.become({ is: "contested" }, { time: since + duration, happen });
  }

  private arbitrate() {
    const { now } = this.world;
    const { stream } = this.grants[0];
    const [a, b] = this.askedAt.map((time) => time ?? Infinity);
    if (Math.min(a, b) === Infinity) return;
    const side = a === b ? stream.coin() : Number(b < a);
    if (a === now && b === now && stream.window > 0) return this.contest(side, now);
    this.become({ is: "granted", side, isFresh: this.askedAt[side] === now });
    this.grants[side].feed(1);
  }

  evaluate() {
    const { world, askedAt, grants } = this;
    const wasAsking = askedAt.map((time) => time !== undefined);
    for (const [side, request] of this.driver.requests.entries()) {
      const level = world.read(request);
      if (isClean(level)) askedAt[side] = level ? (askedAt[side] ?? world.now) : undefined;
    }
    if (this.state.is === "contested" && askedAt.includes(undefined)) this.become({ is: "idle" });

    const { state } = this;
    if (state.is === "idle") return this.arbitrate();
    if (state.is !== "granted") return;
    const grant = grants[state.side];
    const since = askedAt[state.side];
    const rival = 1 - state.side;
    if (since === undefined) {
      grant.feed(0);
      const time = grant.pending?.event.time ?? world.now;
      this.become({ is: "releasing" }, { time, happen: () => this.become({ is: "idle" }) });
    } else if (askedAt[rival] !== undefined && !wasAsking[rival] && state.isFresh && grant.pending) {
      if (world.now - since < grant.stream.window / 2) this.contest(state.side, since);
    }
  }

  upsetGrant(side: number) {
    const held = this.state.is === "granted" && this.state.side === side;
    this.become(held ? { is: "idle" } : { is: "granted", side, isFresh: false });
    this.grants[1 - side].force(0);
    this.grants[side].force(held ? 0 : 1);
  }
}
