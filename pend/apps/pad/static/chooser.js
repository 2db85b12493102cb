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
export async function choose(piece, neighbours, rewrite) {
  const { session, id, choices, alternatives, literal } = await call("choices", { word: piece.name });
  const subject = { session, id, strokes: strokesOf(piece) };
  const pick = async (text) => {
    dialog.close();
    await rewrite(text);
    const { doubt } = await call("correct", { ...subject, text });
    say(doubt ? `Corrected, but not learnt from: ${doubt}` : `Learnt “${text}”`);
  };

  const button = ({ text, label }) =>
    html("button", { dir: "auto", "aria-label": text, onclick: action(() => pick(text)) }, label);
  const rows = choices.map(({ forms, confidence }) =>
    html("div", {}, ...forms.map(button), html("small", {}, confidence ? percent(confidence) : "")),
  );
  $("#alternatives").replaceChildren(...rows);
  field.value = piece.text;
  $("#chooser form").onsubmit = action(() => field.value.trim() && pick(field.value.trim()));
  $("#explain-open").onclick = action(() => {
    dialog.close();
    return explain({ ...subject, alternatives, literal, around: neighbours.map(strokesOf) });
  });
  $("#word-delete").onclick = action(() => {
    dialog.close();
    return rewrite("");
  });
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
  const stops = [...dialog.querySelectorAll("#alternatives button:first-child"), field];
  const at = stops.findIndex((stop) => stop.parentNode === document.activeElement.parentNode);
  stops.at((at + step) % stops.length).focus();
  event.preventDefault();
});
