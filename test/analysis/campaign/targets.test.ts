import { describe, expect, test } from "vitest";
import { Campaign, type CampaignOptions } from "../../../src/analysis/campaign/campaign.js";
import { injectionOf } from "../../../src/analysis/campaign/plan.js";
import { selectTargets, type TargetOptions } from "../../../src/analysis/campaign/targets.js";
import { elaborate, load, type Netlist, planCampaign, simulate } from "../../../src/index.js";
import { anet, diagnosticsOf, NS, netlistOf, PS, scratchFolder } from "../../support.js";
import { LIBERTY, MODELS } from "./cell-libraries.js";

function foreign(path: string, text: string, library?: string) {
  const name = library?.startsWith("library") ? "cells.lib" : "cells.v";
  const files = { [path]: text, ...(library && { [name]: library }) };
  return elaborate(load(path, { files, libraries: library ? [name] : [], gateDelay: 20 * PS }));
}

const verilog = (ports: string, body: string, library?: string) =>
  foreign("top.v", `module top (${ports}); ${body} endmodule`, library);

/** A `*` marks a net that stands for a stored bit, and parentheses a bit that no net shows. */
function targetsOf(netlist: Netlist, options: TargetOptions = {}) {
  return selectTargets(netlist, options)
    .targets.map(({ name, isWire, holdsState }) => (!isWire ? `(${name})` : holdsState ? `${name}*` : name))
    .sort();
}

function classesOf(netlist: Netlist, options: CampaignOptions) {
  const runs = planCampaign(netlist, options);
  return Array.from({ length: runs.runCount }, (_, run) => runs.run(run).class);
}

