// Follows the timeline, so that the server searches each event only once.

import { get } from "./api.js";

/**
 * The entries after `place`, and the place to go on from. `unbroken` is false if they do not
 * follow on from the last call's: at the start, after a reset, or if there were too many.
 */
export async function readTimeline(filter, place, limit) {
  const [latest] = await get("timeline", { limit: 1 });
  const head = latest?.sequence ?? 0;
  if (head === place) return { entries: [], place, unbroken: true };
  const after = place > head ? 0 : (place ?? 0);
  const entries = await get("timeline", { ...filter, after, limit });
  return {
    entries,
    place: Math.max(head, entries.at(-1)?.sequence ?? 0),
    unbroken: after === place && entries.length < limit,
  };
}
