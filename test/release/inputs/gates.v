`timescale 1ps / 1ps
module gates (input a, b, ck, output [3:0] y, output [1:0] sum);
  reg q = 1;
  nand #(12, 15) g (y[0], a, b);
  assign #(20, 25) y[1] = a & b | y[1] & (a | b);
  always @(posedge ck) q <= a;
  assign #5 y[2] = q;
  XOR2 x (.A(a), .B(b), .Y(y[3]));
  assign #(8:10:12) sum = a + b;
endmodule

module XOR2 (input A, B, output Y);
  xor (Y, A, B);
  specify
    (A => Y) = (14, 16);
    (B => Y) = (22, 24);
  endspecify
endmodule
