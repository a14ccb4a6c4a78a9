type Method = (...args: never[]) => unknown;
type ArgumentsOf<Member> = Member extends (...args: infer Arguments) => unknown ? Arguments : never;

/**
 * Has a listener called before each call of one object's method, and another after it. Only that object is changed,
 * so the kernel needs no hooks, and other runs pay nothing.
 */
export function tap<Part, Name extends keyof Part>(
  part: Part,
  name: Name,
  before: ((...args: ArgumentsOf<Part[Name]>) => void) | undefined,
  after?: (result: unknown, ...args: ArgumentsOf<Part[Name]>) => void,
): void {
  const original = (part[name] as Method).bind(part) as (...args: unknown[]) => unknown;
  part[name] = ((...args: ArgumentsOf<Part[Name]>): unknown => {
    before?.(...args);
    const result = original(...args);
    after?.(result, ...args);
    return result;
  }) as Part[Name];
}
