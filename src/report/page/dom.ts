import type { SourceLine } from "../page-data.js";

// Text enters the document only as text nodes, so nothing from a user's file can become markup.

type Child = Node | string;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = "",
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function button(className: string, hint: string, act: () => void, ...children: Child[]): HTMLButtonElement {
  const made = element("button", className, ...children);
  if (hint) made.title = hint;
  made.addEventListener("click", act);
  return made;
}

export function shape(tag: string, attributes: Record<string, string | number>, ...children: Child[]): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

export function searchBox(placeholder: string, search: (text: string) => void): HTMLInputElement {
  const box = Object.assign(element("input"), { type: "search", placeholder, ariaLabel: placeholder });
  box.addEventListener("input", () => search(box.value));
  return box;
}

/** Whether a name contains the text, in which `*` stands for anything. Case does not count. */
export function matcher(text: string): (name: string) => boolean {
  const parts = text.trim().toLowerCase().split("*");
  return (name) => {
    const lower = name.toLowerCase();
    let at = 0;
    for (const part of parts) {
      const found = lower.indexOf(part, at);
      if (found < 0) return false;
      at = found + part.length;
    }
    return true;
  };
}

export function sourceLine({ file, line, text }: SourceLine): HTMLElement {
  const place = element("span", "place", `${file.split(/[\\/]/).at(-1)}:${line}`);
  const shown = element("span", "source", place, element("code", "", text));
  shown.title = `${file}:${line}\n${text}`;
  return shown;
}

export function percent(share: number): string {
  if (share > 0 && share < 0.001) return "<0.1%";
  return share < 1 && share > 0.999 ? ">99.9%" : `${(100 * share).toFixed(1)}%`;
}

/** Unpacks a block that the page carries as gzip in Base64. */
export function unpack(id: string): Response {
  const text = atob(document.getElementById(id)?.textContent ?? "");
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}
