/** Edit distance in which swapping two neighbours is one edit. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    older = previous;
    previous = row;
  }
  return previous[b.length];
}

const MOST_CANDIDATES = 20_000;
const LONGEST_NAME = 200;

export function closestWord(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > LONGEST_NAME) return undefined;
  let best: string | undefined;
  let bestDistance = name.length === 1 ? 1 : Math.max(1, Math.floor(name.length / 3)) + 1;
  let tried = 0;
  for (const candidate of candidates) {
    if (candidate === name || Math.abs(candidate.length - name.length) >= bestDistance) continue;
    if (++tried > MOST_CANDIDATES) break;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  const closest = closestWord(name, candidates);
  return closest === undefined ? undefined : `did you mean \`${closest}\`?`;
}

/** A near miss if there is one, else the choices themselves. */
export function suggestChoice(name: string, choices: readonly string[]): string | undefined {
  if (choices.length === 0) return undefined;
  const quoted = choices.map((choice) => `\`${choice}\``);
  return didYouMean(name, choices) ?? `expected ${listWords(quoted, "or")}`;
}

export function listWords(words: readonly (string | number)[], conjunction = "and", most = 12): string {
  if (words.length > most) return `${words.slice(0, most).join(", ")} ${conjunction} ${words.length - most} more`;
  return words.length < 2 ? words.join("") : `${words.slice(0, -1).join(", ")} ${conjunction} ${words.at(-1)}`;
}

export function groupDigits(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${groupDigits(count)} ${count === 1 ? noun : nouns}`;
}

const TIME_UNITS = ["fs", "ps", "ns", "us", "ms", "s"];

/** An exact time in the largest unit that leaves a whole part, spelled as the language reads it. */
export function formatTime(femtoseconds: number): string {
  if (femtoseconds === 0) return "0ps";
  if (femtoseconds < 0) return `-${formatTime(-femtoseconds)}`;
  const digits = BigInt(Math.round(femtoseconds)).toString();
  const unit = Math.min(Math.floor((digits.length - 1) / 3), TIME_UNITS.length - 1);
  const point = digits.length - 3 * unit;
  const fraction = digits.slice(point).replace(/0+$/, "");
  return `${digits.slice(0, point)}${fraction && "."}${fraction}${TIME_UNITS[unit]}`;
}
