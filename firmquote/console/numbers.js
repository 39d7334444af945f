// Money, prices and figures as a trader reads them. Each takes a number, a decimal string or null.

export const NONE = "–";

function formatter(fewest, most, options) {
  const digits = { minimumFractionDigits: fewest, maximumFractionDigits: most };
  const { format } = new Intl.NumberFormat("en-US", {
    signDisplay: "negative",
    ...digits,
    ...options,
  });
  return (value) => (value == null ? NONE : format(value));
}

const DOLLARS = { style: "currency", currency: "USD" };
const SIGNED = { signDisplay: "exceptZero" };

export const money = formatter(2, 2, DOLLARS);
export const signedMoney = formatter(2, 2, { ...DOLLARS, ...SIGNED });
export const hundredths = formatter(2, 2);
export const signedHundredths = formatter(2, 2, SIGNED);
/** Parts of a cent show only where there are any. */
export const priceText = formatter(2, 4);
export const count = formatter(0, 0);
export const signedCount = formatter(0, 0, SIGNED);
export const percent = formatter(1, 1, { style: "percent" });
export const signedPercent = formatter(2, 2, { style: "percent", ...SIGNED });

/** With separators, and the decimals that it came with. */
export const grouped = (value) => String(value ?? NONE).replace(/\d+/, (whole) => count(whole));

/** A spread's net, which is above zero for one who pays. */
export function netText(net) {
  if (net == null) return NONE;
  return `${priceText(Math.abs(net))} ${net > 0 ? "debit" : net < 0 ? "credit" : "even"}`;
}

/** The class that colours a profit or a loss. */
export const toneOf = (amount) => (amount > 0 ? "gain" : amount < 0 ? "loss" : "");

/** What was typed, without separators where they stand as the console writes them. */
export const ungrouped = (text) =>
  /^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text) ? text.replaceAll(",", "") : text;
