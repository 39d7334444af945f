// How the panels hear of each other.
//
//   link    the connection came or went
//   fresh   what was known is void: the market was reset, or the connection is new
//   route   the address changed
//   series  another series is chosen
//   quotes  the chain or its quotes changed; with the symbols whose quotes did
//   tick    market time moved, or the chosen series' history grew

const handlers = new Map();

export function on(name, handler) {
  handlers.set(name, [...(handlers.get(name) ?? []), handler]);
}

export function emit(name, detail) {
  for (const handler of handlers.get(name) ?? []) handler(detail);
}
