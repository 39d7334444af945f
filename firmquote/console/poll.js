// Asks the server again and again, but only for what is on show, and less when it is busy.

import { ApiError } from "./api.js";
import { draw } from "./dom.js";
import { on } from "./events.js";
import { link, lost } from "./link.js";
import { notify } from "./notice.js";

// The market waits while the server answers, so a job rests this many times as long as it took.
const REST = 25;
const SHORTEST_REST = 200;
const LONGEST_REST = 10_000;
const LINK_FAULTS = [0, 401, 403, 502, 503, 504];

const pollers = [];

export class Poller {
  #timer;
  #running = false;
  #again = false;
  #rested = 0;
  #era = 0;
  #took = 0;

  /** The job gets a function that says whether what it has fetched is out of date. */
  constructor(panel, seconds, job) {
    Object.assign(this, { panel, seconds, job });
    pollers.push(this);
  }

  /** At once, and whatever is on its way is out of date. */
  now() {
    this.#era += 1;
    this.#again = true;
    this.#after(0);
  }

  /** As soon as it has rested. */
  soon() {
    if (!this.#again) this.#after(this.#rested - performance.now());
  }

  #after(ms) {
    if (this.#running) return;
    clearTimeout(this.#timer);
    if (ms < Infinity) this.#timer = setTimeout(() => this.#run(), ms);
  }

  async #run() {
    if (!link.live || this.panel.closest("[hidden], dialog:not([open])")) return;
    const [began, era] = [performance.now(), this.#era];
    this.#running = true;
    this.#again = false;
    try {
      await this.job(() => era !== this.#era);
    } catch (error) {
      if (!(error instanceof ApiError)) reportError(error);
      else if (era === this.#era) failed(error);
    }
    this.#running = false;
    const ended = performance.now();
    // One slow answer, such as the first, does not yet mean a busy server.
    const usual = Math.min(this.#took, ended - began);
    this.#took = ended - began;
    const rest = Math.min(Math.max(usual * REST, SHORTEST_REST), LONGEST_REST);
    this.#rested = ended + rest;
    this.#after(this.#again ? 0 : Math.max(rest, this.seconds * 1000));
  }
}

function failed(error) {
  if (LINK_FAULTS.includes(error.status)) lost(error);
  else notify(error.message);
}

/** For a call about something that an expiry or a reset may just have taken away. */
export const unlessGone = (instead) => (error) => {
  if (error.status !== 404) throw error;
  return instead;
};

function refresh() {
  for (const poller of pollers) poller.now();
}

/** Does what the user asked, and shows its words or its error in `output`, or else in the bar. */
export async function act(action, output) {
  let words,
    refused = false;
  try {
    words = await action();
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    [words, refused] = [error.message, true];
  }
  if (output) {
    output.classList.toggle("failed", refused);
    draw(output, refused ? `Refused: ${words}` : words);
  } else notify(refused ? words : "");
  refresh();
}

for (const name of ["link", "fresh", "route", "crowd"]) on(name, refresh);
