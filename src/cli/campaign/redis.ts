import { setTimeout } from "node:timers/promises";
import type * as BullMq from "bullmq";
import { plainError } from "../../diagnostics/diagnostic.js";

/** It names the form of tasks and replies, so that releases that differ in it never meet. */
export const QUEUE_NAME = "anet-campaign-2";

const RETRY_MS = 1000;
const MOST_RETRIES = 30;
const CONNECT_MS = 10_000;
const CLOSE_MS = 2000;

interface Client {
  on(event: "error", listener: (error: Error) => void): unknown;
  waitUntilReady(): Promise<unknown>;
  close(force: boolean): Promise<void>;
  disconnect(): Promise<void>;
}

export async function loadBullMq(): Promise<typeof BullMq> {
  try {
    return await import("bullmq");
  } catch (thrown) {
    if (!/MODULE_NOT_FOUND$/.test((thrown as NodeJS.ErrnoException).code ?? "")) throw thrown;
    const hint = "install it beside anet with `npm install bullmq@5`";
    throw plainError("usage", "--queue needs the optional package bullmq, which is not installed", hint);
  }
}

/** The connections to one server. It must answer at the start; later it may be away for a while. */
export class RedisLink {
  /** Without the password, for messages. */
  readonly host: string;
  readonly connection: BullMq.ConnectionOptions;
  /** Rejects once the server is given up. */
  readonly lost: Promise<never>;
  giveUp: (reason?: string) => void = () => {};
  private readonly clients: Client[] = [];
  private lastError = "it does not answer";
  private isUp = false;

  constructor(url: string) {
    const address = URL.canParse(url) ? new URL(url) : undefined;
    if (!address?.hostname || !/^rediss?:$/.test(address.protocol))
      throw plainError("usage", "--queue needs the address of a Redis server", "write redis://HOST:PORT");
    this.host = address.host;
    this.lost = new Promise((_, reject) => {
      this.giveUp = (reason = this.lastError) =>
        reject(plainError("file", `cannot use Redis at ${this.host}: ${reason}`));
    });
    this.lost.catch(() => {});
    const retryStrategy = (attempts: number): number | null => {
      if (this.isUp && attempts <= MOST_RETRIES) return RETRY_MS;
      this.giveUp();
      return null;
    };
    this.connection = { url, retryStrategy, maxRetriesPerRequest: null };
  }

  /** What the server answers, or else an error for the user. */
  async ask<Answer>(request: Promise<Answer>): Promise<Answer> {
    try {
      return await request;
    } catch (thrown) {
      this.giveUp((thrown as Error).message);
      return this.lost;
    }
  }

  async open<Opened extends Client>(client: Opened): Promise<Opened> {
    this.clients.push(client);
    client.on("error", ({ message }) => {
      this.lastError = message || this.lastError;
    });
    const silence = setTimeout(CONNECT_MS, undefined, { ref: false }).then(() =>
      Promise.reject(new Error(this.lastError)),
    );
    try {
      await this.ask(Promise.race([client.waitUntilReady(), this.lost, silence]));
    } catch (thrown) {
      await this.close();
      throw thrown;
    }
    this.isUp = true;
    return client;
  }

  /** Lets `farewell` and the clients finish, unless the server is away. */
  async close(farewell: readonly Promise<unknown>[] = []): Promise<void> {
    this.isUp = false;
    const briefly = (work: readonly Promise<unknown>[]): Promise<unknown> => {
      const timer = new AbortController();
      const late = setTimeout(CLOSE_MS, undefined, { signal: timer.signal });
      return Promise.race([Promise.allSettled(work), late]).finally(() => timer.abort());
    };
    await briefly(farewell);
    // Without force, a worker whose server has gone waits for ever.
    await briefly(this.clients.map((client) => client.close(true)));
    for (const client of this.clients) client.disconnect().catch(() => {});
  }
}
