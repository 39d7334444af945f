// The reports. Their tables describe their own columns, so one piece of code draws them all.

import { fetchText, get } from "./api.js";
import { crowd } from "./crowd.js";
import { byId, draw, el, empty, tab, table, valuesOf } from "./dom.js";
import { capitalised, parseSeries, timeOf } from "./format.js";
import { NONE, grouped, hundredths, priceText } from "./numbers.js";
import { Poller, act } from "./poll.js";
import { linkTo, settle, subjectOf } from "./route.js";

const MOST_ROWS = 200;
const BAD_FILTER = [404, 422];
const PRICES = /price|mark|nbbo|spread|improvement|close|settlement/; // other dollars are sums
const PARTIES = ["member", "firm", "port", "sender", "maker"];

const form = byId("report-filters");
let name = "statement";

function cell(row, { key, label, kind }) {
  const value = row[key];
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (kind !== "number") return value ?? NONE;
  if (!label.endsWith("($)")) return grouped(value);
  const isStock = row.symbol && !parseSeries(row.symbol);
  return PRICES.test(key) && !isStock ? priceText(value) : hundredths(value);
}

/** A row stays if any party to it is not one of the hidden. */
function section({ title, columns, rows: all }, hidden) {
  const names = columns.filter(({ key, kind }) => kind === "text" && PARTIES.includes(key));
  const parties = (row) => names.map(({ key }) => row[key]).filter(Boolean);
  const rows = all.filter(
    (row) => !parties(row).length || parties(row).some((it) => !hidden.includes(it)),
  );
  const shown = columns.map((column) => [
    column.label,
    (row) => cell(row, column),
    column.kind === "number" && "number",
  ]);
  const none = all.length ? "Only simulated members so far." : "Nothing yet.";
  const cut =
    rows.length > MOST_ROWS &&
    `The first ${MOST_ROWS} of ${rows.length} rows. The CSV has them all.`;
  return el(
    "section",
    {},
    el("header", {}, el("h2", {}, title), el("span", { class: "hint" }, cut)),
    el("div", { class: "scroll", tabindex: 0 }, table(shown, rows.slice(0, MOST_ROWS), none)),
  );
}

function page({ time, month, tables, notes }, description, hidden) {
  const when = `${month ? `For ${month}, as` : "As"} of ${time.slice(0, 10)} ${timeOf(time)}`;
  const note = (words) => el("p", { class: "hint" }, words);
  return [
    note(`${description}. ${when}.`),
    tables.map((each) => section(each, hidden)),
    notes.map(note),
  ];
}

// Only on request: a report can take the server a while.
const poller = new Poller(form, Infinity, async (stale) => {
  const [reports, traders] = await Promise.all([get("reports"), get("traders")]);
  if (stale()) return;
  const entry = reports.find((each) => each.name === (subjectOf("reports") || name)) ?? reports[0];
  name = entry.name;
  settle("reports", name);
  draw(
    byId("report-names"),
    reports.map((each) => tab(linkTo("reports", each.name), each === entry, each.title)),
  );
  for (const input of form.querySelectorAll("input[name]")) {
    input.disabled = input.parentNode.hidden = !entry.filters.includes(input.name);
  }
  const filters = valuesOf(form);
  // To name one is to ask for it.
  const hidden = crowd.shown || filters.member ? [] : traders.members;
  const shown = await get(`reports/${name}`, filters).then(
    (report) => page(report, entry.description, hidden),
    (error) => {
      if (!BAD_FILTER.includes(error.status)) throw error;
      return empty(capitalised(error.message));
    },
  );
  if (!stale()) draw(byId("report"), shown);
});

/** Fetched and then saved, because a plain link could not carry the token. */
async function download() {
  const text = await fetchText("GET", `reports/${name}`, { ...valuesOf(form), format: "csv" });
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  el("a", { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  poller.now();
});
byId("csv").addEventListener("click", () => act(download, byId("report-result")));
