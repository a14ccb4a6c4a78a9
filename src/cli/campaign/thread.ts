import { plainError } from "../../diagnostics/diagnostic.js";
import { AnetError } from "../../index.js";
import { PreparedCampaign, type Reply, type Task } from "./prepared.js";

let last: PreparedCampaign | undefined;

export default function runTask({ id, order, first, count }: Task): Reply {
  try {
    if (last?.id !== id) last = new PreparedCampaign(order);
    if (last.id !== id)
      throw plainError("usage", "a worker makes another campaign of this design", "give it the same release of anet");
    return last.run(first, count);
  } catch (thrown) {
    if (!(thrown instanceof AnetError)) throw thrown;
    return { outcomes: [], milliseconds: 0, errors: thrown.diagnostics };
  }
}