describe("what is struck", () => {
  test.each([LIBERTY, MODELS])("an inverter has one net, and every pulse on it shows", (library) => {
    const netlist = verilog("input a, output y", "INV g (.A(a), .Y(y), .VPWR(1'b1), .VGND(1'b0));", library);
    expect(targetsOf(netlist)).toEqual(["y"]);
    expect(new Set(classesOf(netlist, { until: 10 * NS, runs: 50 }))).toEqual(new Set(["wrong"]));
  });

  test("no constant is, but a net that switches once to its constant is", () => {
    const netlist = netlistOf(`module Both (in a, b, out y) { y = a & b after 10ps; }
      test "t" { wire high = 1, late = 0 after 5ps, reset = 0 after 1ns init 1, y; dut: Both(reset, 1, y); run 2ns; }`);
    expect(targetsOf(netlist)).toEqual(["dut.y", "reset"]);
  });

  test("a gate with a tied input is, and so is an inverter that feeds itself", () => {
    const supplies = ".VPWR(vdd), .VGND(1'b0)";
    const body = `supply1 vdd; INV a (.A(vdd), .Y(x), ${supplies}); INV b (.A(y), .Y(y), ${supplies}); TIE c (.Y(z), ${supplies});`;
    expect(targetsOf(verilog("output x, y, z", body, MODELS))).toEqual(["x", "y"]);
  });

  test("a supply is not, even where a gate drives it", () => {
    const body = "assign gated = ~sleep; INV g (.A(a), .Y(y), .VPWR(gated), .VGND(1'b0));";
    expect(targetsOf(verilog("input a, sleep, output y", body, LIBERTY))).toEqual(["y"]);
  });

  test("a signal that is only named like a supply is", () => {
    const netlist = verilog("input vdd_ok, VDD, output y", "assign y = ~vdd_ok;");
    expect(targetsOf(netlist, { targets: ["*"] })).toEqual(["vdd_ok", "y"]);
  });

  test("logic in a connection is, under the name of the pin", () => {
    expect(targetsOf(verilog("input a, b, output y", "INV g (.A(a & b), .Y(y));", LIBERTY))).toEqual(["g.A", "y"]);
  });

  test("the wire that holds a sum is not", () => {
    const netlist = verilog("input [1:0] a, b, output y", "assign y = a + b == 2'd1;");
    expect(targetsOf(netlist)).toEqual(["y"]);
  });

  test("the nets of a block in a library are, though those of its cells are not", () => {
    const library = `module inv (input a, output y); wire inner; not (inner, a); buf #1 (y, inner); endmodule
      module pair (input a, output y); wire between; inv u (a, between); inv v (between, y); endmodule`;
    expect(targetsOf(verilog("input a, output y", "pair p (a, y);", library))).toEqual(["p.between", "y"]);
  });

  test("no fork inside a cell is", () => {
    const library = `module inv (input a, output y); not (y, a); endmodule
      \`celldefine
      module twice (input a, output y, z); inv u (a, y); inv v (a, z); endmodule`;
    expect(targetsOf(verilog("input a, output y, z", "twice t (a, y, z);", library), { branches: true })).toEqual([
      "y",
      "z",
    ]);
  });

  test("a module whose paths SDF times is a cell", () => {
    const files = {
      "top.v": `module buffer (input a, output y); wire n; not (n, a); not (y, n); endmodule
        module top (input a, output y); buffer b (a, y); endmodule`,
      "top.sdf": '(DELAYFILE (CELL (CELLTYPE "buffer") (INSTANCE b) (DELAY (ABSOLUTE (IOPATH a y (1))))))',
    };
    expect(targetsOf(elaborate(load("top.v", { files })))).toEqual(["b.n", "y"]);
    expect(targetsOf(elaborate(load("top.v", { files, sdf: ["top.sdf"] })))).toEqual(["y"]);
  });

  test("the open output of one of Yosys's cells is not", () => {
    const body = "\\$_NOT_ g (.A(a), .Y(y)); \\$_NOT_ spare (.A(a), .Y());";
    expect(targetsOf(verilog("input a, output y", body))).toEqual(["y"]);
  });

  test("a cell's loop through its own pin is, with a fault on that pin too", () => {
    const files = { "top.v": "module top (output y); INV g (.A(y), .Y(y)); endmodule", "cells.lib": LIBERTY };
    const design = load("top.v", { files, libraries: ["cells.lib"], gateDelay: PS });
    expect(targetsOf(elaborate(design, { inject: ["stuck(g.A, 0, at = 1ns)"] }))).toEqual(["y"]);
  });

  test("a cell that is the top is the design", () => {
    const cell = "`celldefine\nmodule top (input a, output y); wire n; not #1 (n, a); not #1 (y, n); endmodule";
    expect(targetsOf(foreign("top.v", cell))).toEqual(["n", "y"]);
  });

  const EXCLUSIVE = "a & Vdd -> x+\n~a -> x-\nb -> y+\n~b -> y-\nmk_exclhi(x, y)";
  test("the nets that arbitrate between production rules are not", () => {
    expect(targetsOf(foreign("top.prs", EXCLUSIVE), { targets: ["*"] })).toEqual(["a", "b", "x*", "y*"]);
  });

  test("a net that a pattern names in full is, whatever it is", () => {
    const netlist = verilog("input a, output y", "INV g (.A(a), .Y(y));", LIBERTY);
    expect(targetsOf(netlist, { targets: ["g.VPWR"] })).toEqual(["g.VPWR"]);
    expect(targetsOf(netlist, { targets: ["g"] })).toEqual(["a", "y"]);
    expect(new Campaign(netlist, { targets: ["g.V*", "y"], until: NS }).idlePatterns).toEqual(["g.V*"]);
  });
});

