/** A dual-rail pipeline that passes a number of words to a checking sink: the subject of the campaign benchmark. */
export function pipeline({ stages, bits, words }) {
  return `import "std/gates";

bundle Rails { t[${bits}], f[${bits}], back ack }

module HalfBuffer (in l: Rails, out r: Rails) {
  r.t = C(l.t, !r.ack) after [15ps, 25ps];
  r.f = C(l.f, !r.ack) after [15ps, 25ps];
  wire valid[${bits}] = r.t | r.f after [8ps, 12ps];
  done: CompletionTree#(N = ${bits}, D = [15ps, 25ps])(valid, l.ack);
}

fn word(n) = (n * 151 + n * n * 37) % ${2 ** bits};

test "pipeline" {
  wire ch[${stages + 1}]: Rails;
  for i in 0..${stages} { stage: HalfBuffer(ch[i], ch[i + 1]); }
  process {
    for n in 0..${words} {
      ch[0].t <= word(n) after 10ps;
      ch[0].f <= ${2 ** bits - 1} - word(n) after 10ps;
      wait until ch[0].ack;
      ch[0].t <= 0 after 10ps;
      ch[0].f <= 0 after 10ps;
      wait until !ch[0].ack;
    }
  }
  run {
    for n in 0..${words} {
      wait until all(ch[${stages}].t | ch[${stages}].f);
      assert ch[${stages}].t == word(n) && (ch[${stages}].t & ch[${stages}].f) == 0, "data";
      ch[${stages}].ack <= 1 after 10ps;
      wait until !any(ch[${stages}].t | ch[${stages}].f);
      ch[${stages}].ack <= 0 after 10ps;
    }
  }
}
`;
}
