// A test bench that is nearly all processes: pairs of a source and a sink pass words over a four-phase channel of a
// few gates, and a scoreboard checks each word. Both forms report `probe`, a checksum of all that the sinks took.

export function processes({ pairs, ps }) {
  const anet = `module Pair #(ID = 0) {
  wire req, ack, data[8];
  wire reqOut = req after 20ps;
  wire dataOut[8] = data after 10ps;
  var sent = [];
  var checksum = 0;
  process {
    var state = ID + 1;
    loop {
      state = (state * 75 + 74) % 65537;
      push(sent, state % 256);
      data <= state % 256;
      wait (10 + ID) * 1ps;
      req <= 1;
      wait until ack;
      req <= 0;
      wait until !ack;
    }
  }
  process {
    loop {
      wait until reqOut;
      assert dataOut == pop(sent), "data";
      checksum = (checksum * 31 + dataOut) % 65521;
      ack <= 1 after 15ps;
      wait until !reqOut;
      ack <= 0 after 15ps;
    }
  }
}

test "processes" {
  for i in 0..${pairs} { pair: Pair#(ID = i)(); }
  run { wait ${ps}.5ps; report probe = sum([for i in 0..${pairs}: pair[i].checksum]); }
}
`;
  const indices = Array.from({ length: pairs }, (_, id) => id);
  const verilog = () => `\`timescale 1ps/1fs
module pair #(parameter ID = 0);
  reg req = 0, ack = 0; reg [7:0] data = 0; wire reqOut; wire [7:0] dataOut;
  buf #20 (reqOut, req);
  buf #10 wires[7:0] (dataOut, data);
  reg [7:0] sent[0:3]; integer head = 0, tail = 0, checksum = 0, state = ID + 1;
  always begin
    state = (state * 75 + 74) % 65537;
    sent[tail % 4] = state % 256; tail = tail + 1;
    data <= state % 256;
    #(10 + ID) req <= 1;
    wait (ack) req <= 0;
    wait (!ack);
  end
  always begin
    wait (reqOut === 1);
    if (dataOut !== sent[head % 4]) $fatal(1, "data");
    head = head + 1;
    checksum = (checksum * 31 + dataOut) % 65521;
    ack <= #15 1;
    wait (!reqOut) ack <= #15 0;
  end
endmodule
module top;
${indices.map((id) => `  pair #(${id}) p${id}();`).join("\n")}
  initial begin #${ps}.5 $display("probe %0d", ${indices.map((id) => `p${id}.checksum`).join(" + ")}); $finish; end
endmodule
`;
  return { anet, verilog };
}