describe("one stored bit is one target", () => {
  const FLOP = "DFFQN r (.CK(ck), .D(d), .Q(q), .QN(qn), .VPWR(1'b1), .VGND(1'b0));";
  const flop = (library: string) => verilog("input ck, d, output q, qn", FLOP, library);

  test.each([LIBERTY, MODELS])("whichever outputs show it", (library) => {
    expect(targetsOf(flop(library))).toEqual(["q*", "qn"]);
    expect(targetsOf(flop(library), { targets: ["qn"] })).toEqual(["qn*"]);
    expect(classesOf(flop(library), { faults: ["seu"], observe: ["qn"], until: NS, step: NS })).toEqual(["wrong"]);
  });

  test.each([LIBERTY, MODELS])("for setup and hold faults too", (library) => {
    const { plan } = new Campaign(flop(library), { faults: ["setup"], targets: ["*"], until: NS });
    expect(plan.runCount).toBe(2);
    expect(injectionOf(plan.strikesOf(0)[0])).toBe('setup("q", at = 0ps, direction = "fall")');
  });

  test("a bit that no output shows takes upsets alone", () => {
    const library = `library (l) { cell (MS) { pin (D, CK) { direction : input; }
      latch (M, MN) { enable : "!CK"; data_in : D; } latch (S, SN) { enable : CK; data_in : M; }
      pin (G) { direction : output; function : "S & CK"; } } }`;
    const netlist = verilog("input ck, d, output g", "MS r (.CK(ck), .D(d), .G(g));", library);
    expect(targetsOf(netlist)).toEqual(["(r.M)", "g*"]);
    const struck = (faults: CampaignOptions["faults"]) => new Campaign(netlist, { faults, until: NS }).targets.length;
    expect([struck(["set"]), struck(["seu"])]).toEqual([1, 2]);
  });

  test("a bus that floats is none, unless it is named in full", () => {
    const library = `library (l) { cell (TBUF) { pin (A, E) { direction : input; }
      pin (Z) { direction : output; function : A; three_state : "!E"; } } }`;
    const cells = verilog(
      "input a, e, output y",
      "TBUF t (.A(a), .E(e), .Z(y)); TBUF u (.A(e), .E(a), .Z(y));",
      library,
    );
    const gates = verilog("input a, e, output y", "bufif1 (y, a, e);");
    expect([cells, gates].map((netlist) => targetsOf(netlist))).toEqual([["y"], ["y"]]);
    expect(targetsOf(cells, { targets: ["y"] })).toEqual(["y*"]);
  });

  test("behind a delay to a port, a fault still reaches all readers, and has the design's name", () => {
    const files = {
      "cells.lib": LIBERTY,
      "top.v": "module top (input ck, output q, y); DFF r (.D(q), .CK(ck), .Q(q)); INV g (.A(q), .Y(y)); endmodule",
      "top.sdf": '(DELAYFILE (CELL (CELLTYPE "top") (INSTANCE) (DELAY (ABSOLUTE (INTERCONNECT r.Q q (0.006))))))',
      "t.anet": 'import "./top.v"; test "t" { wire first, second; dut: top(0, first, second); run 1ns; }',
    };
    const design = load("t.anet", { files, libraries: ["cells.lib"], sdf: ["top.sdf"], gateDelay: 20 * PS });
    const netlist = elaborate(design);
    expect(targetsOf(netlist)).toEqual(["dut.q*", "dut.y"]);
    expect(targetsOf(netlist, { exclude: ["dut.q"] })).toEqual(["dut.y"]);
    const runs = planCampaign(netlist, { faults: ["stuck"], targets: ["dut.q"], observe: ["dut.y"] });
    expect([runs.run(0).class, runs.run(1).class]).toEqual(["masked", "wrong"]);
    for (const inject of [runs.faultsOf(1), ["seu(dut.q)"]]) {
      const replay = simulate(elaborate(design, { inject }));
      replay.run();
      expect(replay.signal("second").trace).toEqual([{ time: 20 * PS, level: 0 }]);
    }
  });

  test("an output that depends on two bits stands for neither", () => {
    const library = `library (l) { cell (TWO) { pin (D, CK) { direction : input; }
      ff (A, AN) { clocked_on : CK; next_state : D; } ff (B, BN) { clocked_on : "!CK"; next_state : D; }
      pin (Y) { direction : output; function : "A & B"; } } }`;
    const netlist = verilog("input ck, d, output y", "TWO r (.CK(ck), .D(d), .Y(y));", library);
    expect(targetsOf(netlist)).toEqual(["(r.A)", "(r.B)", "y"]);
  });

  test("it goes by the output that shows it plainly", () => {
    const library = `library (l) { cell (SCAN) { pin (D, CK, E) { direction : input; }
      ff (IQ, IQN) { clocked_on : CK; next_state : D; } pin (SO) { direction : output; function : "IQ & E"; }
      pin (Q, R) { direction : output; function : "IQ"; } } }`;
    const netlist = verilog("input ck, d, output so, q", "SCAN r (.CK(ck), .D(d), .E(d), .SO(so), .Q(q));", library);
    expect(targetsOf(netlist)).toEqual(["q*", "so"]);
  });

  const BOTH_EDGES = `primitive both (q, d, c); output q; reg q; input d, c;
      table 0 (01) : ? : 0; 1 (01) : ? : 1; 0 (10) : ? : 0; 1 (10) : ? : 1; * ? : ? : -; endtable endprimitive
    module top (input d, c, output q); both #0.02 (q, d, c); endmodule`;
  test("also where a reader keeps it as the parity of two", () => {
    expect(targetsOf(foreign("top.v", BOTH_EDGES))).toEqual(["q*"]);
  });

  test("and then the parts are no state of their own", () => {
    const files = {
      "top.v": BOTH_EDGES.replace("top (input d, c, output q);", "top (input d, c);").replace(
        "both #",
        "wire q; both #",
      ),
      "t.anet": 'import "./top.v"; test "t" { wire c = clock(1ns, phase = 100ps); dut: top(0, c); run 3ns; }',
    };
    const netlist = elaborate(load("t.anet", { files }));
    const options = { faults: ["seu"], observe: ["c"], to: 2 * NS, step: 250 * PS } as const;
    expect(new Set(classesOf(netlist, options))).toEqual(new Set(["masked"]));
  });
});

