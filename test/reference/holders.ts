import type { Channel } from "./channel.js";
import type { Delay, DriverOf, Level, NetId, Rule, Storage } from "./circuit.js";
import { and, atLeast, choose, isClean, not, or, unclean } from "./levels.js";
import { boundsTo, leastDelay } from "./stream.js";
import type { World } from "./world.js";

/** What step 3 evaluates, in every round. */
export interface Cell {
  evaluate(isOverridden: boolean): void;
  upset?(): void;
}

/** `set` and `reset` are active high, and reset wins. */
export function withControls(level: Level, set: Level, reset: Level, { to }: Storage) {
  return choose(reset, to, choose(set, 1, level));
}

function fastest(rules: Rule[]) {
  const middle = ({ delay, to }: Rule) => boundsTo(delay, to)[0] + boundsTo(delay, to)[1];
  return rules.toSorted((a, b) => middle(a) - middle(b))[0]?.delay;
}

/** The delay of a rule net when no rule that is on sets it. */
export function ruleNetDelay(rules: Rule[]): Delay {
  const [down, up] = [0, 1].map((level) => fastest(rules.filter(({ to }) => to === level)));
  return { ...up, fall: down.fall };
}

/** `C`, `th` and rule nets, which keep their state on their own net. */
export class Holder implements Cell {
  private wasInterfering = false;
  /** The event that ends an 'm which the gate was left holding. */
  private resolution?: object;

  constructor(
    private readonly world: World,
    private readonly net: NetId,
    private readonly driver: DriverOf<"C" | "th" | "rules">,
    private readonly channel: Channel,
  ) {}

  private pull(rules: Rule[], level: Level) {
    return or(...rules.filter(({ to }) => to === level).map(({ guard }) => this.world.read(guard)));
  }

  private next(own: Level): Level {
    const { world, driver } = this;
    if (driver.kind === "rules") {
      const [up, down] = [this.pull(driver.rules, 1), this.pull(driver.rules, 0)];
      if (up === 1 && down === 1) return "x";
      if (up === 0 || down === 0) return choose(up, 1, choose(down, 0, own));
      return up === 1 || down === 1 ? unclean(up, down) : unclean(up, down, own);
    }
    const polarity = (level: Level) => (driver.inverted ? not(level) : level);
    const inputs = driver.of.map((input) => world.read(input));
    const [rises, keeps] =
      driver.kind === "C"
        ? [and(...inputs, world.read(driver.plus, 1)), or(...inputs, world.read(driver.minus))]
        : [atLeast(driver.k, inputs, driver.weights), or(...inputs)];
    const state = or(rises, and(polarity(own), keeps));
    return polarity(withControls(state, world.read(driver.set), world.read(driver.reset), driver));
  }

  evaluate(isOverridden: boolean) {
    const { world, driver, channel } = this;
    const own = world.levels[this.net];
    const level = this.next(own);
    let { delay } = channel;
    if (driver.kind === "rules") {
      const on = driver.rules.filter(({ guard }) => world.read(guard) === 1);
      const isInterfering = on.some(({ to }) => to === 1) && on.some(({ to }) => to === 0);
      if (isInterfering && !this.wasInterfering) world.observed.interference++;
      this.wasInterfering = isInterfering;
      delay = fastest(on.filter(({ to }) => to === level)) ?? delay;
    }

    const holdsMeta = own === "m" && this.next(0) === 0 && this.next(1) === 1;
    if (channel.pending && channel.pending === this.resolution) {
      if (holdsMeta) return;
      channel.takeBack();
    }
    channel.feed(level, delay);
    if (!holdsMeta || channel.pending || isOverridden) return;
    world.observed.metastable++;
    const tau = (driver.kind === "rules" ? undefined : driver.tau) ?? leastDelay(channel.delay) / 4;
    const resolvedAt = world.now + channel.stream.exponential(tau);
    channel.reach(channel.stream.coin(), resolvedAt);
    this.resolution = channel.pending;
  }

  upset() {
    if (isClean(this.channel.output)) this.channel.force(not(this.channel.output));
  }
}
