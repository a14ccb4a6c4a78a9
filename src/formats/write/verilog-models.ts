// The modules that written Verilog instantiates. Verilog's own delays start at x, and leave the events of one instant in
// any order. These start at a given level, change nets only by non-blocking assignment, and read their inputs after `#0`,
// when zero-delay logic has settled. anet's own reader defines __ANET__, and sees the plain forms.

/** An inertial channel. `choose` leaves the delay of a change to `a` in `delay`. */
function inertialBody(prepare: string, choose: string, wakers: string): string {
  return `  reg shown = START, target = START, spoilt = 0;
  integer sent = 0, arrived = 0;
  time delay, due = 0;
  assign y = shown;
  always @(arrived) if (arrived == sent) {shown, spoilt} = {target, 1'b0};
  always begin
    #0;${prepare}
    if (a !== target && !spoilt) begin
      if (due == $time && delay != 0) shown = target;
      if (HAZARD && a === shown) {target, spoilt} = 2'bx1;
      else begin
        ${choose}
        target = a;
        sent = sent + 1;
        due = $time + delay;
        arrived <= #(delay) sent;
      end
    end
    @(${wakers} or spoilt);
  end`;
}

const delayOf = (rise: string, fall: string): string =>
  `a === 1'b1 ? ${rise} : a === 1'b0 ? ${fall} : ${rise} < ${fall} ? ${rise} : ${fall}`;

export const MODELS = {
  inertial: `(y, a);
  parameter RISE = 0, FALL = 0, START = 1'bx, HAZARD = 0;
  output y;
  input a;
\`ifdef __ANET__
  assign #(RISE, FALL) y = a;
\`else
${inertialBody("", `delay = ${delayOf("RISE", "FALL")};`, "a")}
\`endif`,

  paths: `(y, a, from, usable);
  // Of the usable paths whose input changed last, the fastest. Those marked in OTHERWISE have no input.
  parameter N = 1, RISES = 0, FALLS = 0, OTHERWISE = 0, FROM = 0, START = 1'bx, HAZARD = 0;
  output y;
  input a;
  input [N-1:0] from, usable;
  reg [N-1:0] seen = FROM;
  time changed [0:N-1];
  time rank, latest, rise, fall, each;
  integer i;
  initial for (i = 0; i < N; i = i + 1) changed[i] = 0;
${inertialBody(
  `
    for (i = 0; i < N; i = i + 1) if (from[i] !== seen[i]) changed[i] = $time;
    seen = from;`,
  `for (i = 0; i < N; i = i + 1) begin
          rise = RISES[64 * i +: 64];
          fall = FALLS[64 * i +: 64];
          each = ${delayOf("rise", "fall")};
          rank = !usable[i] ? 0 : OTHERWISE[i] ? 2 * $time + 1 : 2 * changed[i] + 2;
          if (i == 0 || rank > latest || rank == latest && each < delay) {latest, delay} = {rank, each};
        end`,
  "a or from",
)}`,

  transport: `(y, a);
  parameter RISE = 0, FALL = 0, START = 1'bx, SPACING = 1;
  output y;
  input a;
  reg y = START, target = START;
  time due, earliest = 0;
  always begin
    #0;
    if (a !== target) begin
      target = a;
      due = $time + (${delayOf("RISE", "FALL")});
      if (due < earliest) due = earliest;
      earliest = due + SPACING;
      y <= #(due - $time) a;
    end
    @(a);
  end`,

  dff: `(q, d, clk, set, reset, enable);
  // It samples the levels from before the instant of the edge.
  parameter ON_RISE = 1, ON_FALL = 0, TO = 1'b0, START = 1'bx, PINS = 5'bx;
  output q;
  input d, clk, set, reset, enable;
  reg q = START, level = PINS[3];
  reg [4:0] seen = PINS, earlier = PINS;
  time changed;
  always begin
    #0;
    if (changed !== $time) earlier = seen;
    changed = $time;
    seen = {d, clk, set, reset, enable};
    if (clk === ~level && level !== 1'bx && (clk ? ON_RISE : ON_FALL) && (set | reset) !== 1'b1)
      q = earlier[1] ? TO : earlier[2] ? 1'b1 : earlier[0] ? earlier[4] : q;
    if (^clk !== 1'bx) level = clk;
    q = reset ? TO : set ? 1'b1 : q;
    @(d or clk or set or reset or enable);
  end`,

  latch: `(q, d, enable, set, reset);
  parameter TO = 1'b0, START = 1'bx;
  output q;
  input d, enable, set, reset;
  reg q = START;
  always begin
    #0 q = reset ? TO : set ? 1'b1 : enable ? d : q;
    @(d or enable or set or reset);
  end`,

  mutex: `(g0, g1, r0, r1, shown0, shown1);
  // First come, first served; r0 wins a tie. A grant that has not shown yet is released at once.
  parameter RELEASE = 0;
  output g0, g1;
  input r0, r1, shown0, shown1;
  reg g0 = 0, g1 = 0, asks0 = 0, asks1 = 0;
  time since0 = 0, since1 = 0;
  integer released = 0, freed = 0;
  always begin
    #0;
    if (r0 === !asks0) {asks0, since0} = {r0, $time};
    if (r1 === !asks1) {asks1, since1} = {r1, $time};
    if (g0 && !asks0 || g1 && !asks1) begin
      released = released + 1;
      freed <= #((g0 ? shown0 : shown1) === 1'b0 ? 0 : RELEASE) released;
      {g0, g1} = 0;
    end else if (!g0 && !g1 && freed == released) begin
      g0 = asks0 && (!asks1 || since0 <= since1);
      g1 = asks1 && !g0;
    end
    @(r0 or r1 or freed);
  end`,

  clock: `(y, enable);
  parameter real PERIOD = 2.0, PHASE = 1.0, DUTY = 0.5;
  output y;
  input enable;
  reg y = 0;
  time edges = 0, due;
  real cycles = 0.0;
  always begin
    due = PHASE + (cycles + (edges[0] ? DUTY : 0.0)) * PERIOD;
    #(due - $time) y <= !edges[0] & enable;
    if (edges[0]) cycles = cycles + 1.0;
    edges = edges + 1;
  end`,
} as const;

export type ModelName = keyof typeof MODELS;