const CHAIN = `module Inv (in a, out y) { y = !a after 10ps; }
  module Chain (in a, out y) { wire first, second, spare; u: Inv(a, first); v: Inv(first, second); w: Inv(second, y); x: Inv(first, spare); }`;

describe("a net's name", () => {
  test("is the outermost in the design under test", () => {
    const netlist = netlistOf(`${CHAIN} test "t" { wire a = 0, out_; dut: Chain(a, out_); run 1ns; }`);
    expect(targetsOf(netlist)).toEqual(["dut.first", "dut.second", "dut.spare", "dut.y"]);
  });

  test("is the test's, if the test wires instances together", () => {
    const netlist = netlistOf(
      `${CHAIN} test "t" { wire n, m; p: Inv(0, n); q: Inv(n, m); run { wait 1ns; assert !m; } }`,
    );
    expect(targetsOf(netlist)).toEqual(["m", "n"]);
    expect(new Campaign(netlist, {}).observed).toEqual(["m"]);
  });

  test("is never that of a port behind which it is only a branch", () => {
    const netlist = netlistOf(
      `${CHAIN} module Through (in a, out y) { y = a; }
      module Top (in a, out y) { u: Inv(a, _); t: Through(u.y, y); }`,
      { top: "Top" },
    );
    expect(targetsOf(netlist)).toEqual(["u.y"]);
  });

  test("a pattern observes no net of a cell's model", () => {
    const netlist = verilog("input a, output y", "NAND g (.A(a), .B(a), .Y(y), .VPWR(1'b1), .VGND(1'b0));", MODELS);
    const { observed } = new Campaign(netlist, { observe: ["*"], until: NS });
    expect(observed.filter((name) => name.includes("base"))).toEqual([]);
    expect(observed).toContain("y");
  });
});

test("an observed net that is never known draws a warning", () => {
  const folder = scratchFolder({ "top.v": "module top (input a, output y, z); assign y = ~a; endmodule" });
  const { stderr } = anet(["campaign", "top.v", "--until", "1ns", "--runs", "1"], folder);
  expect(stderr).toContain("the fault-free run leaves z at 'x");
});

describe("exclusion", () => {
  const netlist = () => netlistOf(CHAIN, { top: "Chain" });
  test.each([
    [[], "first second spare v.a x.a y"],
    [["spare", "y"], "first second v.a x.a"],
    [["s*"], "first v.a x.a y"],
    [["first"], "second spare y"],
    [["v.a"], "second spare y"],
    [["v"], "first spare x.a y"],
    [["x.*"], "first second v.a y"],
  ])("of %j leaves %s", (exclude, left) => {
    expect(targetsOf(netlist(), { exclude, branches: true }).join(" ")).toBe(left);
  });

  test("outweighs the targets", () => {
    expect(targetsOf(netlist(), { targets: ["first", "second"], exclude: ["first"] })).toEqual(["second"]);
  });

  test("of a stored bit's net spares the bit, and of its other output does not", () => {
    const flop = verilog("input ck, d, output q, qn", "DFFQN r (.CK(ck), .D(d), .Q(q), .QN(qn));", LIBERTY);
    expect(targetsOf(flop, { exclude: ["q"] })).toEqual(["qn"]);
    expect(targetsOf(flop, { exclude: ["qn"] })).toEqual(["q*"]);
  });

  test("must match a net, and leave one", () => {
    const refused = (exclude: string[]) => diagnosticsOf(() => planCampaign(netlist(), { exclude, until: NS }));
    expect(refused(["frist"])).toMatchObject([{ code: "unknown-name" }]);
    expect(refused(["*"])).toMatchObject([{ code: "usage" }]);
  });

  test("is a flag, and tells one journal from another", () => {
    const folder = scratchFolder({ "chain.anet": CHAIN });
    const args = ["campaign", "chain.anet", "--until", "1ns", "--fault", "stuck", "--out", "log", "--json"];
    const { nets } = JSON.parse(anet([...args, "--exclude", "s*", "--exclude", "u"], folder).stdout);
    expect(nets).toMatchObject([{ net: "y", runs: 2 }]);
    expect(anet(args, folder).status).toBe(2);
  });
});
