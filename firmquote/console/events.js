// How the panels hear of each other.
//
//   link       the connection came or went
//   fresh      what was known is void: the market was reset, or the connection is new
//   route      the address changed
//   root       another root is on show
//   chain      the chain was read again, or a series was chosen in it
//   series     another series is chosen
//   quotes     the chain or its quotes changed; with the symbols whose quotes did
//   tick       market time moved, or the chosen series' history grew
//   member     another member is chosen
//   portfolio  the chosen member's was read; with it
//   crowd      simulated members are now shown, or hidden
//   legs       other legs are picked; with terms for the ticket
//   ticket     anything in the ticket changed

const handlers = new Map();

export function on(name, handler) {
  handlers.set(name, [...(handlers.get(name) ?? []), handler]);
}

export function emit(name, detail) {
  for (const handler of handlers.get(name) ?? []) handler(detail);
}
