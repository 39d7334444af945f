// The address: #/view/subject, such as #/trade/SPY270115C00500000.

import { byId } from "./dom.js";
import { emit } from "./events.js";

const VIEWS = ["trade", "market", "sessions", "reports"];

export const route = { view: "", subject: "" };

export const linkTo = (view, subject) => `#/${view}/${encodeURIComponent(subject)}`;

/** What the address asks of a view, if it is the one on show. */
export const subjectOf = (view) => (route.view === view ? route.subject : "");

/** Puts a view's own choice in the address, without a step for the Back button. */
export function settle(view, subject) {
  if (route.view !== view || route.subject === subject) return;
  route.subject = subject;
  history.replaceState(null, "", linkTo(view, subject));
}

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function follow() {
  const [, view, subject = ""] = location.hash.split("/");
  route.view = VIEWS.includes(view) ? view : VIEWS[0];
  route.subject = decoded(subject);
  document.body.dataset.view = route.view;
  for (const part of document.querySelectorAll("[data-views]"))
    part.hidden = !part.dataset.views.split(" ").includes(route.view);
  VIEWS.forEach((name, at) =>
    byId("views").children[at].setAttribute("aria-current", name === route.view),
  );
  emit("route");
}

window.addEventListener("hashchange", follow);
