/** The seeds of a check on generated circuits: `quick` of them, unless the environment asks for a long run. */
export function seedsToTry(quick: number): number[] {
  const { ANET_CIRCUITS: count = quick, ANET_FIRST_SEED: first = 1 } = process.env;
  return Array.from({ length: Number(count) }, (_, at) => Number(first) + at);
}
