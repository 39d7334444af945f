// The chosen member's money, and the tabs under it.

import { get } from "./api.js";
import { activityTable } from "./activities.js";
import { byId, choice, draw, figure } from "./dom.js";
import { emit, on } from "./events.js";
import { member } from "./member.js";
import { money, signedMoney, toneOf } from "./numbers.js";
import { orderTable } from "./orders.js";
import { Poller } from "./poll.js";
import { positionTable } from "./positions.js";

const LATEST = { newest: true, limit: 100 };
const TABS = {
  positions: async (portfolio) => positionTable(portfolio),
  orders: async ({ member }) => {
    const asked = [{ status: "open" }, {}].map((only) =>
      get("orders", { member, ...only, ...LATEST }),
    );
    // An old order that still works must not drop off the end.
    const [open, latest] = await Promise.all(asked);
    const orders = new Map([...open, ...latest].map((order) => [order.id, order]));
    return orderTable([...orders.values()], "symbol", "No orders yet.");
  },
  activities: async ({ member }) => activityTable(await get("activities", { member, ...LATEST })),
};

const list = byId("account-list");
const tab = choice(byId("account-tabs"), () => poller.now());

const amount = (label, value, title) => figure(label, money(value), value < 0 && "loss", title);
const profit = (label, value, title) => figure(label, signedMoney(value), toneOf(value), title);

function balances({ buying_power: power, equity, cash, requirement, held, deficit }) {
  return [
    amount("Buying power", power, `After ${money(held)} held for working orders`),
    deficit > 0 && figure("Deficit", money(deficit), "loss"),
    amount("Equity", equity, "Cash, and every position at its mark"),
    amount("Cash", cash),
    amount("Requirement", requirement, "The margin that the positions need"),
  ];
}

function figures({ account, open_profit: open, realised, fees, profit: total }) {
  const unlimited = "The scenario gives this member no account, so no order is checked";
  return [
    account ? balances(account) : figure("Buying power", "No limit", "", unlimited),
    profit("Open profit", open, "At the marks, before fees"),
    profit("Realised", realised, "With expired series and dividends, before fees"),
    figure("Fees", money(fees), "", "Below zero, rebates"),
    profit("Total profit", total, "Open and realised, less fees"),
  ];
}

const poller = new Poller(byId("account"), 1, async (stale) => {
  if (!member()) return;
  const portfolio = await get("portfolio", { member: member() });
  const shown = await TABS[tab.value](portfolio);
  if (stale()) return;
  draw(byId("balances"), figures(portfolio));
  draw(list, shown);
  emit("portfolio", portfolio);
});

on("member", () => {
  draw(byId("balances"));
  draw(list);
  poller.now();
});
