// What the charts share: following the panel's size and the pointer, scales and axes.

import { draw, svg } from "./dom.js";

export const LETTER = 6.2; // pixels
const MARGIN = { top: 18, bottom: 20 };

export const round = (number) => Math.round(number * 10) / 10;

export function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, at) => (first + at) * step);
}

/** Round numbers between the two, at least `least` and a cent apart. */
function ticks([from, to], least) {
  const rough = Math.max(least, 0.01);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((each) => each * power).find((each) => each >= rough);
  return multiples(step, from, to);
}

/** The range of the values, with a share of it to spare at each end, and at least `least`. */
export function rangeOf(values, share, least) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const room = Math.max((high - low) * share, least);
  return [low - room, high + room];
}

/** Returns the function that redraws it. `content` gets the pointer's x, or null. */
export function plot(panel, content) {
  let pointer = null;
  const show = () => panel.clientWidth && draw(panel, content(pointer));
  const point = (at) => {
    pointer = at;
    show();
  };
  new ResizeObserver(show).observe(panel);
  panel.addEventListener("pointermove", ({ clientX }) =>
    point(clientX - panel.getBoundingClientRect().left),
  );
  panel.addEventListener("pointerleave", () => point(null));
  return show;
}

/** Where values go on the panel. The scale is on the right, as wide as `label` needs. */
export function frameOf(panel, [from, to], [low, high], label) {
  const letters = Math.max(label(low).length, label(high).length);
  const right = round(panel.clientWidth - letters * LETTER - 14);
  const [top, bottom] = [MARGIN.top, panel.clientHeight - MARGIN.bottom];
  return {
    ...{ from, to, low, high, top, right, bottom, label, width: panel.clientWidth },
    x: (value) => round((right * (Math.min(Math.max(value, from), to) - from)) / (to - from)),
    y: (value) => round(bottom - ((bottom - top) * (value - low)) / (high - low)),
    valueAt: (x) => from + ((to - from) * Math.min(Math.max(x, 0), right)) / right,
  };
}

/** Grid lines and the scale, whose labels make way for the tags. */
export function scale({ low, high, top, right, bottom, y, label }, tags = []) {
  const isClear = (value) => tags.every((tag) => Math.abs(tag.y - y(value)) > 14);
  return ticks([low, high], ((high - low) * 20) / Math.max(bottom - top, 48)).map((value) => [
    svg("path", { class: "grid", d: `M0 ${y(value)}H${right}` }),
    isClear(value) && svg("text", { x: right + 8, y: y(value) + 4 }, label(value)),
  ]);
}

/** The labels along the bottom, but for any that the left edge would cut. */
export const baseline = ({ bottom, x }, values, label) =>
  values.map(
    (value) =>
      x(value) > (label(value).length * LETTER) / 2 && [
        svg("path", { class: "grid", d: `M${x(value)} ${bottom}v4` }),
        svg("text", { class: "middle", x: x(value), y: bottom + 15 }, label(value)),
      ],
  );

/** A baseline of round numbers. */
export const numberLine = (frame, label) =>
  baseline(
    frame,
    ticks([frame.from, frame.to], ((frame.to - frame.from) * 50) / frame.right),
    label,
  );

/** A price on the scale. */
export const priceTag = ({ right, width, label }, { kind, price, y }) =>
  svg(
    "g",
    { class: `price ${kind}` },
    svg("rect", { x: right + 3, y: y - 8, width: round(width - right - 4), height: 16, rx: 2 }),
    svg("text", { x: right + 7, y: y + 4 }, label(price)),
  );

/** An upright line, with any words above it. */
export function upright({ top, right, bottom, x }, value, words = "") {
  const half = (words.length * LETTER) / 2;
  const at = round(Math.min(Math.max(x(value), half), right - half));
  return [
    svg("path", { class: "now", d: `M${x(value)} ${top}V${bottom}` }),
    words && svg("text", { class: "middle mark", x: at, y: top - 5 }, words),
  ];
}

export const through = (points) => `M${points.map((point) => point.join(" ")).join("L")}`;

export const picture = (label, ...parts) => svg("svg", { role: "img", "aria-label": label }, parts);
