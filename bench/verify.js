/** A ring of C-elements in which `edges` neighbours differ; that is an even number. */
export function mullerRing(stages, edges) {
  return `test "ring" {
  wire q[${stages}];
  for i in 0..${stages} {
    q[i] = C(q[(i + ${stages - 1}) % ${stages}], !q[(i + 1) % ${stages}]) after 20ps init i < ${edges} && i % 2 == 0;
  }
}
`;
}

/** The edges can stand anywhere, and each placing comes in two polarities: 2 C(stages, edges). */
export function ringStates(stages, edges) {
  let states = 2;
  for (let taken = 1; taken <= edges; taken++) states = (states * (stages - edges + taken)) / taken;
  return states;
}
