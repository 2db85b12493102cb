// What a tap on a word opens: its alternatives, a field for the right word, and the ways on.

import { $, action, html, say } from "./dom.js";
import { call } from "./link.js";
import { mark } from "./marker.js";

const dialog = $("#chooser");
const field = $("#chooser input");

/** `subject` names some ink, as a recent word or as a lesson. */
export async function explain(subject) {
  say("Drawing…");
  const { picture } = await call("explain", subject);
  const address = `data:image/svg+xml,${encodeURIComponent(picture)}`;
  $("#explanation img").src = $("#explanation a").href = address;
  $("#toast").replaceChildren();
  $("#explanation").showModal();
}

const percent = (share) => `${Math.round(100 * share) || "<1"}%`;
const strokesOf = (piece) => piece.traces.map((trace) => trace.samples);

/** `rewrite(text)` is told the word's new text, which is empty if it is deleted. */
export function choose(piece, neighbours, rewrite) {
  const { session, id, alternatives = [], literal } = piece.event;
  const subject = { session, id, strokes: strokesOf(piece) };
  const pick = async (text) => {
    dialog.close();
    rewrite(text);
    const { doubt } = await call("correct", { ...subject, text });
    say(doubt ? `Corrected, but not learnt from: ${doubt}` : `Learnt “${text}”`);
  };

  const options = new Map(alternatives.map((a) => [a.text, percent(a.confidence)]));
  if (literal && !options.has(literal)) options.set(literal, "as written");
  const buttons = [...options].map(([text, note]) =>
    html("button", { onclick: action(() => pick(text)) }, text, html("small", {}, note)),
  );
  $("#alternatives").replaceChildren(...buttons);
  field.value = piece.item.text;
  $("#chooser form").onsubmit = action(() => field.value.trim() && pick(field.value.trim()));
  $("#explain-open").onclick = action(() => {
    dialog.close();
    return explain({ ...subject, alternatives, literal, around: neighbours.map(strokesOf) });
  });
  $("#word-delete").onclick = () => {
    dialog.close();
    rewrite("");
  };
  $("#marks-open").onclick = action(() => {
    dialog.close();
    return mark(subject, field.value, rewrite);
  });

  dialog.showModal();
  const anchor = piece.label.getBoundingClientRect();
  const within = (wanted, room) => `${Math.max(8, Math.min(wanted, room - 8))}px`;
  const { offsetWidth: width, offsetHeight: height } = dialog;
  dialog.style.left = within((anchor.left + anchor.right - width) / 2, innerWidth - width);
  dialog.style.top = within(anchor.bottom + 6, innerHeight - height);
  piece.node.classList.add("chosen");
  dialog.addEventListener("close", () => piece.node.classList.remove("chosen"), { once: true });
}

field.onfocus = () => field.select();
dialog.addEventListener("pointerdown", ({ clientX: x, clientY: y }) => {
  const { left, top, right, bottom } = dialog.getBoundingClientRect();
  if (x < left || x > right || y < top || y > bottom) dialog.close();
});
dialog.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  const stops = [...$("#alternatives").children, field];
  stops.at((stops.indexOf(document.activeElement) + step) % stops.length).focus();
  event.preventDefault();
});
