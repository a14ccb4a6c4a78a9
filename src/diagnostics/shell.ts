// Words of a command that a user is told to run. It must do the same when pasted into a POSIX shell.

function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** A control character could steer the terminal, so the shell is told to make it. */
function printed(character: string): string {
  const octets = Array.from(new TextEncoder().encode(character), (byte) => `\\${byte.toString(8).padStart(3, "0")}`);
  return `"$(printf '${octets.join("")}')"`;
}

export function shellWord(word: string): string {
  if (/^[\w./=:+@%,-]+$/.test(word)) return word;
  return word
    .split(/([^\P{Cc}\t\n])/u)
    .map((part, at) => (at % 2 === 1 ? printed(part) : quoted(part)))
    .join("");
}

/** A file as an operand, which must not look like a flag. */
export function shellPath(path: string): string {
  return shellWord(path.startsWith("-") ? `./${path}` : path);
}

/** A flag with its value. One such as `--version` is joined on, or it would be taken for a flag itself. */
export function shellFlag(flag: string, value: string, longFlag = flag): string {
  return value.startsWith("-") ? shellWord(`${longFlag}=${value}`) : `${flag} ${shellWord(value)}`;
}
