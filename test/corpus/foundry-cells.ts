// Stand-ins for the cells whose libraries are not in the corpus.

const POWER = "VGND, VNB, VPB, VPWR";
const sky = (name: string, ports: string, body: string) =>
  `module sky130_fd_sc_hd__${name} (in ${POWER}, ${ports}) { ${body} }`;
export const CELLS = `
module BUF_X1 (in A, out Z) { Z = A; }
module BUF_X2 (in A, out Z) { Z = A; }
module INV_X1 (in A, out ZN) { ZN = !A; }
module AND2_X1 (in A1, A2, out ZN) { ZN = A1 & A2; }
module OR2_X1 (in A1, A2, out ZN) { ZN = A1 | A2; }
module NAND2_X1 (in A1, A2, out ZN) { ZN = !(A1 & A2); }
module NOR2_X1 (in A1, A2, out ZN) { ZN = !(A1 | A2); }
module OAI21_X1 (in A, B1, B2, out ZN) { ZN = !(A & (B1 | B2)); }
module MUX2_X1 (in A, B, S, out Z) { Z = S ? B : A; }
module DFF_X1 (in D, CK, out Q, QN) { Q = dff(D, CK); QN = !Q; }
${sky("conb_1", "out HI, LO", "HI = 1; LO = 0;")}
${sky("inv_2", "A, out Y", "Y = !A;")}
${sky("inv_8", "A, out Y", "Y = !A;")}
${sky("nand2_2", "A, B, out Y", "Y = !(A & B);")}
${sky("nor2_2", "A, B, out Y", "Y = !(A | B);")}
${sky("mux2_2", "A0, A1, S, out X", "X = S ? A1 : A0;")}
${sky("dfbbp_1", "D, CLK, RESET_B, SET_B, out Q, Q_N", "Q = dff(D, CLK, reset = !RESET_B, set = !SET_B); Q_N = !Q;")}
module AND2X1 (in IN1, IN2, out Q) { Q = IN1 & IN2; }
module AND3X1 (in IN1, IN2, IN3, out Q) { Q = IN1 & IN2 & IN3; }
module AND4X1 (in IN1, IN2, IN3, IN4, out Q) { Q = IN1 & IN2 & IN3 & IN4; }
module AOI21X1 (in IN1, IN2, IN3, out QN) { QN = !(IN1 & IN2 | IN3); }
module NOR2X0 (in IN1, IN2, out QN) { QN = !(IN1 | IN2); }
module NOR3X0 (in IN1, IN2, IN3, out QN) { QN = !(IN1 | IN2 | IN3); }
module DFFX1 (in D, CLK, out Q, QN) { Q = dff(D, CLK) after 20ps; QN = !Q; }
module Module (in in[2], out out[2]) { out = ~in after 5ps; }
`;
