// The socket to `pend pad`: calls with answers, and the daemon's events.

const GONE = "the pad has stopped; run `pend pad` again";
// The tab keeps only the name of its sheet. What was written stays in the memory of `pend pad`.
const after = encodeURIComponent(sessionStorage.getItem("sheet") ?? "");
const socket = new WebSocket(`ws://${location.host}${location.pathname}socket?after=${after}`);
const opened = new Promise((resolve) => {
  socket.addEventListener("open", resolve);
  socket.addEventListener("close", resolve);
});
const waiting = new Map();
const events = new EventTarget();
let calls = 0;

export const on = (type, handle) => events.addEventListener(type, (e) => handle(e.detail));

export async function call(op, keys = {}) {
  await opened;
  if (socket.readyState !== WebSocket.OPEN) throw new Error(GONE);
  socket.send(JSON.stringify({ ...keys, op, call: ++calls }));
  const answer = await new Promise((resolve) => waiting.set(calls, resolve));
  if (answer.error) throw new Error(answer.error);
  return answer;
}

function announce(event) {
  events.dispatchEvent(new CustomEvent(event.type, { detail: event }));
}

on("hello", ({ source }) => sessionStorage.setItem("sheet", source));
on("answer", (answer) => {
  waiting.get(answer.call)?.(answer);
  waiting.delete(answer.call);
});
socket.addEventListener("message", (message) => announce(JSON.parse(message.data)));
socket.addEventListener("close", () => {
  for (const resolve of waiting.values()) resolve({ error: GONE });
  announce({ type: "status", state: "closed" });
});
