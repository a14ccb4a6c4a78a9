/** One step of the hash that `WordTable.find` expects, which starts at 0. */
export function hashStep(hash: number, code: number): number {
  return Math.imul(hash ^ code, 0x01000193);
}

/**
 * Finds words by their place in a text, without cutting them out first. Each name is then one string however often it
 * is written, which saves a large netlist both memory and hashing.
 */
export class WordTable<Type> {
  /** Pairs of a hash and an index into `texts` plus one; open addressing. */
  private slots = new Int32Array(512);
  readonly texts: string[] = [];
  private readonly types: Type[] = [];

  constructor(
    keywords: Iterable<readonly [string, Type]>,
    private readonly otherwise: Type,
  ) {
    for (const [text, type] of keywords) {
      const hash = [...text].reduce((sum, character) => hashStep(sum, character.charCodeAt(0)), 0);
      this.types[this.find(text, 0, text.length, hash)] = type;
    }
  }

  typeOf(word: number): Type {
    return word < this.types.length ? this.types[word] : this.otherwise;
  }

  /** The number of the word from `start` to `end`, which is added if it is new. */
  find(source: string, start: number, end: number, hash: number): number {
    const { slots, texts } = this;
    let slot = firstSlot(hash, slots);
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & (slots.length - 1)) {
      if (slots[slot] !== hash) continue;
      const text = texts[slots[slot + 1] - 1];
      if (text.length === end - start && source.startsWith(text, start)) return slots[slot + 1] - 1;
    }
    slots[slot] = hash;
    slots[slot + 1] = texts.push(source.slice(start, end));
    if (4 * texts.length > slots.length) this.grow();
    return texts.length - 1;
  }

  private grow(): void {
    const old = this.slots;
    const slots = new Int32Array(4 * old.length);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = firstSlot(old[from], slots);
      while (slots[slot + 1] !== 0) slot = (slot + 2) & (slots.length - 1);
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}

function firstSlot(hash: number, slots: Int32Array): number {
  return ((hash ^ (hash >>> 15)) << 1) & (slots.length - 1);
}
