/** The normal quantile of a two-sided 95% interval. */
const Z = 1.959963984540054;

/** Wilson's 95% score interval for a share, which stays honest at counts of none and all. */
export function wilsonInterval(count: number, trials: number): [low: number, high: number] {
  if (trials === 0) return [0, 1];
  const centre = count + (Z * Z) / 2;
  const spread = Z * Math.sqrt((count * (trials - count)) / trials + (Z * Z) / 4);
  const scale = trials + Z * Z;
  return [count === 0 ? 0 : (centre - spread) / scale, count === trials ? 1 : (centre + spread) / scale];
}
