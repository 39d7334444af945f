// Stays connected while the tab is visible, and asks for the token when the server wants one.

import { get, setToken, stream, token } from "./api.js";
import { byId } from "./dom.js";
import { emit } from "./events.js";

const FIRST_WAIT = 250;
const LONGEST_WAIT = 3000;

const signIn = byId("sign-in");
let attempt = 0;
let wait = FIRST_WAIT;
let retry, hangUp;

export const link = { live: false };

function show(live, words) {
  link.live = live;
  byId("link").textContent = words;
  document.body.classList.toggle("live", live);
  emit("link");
}

function disconnect(words) {
  attempt += 1;
  clearTimeout(retry);
  hangUp?.();
  show(false, words);
}

/** Gives up the connection and tries again, by itself unless it is the token that is wanted. */
export function lost(error) {
  if (error?.status === 401) {
    disconnect("Needs a token");
    signIn.querySelector("output").textContent = token() ? "That token is wrong." : "";
    signIn.showModal();
    return;
  }
  disconnect(error?.status ? `Reconnecting: ${error.message}` : "Reconnecting");
  retry = setTimeout(connect, wait);
  wait = Math.min(wait * 2, LONGEST_WAIT);
}

async function connect() {
  if (document.hidden) return;
  const mine = ++attempt;
  // A browser does not say why a WebSocket was refused, so a plain call goes first.
  const error = await get("clock").then(
    () => null,
    (failure) => failure,
  );
  if (mine !== attempt) return;
  if (error) return lost(error);
  hangUp = stream(
    { types: "market", conflate: 1 },
    {
      opened() {
        wait = FIRST_WAIT;
        signIn.close();
        emit("fresh");
        show(true, "Live");
      },
      heard: ({ type }) => type === "reset" && emit("fresh"),
      closed: () => lost(),
    },
  );
}

export function start() {
  disconnect(document.hidden ? "Asleep" : "Connecting");
  connect();
}

document.addEventListener("visibilitychange", start);

signIn.addEventListener("cancel", (event) => event.preventDefault());
// A second Escape closes it regardless, and there is nothing to show without the token.
signIn.addEventListener("close", () => link.live || signIn.showModal());
signIn.addEventListener("submit", (event) => {
  event.preventDefault();
  setToken(event.target.elements.token.value);
  event.target.reset();
  start();
});
