// Skips to the open, the close or an expiry.

import { ApiError, get, send } from "./api.js";
import { byId, ignoreDoubleClicks, onClick } from "./dom.js";
import { on } from "./events.js";
import { expiryDay, momentOf } from "./format.js";
import { chosen, market } from "./market.js";
import { notify } from "./notice.js";
import { act } from "./poll.js";

const TARGETS = {
  open: (calendar) => calendar.next_open,
  close: (calendar) => calendar.next_close,
  "next-expiry": ({ expiries }) => expiries[0]?.ends,
  "this-expiry": ({ expiries }) => expiries.find((each) => each.expiry === chosen()?.expiry)?.ends,
};

const buttons = document.querySelectorAll("[data-skip]");

async function skip(target) {
  const to = TARGETS[target](await get("calendar", { root: market.root ?? "" }));
  if (!to) throw new ApiError(404, "There is no such expiry to skip to.");
  notify(`Skipping to ${momentOf(to)}…`);
  await send("POST", "clock/skip", { to });
}

buttons.forEach(ignoreDoubleClicks);
onClick(document.body, "data-skip", async (target) => {
  for (const button of buttons) button.disabled = true;
  await act(() => skip(target));
  for (const button of buttons) button.disabled = false;
});

on("series", () => {
  const button = byId("skip-expiry");
  button.hidden = !chosen();
  if (chosen()) button.textContent = `Skip to the expiry of ${expiryDay(chosen().expiry)}`;
});
