// A join of library cells, and the same with a synchroniser behind it.
module stage (input a, input b, output y);
  wire both, low;
  C2 c (.A(a), .B(b), .Q(both));
  INV i1 (.A(both), .Y(low));
  INV i2 (.A(low), .Y(y));
endmodule

module crossing (input a, input b, input ck, output y, output reg second);
  reg first;
  stage s (.a(a), .b(b), .y(y));
  always @(posedge ck) first <= y;
  always @(posedge ck) second <= first;
endmodule
