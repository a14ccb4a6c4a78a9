import { plainError } from "./diagnostic.js";
import { suggestChoice } from "./wording.js";

/**
 * Every key of an interface, as in `{ seed: true }`. The type checker refuses one too few or too many.
 * An `"internal"` one is accepted, but never suggested.
 */
export type OptionNames<Options> = Readonly<Record<keyof Options, true | "internal">>;

/** Types do not guard callers in JavaScript, where a misspelt option would pass for one that is left out. */
export function requireKnownOptions<Options extends object>(
  options: Options,
  names: OptionNames<NoInfer<Options>>,
): void {
  if (typeof options !== "object" || options === null || Array.isArray(options))
    throw plainError("usage", "the options must be an object");
  const unknown = Object.keys(options).find((key) => !Object.hasOwn(names, key));
  if (unknown === undefined) return;
  const offered = Object.entries(names).flatMap(([name, kind]) => (kind === true ? [name] : []));
  throw plainError("usage", `there is no option \`${unknown}\``, suggestChoice(unknown, offered));
}
