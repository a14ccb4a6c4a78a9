// Circuits that would show a queue whose cost grows faster than a logarithm, each with a mild twin of the same size.

/**
 * Free-running inverters. If `wide`, their delays are spread evenly over the decades from 1 fs to 1 ms; those
 * below 10 ps stand behind a slow clock instead, or they would be all that ever happened.
 */
export function delayRange({ gates, wide, ps }) {
  const delay = wide ? "round(10.0 ** (12.0 * i / (N - 1))) * 1fs" : "20ps + i * 37fs";
  return {
    anet: `test "delay range" #(N = ${gates}) {
  wire tick = !tick after 25ps init 0;
  for i in 0..N {
    const D = ${delay};
    if D < 10ps {
      wire follower = tick after D;
    } else {
      wire ring = !ring after D init 0;
    }
  }
  run ${ps}ps;
}
`,
  };
}

/** One net that many gates read, so that all their events fall into the same instant. */
export function oneInstant({ gates, events }) {
  return {
    anet: `test "one instant" #(N = ${gates}) {
  wire tick = !tick after 100ps init 0;
  wire copies[N];
  for i in 0..N { copies[i] = tick after 10ps; }
  run ${(100 * events) / gates + 50}ps;
}
`,
  };
}

export function tenLines() {
  return {
    anet: `module Ring #(N = 5) (out q[N]) {
  for i in 0..N {
    q[i] = C(q[(i + N - 1) % N], !q[(i + 1) % N]) after [18ps, 22ps] init i == 0;
  }
}

test "ring" {
  ring: Ring(_);
  run 10ns;
}
`,
  };
}
