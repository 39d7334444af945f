// The chosen member: the one whose account is on show, and as whom the ticket trades.

import { get } from "./api.js";
import { crowd } from "./crowd.js";
import { byId, draw, el, onClick, option } from "./dom.js";
import { emit, on } from "./events.js";
import { Poller } from "./poll.js";

const KEPT = "firmquote-member";
// Never a bot's name, or an order meant to meet the bot would be the bot's own.
const WITH_ACCOUNT = "CONSOLE";
const WITHOUT_ACCOUNT = "CTL-CUSTOMER";
const GROUPS = { real: "Members", "built-in": "Built in", simulated: "Simulated" };

const select = byId("member");
let own = "";
let members = [];

export const member = () => sessionStorage.getItem(KEPT) || own;

/** The real members besides the chosen one. */
export const others = () =>
  members.filter((each) => each.kind === "real" && each.member !== member()).map((it) => it.member);

/** No name means the console's own. */
export function chooseMember(name) {
  sessionStorage.setItem(KEPT, name);
  show();
  emit("member");
}

function show() {
  const listed = members.filter(
    (each) => crowd.shown || each.kind !== "simulated" || each.member === member(),
  );
  const isNew = (name) => name && !listed.some((each) => each.member === name);
  const group = ([kind, label]) => {
    const some = listed.filter((each) => each.kind === kind);
    return (
      some.length > 0 &&
      el(
        "optgroup",
        { label },
        some.map((each) => option(each.member)),
      )
    );
  };
  const newcomers = [...new Set([own, member()])].filter(isNew);
  draw(
    select,
    newcomers.map((name) => option(name)),
    Object.entries(GROUPS).map(group),
  );
  if (select.value !== member()) select.value = member();
}

new Poller(byId("desk"), 2, async (stale) => {
  const [all, portfolio] = await Promise.all([
    get("members"),
    !own && get("portfolio", { member: WITH_ACCOUNT }),
  ]);
  if (stale()) return;
  members = all;
  if (portfolio) own = portfolio.account ? WITH_ACCOUNT : WITHOUT_ACCOUNT;
  show();
  if (portfolio) emit("member");
});

select.addEventListener("change", () => chooseMember(select.value));
onClick(byId("account"), "data-choose", chooseMember);
on("fresh", () => (own = ""));
