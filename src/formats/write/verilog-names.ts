import { UniqueNames } from "./flat.js";

/** Those of IEEE 1364-2005, and those of SystemVerilog and Icarus that a net is likely to be called. */
const KEYWORDS = new Set(
  `always and assign automatic begin buf bufif0 bufif1 case casex casez cell cmos config deassign default defparam design
  disable edge else end endcase endconfig endfunction endgenerate endmodule endprimitive endspecify endtable endtask event
  for force forever fork function generate genvar highz0 highz1 if ifnone incdir include initial inout input instance
  integer join large liblist library localparam macromodule medium module nand negedge nmos nor noshowcancelled not notif0
  notif1 or output parameter pmos posedge primitive pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent
  rcmos real realtime reg release repeat rnmos rpmos rtran rtranif0 rtranif1 scalared showcancelled signed small specify
  specparam strong0 strong1 supply0 supply1 table task time tran tranif0 tranif1 tri tri0 tri1 triand trior trireg unsigned
  use uwire vectored wait wand weak0 weak1 while wire wor xnor xor alias assert before bind bit bool break byte class const
  continue cover do enum expect final int interface let local logic new null packed priority program property ref return
  sequence soft static string strong struct this type union unique until var void weak wone wreal`.split(/\s+/),
);

/** The identifiers of one scope. */
export class Identifiers {
  private readonly names = new UniqueNames();

  /** Preprocessors look for macros, strings and comments even inside escaped identifiers. */
  take(wish: string): string {
    const name = this.names.take(wish.replace(/[^!-~]|["`\\*]|\/(?=\/)/gu, "_") || "_");
    return /^[A-Za-z_][\w$]*$/.test(name) && !KEYWORDS.has(name) ? name : `\\${name} `;
  }
}
