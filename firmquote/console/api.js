// Calls to the public API, with the token if there is one.

const TOKEN = "firmquote-token";

export const token = () => sessionStorage.getItem(TOKEN) ?? "";
export const setToken = (text) => sessionStorage.setItem(TOKEN, text);

export class ApiError extends Error {
  /** `status` is 0 if the server did not answer. */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

function address(path, query = {}) {
  const url = new URL(path, document.baseURI);
  url.search = new URLSearchParams(query);
  return url;
}

function cause(response, text) {
  if (!response.headers.get("Content-Type")?.includes("json")) return `HTTP ${response.status}`;
  const { detail } = JSON.parse(text);
  if (!Array.isArray(detail)) return detail;
  return detail.map(({ loc, msg }) => [...loc.slice(1, 2), msg].join(": ")).join("; ");
}

export async function fetchText(method, path, query, body) {
  const headers = {};
  if (token()) headers.Authorization = `Bearer ${token()}`;
  if (body) headers["Content-Type"] = "application/json";
  const request = { method, headers, body: body && JSON.stringify(body), cache: "no-store" };
  let response, text;
  try {
    response = await fetch(address(path, query), request);
    text = await response.text();
  } catch {
    throw new ApiError(0, "the server did not answer");
  }
  if (!response.ok) throw new ApiError(response.status, cause(response, text));
  return text;
}

export const get = (path, query) => fetchText("GET", path, query).then(JSON.parse);

export const send = (method, path, body) => fetchText(method, path, {}, body).then(JSON.parse);

/** Opens /stream, and returns a function that closes it without a call to `closed`. */
export function stream(query, { opened, heard, closed }) {
  const url = address("stream", query);
  url.protocol = url.protocol.replace("http", "ws");
  // As a subprotocol, because proxies log addresses.
  const digits = [...token()].map((letter) => letter.charCodeAt(0).toString(16)).join("");
  const socket = new WebSocket(url, digits ? ["bearer", digits] : []);
  socket.onopen = opened;
  socket.onmessage = (event) => heard(JSON.parse(event.data));
  socket.onclose = closed;
  return () => {
    socket.onmessage = socket.onclose = null;
    if (socket.readyState === WebSocket.CONNECTING) socket.onopen = () => socket.close();
    else socket.close();
  };
}
