// Times and names as a trader reads them.

const dateFormat = (timeZone, options) =>
  new Intl.DateTimeFormat("en-GB", { timeZone, ...options });
const DAY = { day: "numeric", month: "short", year: "numeric" };
const NEW_YORK_TIME = dateFormat("America/New_York", { timeStyle: "medium" });
const NEW_YORK_DAY = dateFormat("America/New_York", { weekday: "short", ...DAY });
const CALENDAR_DAY = dateFormat("UTC", DAY);
const ISO_DAY = new Intl.DateTimeFormat("sv-SE", { timeZone: "America/New_York" });
const SHORT_DAY = dateFormat("UTC", { day: "numeric", month: "short" });

export const clockTime = (ms) => NEW_YORK_TIME.format(ms);
export const clockDay = (ms) => NEW_YORK_DAY.format(ms).replace(",", "");
export const expiryDay = (date) => CALENDAR_DAY.format(Date.parse(date));
export const shortDay = (iso) => SHORT_DAY.format(Date.parse(iso.slice(0, 10)));
export const momentOf = (iso) => `${expiryDay(iso.slice(0, 10))} ${iso.slice(11, 16)}`;

/** Calendar days from New York's date at that time. */
export const daysUntil = (date, ms) =>
  Math.round((Date.parse(date) - Date.parse(ISO_DAY.format(ms))) / 86_400_000);

/** The API's times are already New York's. */
export const timeOf = (iso) => iso.slice(11, 19) + (iso[19] === "." ? iso.slice(19, 23) : ".000");

export const countdown = (ms) => `${(Math.max(ms, 0) / 1000).toFixed(1)} s`;

export const capitalised = (word) => word[0].toUpperCase() + word.slice(1);

const NAMES = {
  pip: "PIP",
  "quote-exhaust": "Quote Exhaust",
  "market-exhaust": "Market Exhaust",
  "non-firm-venue": "Non-firm venue",
  "pre-open": "Pre-open",
};

export const nameOf = (key) => NAMES[key] ?? capitalised(key.replaceAll("-", " "));

/** The parts of an OSI symbol, or null for anything else. */
export function parseSeries(symbol) {
  const match = /^(.+)(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/.exec(symbol);
  if (!match) return null;
  const [, root, year, month, day, right, strike] = match;
  const type = right === "C" ? "call" : "put";
  return { root, expiry: `20${year}-${month}-${day}`, type, strike: strike / 1000 };
}

/** Where the stock goes without saying. */
export function contractName(symbol) {
  const series = parseSeries(symbol);
  if (!series) return `${symbol} shares`;
  return `${expiryDay(series.expiry)} ${series.strike} ${series.type}`;
}

export function seriesName(symbol) {
  const series = parseSeries(symbol);
  return series ? `${series.root} ${contractName(symbol)}` : symbol;
}
