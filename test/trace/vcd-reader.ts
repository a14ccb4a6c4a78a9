export interface Variable {
  /** The scopes and the name, joined by `/`. */
  path: string;
  width: number;
  range?: string;
  code: string;
}

export type Change = [time: number, value: string];

/** A strict reader of IEEE 1364 value change dumps: it throws on all that the standard's grammar does not allow. */
export function readVcd(text: string) {
  const words = text.split(/\s+/).filter((word) => word !== "");
  let at = 0;
  const section = () => {
    const end = words.indexOf("$end", at);
    if (end < 0) throw new Error(`${words[at - 1]} has no $end`);
    const content = words.slice(at, end);
    at = end + 1;
    return content;
  };

  const header: Record<string, string> = {};
  const scopes: string[] = [];
  const variables: Variable[] = [];
  const open: string[] = [];
  for (let keyword = words[at++]; keyword !== "$enddefinitions"; keyword = words[at++]) {
    const content = section();
    if (keyword === "$scope" && content.length === 2) {
      open.push(content[1]);
      scopes.push(open.join("/"));
    } else if (keyword === "$upscope" && open.length > 0) {
      open.pop();
    } else if (keyword === "$var" && /^\S+ \d+ \S+ \S+( \[\d+:\d+\])?$/.test(content.join(" "))) {
      const [, width, code, name, range] = content;
      variables.push({ path: [...open, name].join("/"), width: Number(width), range, code });
    } else if (["$date", "$version", "$timescale", "$comment"].includes(keyword)) {
      header[keyword.slice(1)] = content.join(" ");
    } else throw new Error(`bad declaration: ${keyword} ${content.join(" ")}`);
  }
  if (section().length > 0 || open.length > 0) throw new Error("the declarations do not end properly");

  const byCode = new Map(variables.map(({ code, width }) => [code, { width, changes: [] as Change[] }]));
  let time = -1;
  let isDumping = false;
  while (at < words.length) {
    const word = words[at++];
    if (word === (isDumping ? "$end" : "$dumpvars")) {
      isDumping = !isDumping;
    } else if (/^#(0|[1-9]\d*)$/.test(word)) {
      if (`#${Number(word.slice(1))}` !== word || Number(word.slice(1)) <= time) throw new Error(`bad time ${word}`);
      time = Number(word.slice(1));
    } else {
      const [value, code] = word[0] === "b" ? [word.slice(1), words[at++]] : [word[0], word.slice(1)];
      const variable = byCode.get(code);
      if (!variable || !/^[01xz]+$/.test(value) || value.length > variable.width) throw new Error(`bad change ${word}`);
      variable.changes.push([time, value.padStart(variable.width, value[0] === "1" ? "0" : value[0])]);
    }
  }
  if (isDumping || !text.endsWith("\n")) throw new Error("the file is cut short");

  const byPath = new Map(variables.toReversed().map((each) => [each.path, each]));
  const variable = (path: string) => {
    const found = byPath.get(path);
    if (!found) throw new Error(`no variable ${path} among ${variables.map((each) => each.path).join(" ")}`);
    return found;
  };
  /** The value that was dumped first, then every change. */
  const changes = (path: string) => byCode.get(variable(path).code)?.changes ?? [];
  return { header, scopes, variables, paths: variables.map(({ path }) => path), endTime: time, variable, changes };
}
