// The writing sheet: ink, with each word under it. `pend pad` keeps the text, and says what to show.

import { choose } from "./chooser.js";
import { $, action, html, say, svg } from "./dom.js";
import { PX_PER_MM, Trace } from "./ink.js";
import { PITCH, arrange } from "./layout.js";
import { call, on } from "./link.js";
import { capture } from "./pen.js";

const NEIGHBOURS = 2;
const LINE_FEED_MS = 1500;
const GESTURES = { newline: "new line" };

const [sheet, scroller] = [$("#sheet"), $("#scroller")];
const ghost = sheet.appendChild(html("span", { class: "word ghost", "aria-hidden": "true" }));
let ownSource, preview, lineFeed;
let frame = 0;
let written = 0;
let leftward = false;
/** Whether the next layout brings the tablet's latest ink into sight. */
let following = false;
let state = { text: "", words: [], unread: {} };
/** Every trace in sight, by its name. */
const traces = new Map();
/** The names of the page's own traces that the pad has not yet heard all of. */
const unheard = new Set();
/** By name, in the order of the text: words, and for each source the traces that are not yet read. */
let pieces = new Map();
let places = [];

const layOutSoon = () => (frame ||= requestAnimationFrame(layOut));

function traceNamed(name) {
  if (!traces.has(name)) traces.set(name, new Trace());
  return traces.get(name);
}

/** Makes the pieces those of `state`, and keeps the nodes of those that stay. */
function showState() {
  const unread = { ...state.unread };
  unread[ownSource] = [...new Set([...(unread[ownSource] ?? []), ...unheard])];
  const rest = Object.entries(unread).map(([source, names]) => {
    const own = source === ownSource;
    return { name: source, source, own, traces: names, beginsLine: state.beginsLine };
  });
  const earlier = pieces;
  pieces = new Map();
  for (const { traces: names, ...facts } of [...state.words, ...rest]) {
    if (!names.length) continue;
    const piece = earlier.get(facts.name) ?? newPiece(facts);
    const ink = names.map(traceNamed);
    if (ink.length !== piece.traces?.length || ink.some((t, i) => t !== piece.traces[i])) {
      piece.node.append(...ink.map((trace) => trace.node));
      piece.shape = null;
    }
    pieces.set(facts.name, Object.assign(piece, facts, { traces: ink }));
  }
  const shown = new Set([...pieces.values()].flatMap((piece) => piece.traces));
  for (const [name, trace] of traces) {
    if (shown.has(trace)) continue;
    trace.wipe();
    traces.delete(name);
  }
  for (const [name, { label, node }] of earlier) {
    if (pieces.has(name)) continue;
    label?.remove();
    setTimeout(() => node.remove(), 600);
  }
  // In the order of the text, for the Tab key. A label that is moved loses the focus.
  let next = ghost;
  for (const { label } of [...pieces.values()].filter((piece) => piece.label).reverse()) {
    if (label.nextSibling !== next) sheet.insertBefore(label, next);
    next = label;
  }
}

function newPiece({ text }) {
  const piece = { node: $("#sheet > svg").appendChild(svg("g")) };
  if (text === undefined) return piece;
  piece.label = html("button", { class: "word", dir: "auto", "aria-haspopup": "dialog" });
  piece.label.onclick = action(() => choose(piece, neighbours(piece), (t) => rewrite(piece, t)));
  return piece;
}

function neighbours(piece) {
  const alike = (other) => (piece.own ? other.own : other.source === piece.source);
  const words = [...pieces.values()].filter((other) => other.label && alike(other));
  const at = words.indexOf(piece);
  return words.slice(Math.max(at - NEIGHBOURS, 0), at + NEIGHBOURS + 1).filter((p) => p !== piece);
}

/** The user has given a word another text, or none. */
function rewrite(piece, text) {
  if (!text) scroller.focus();
  return call("rewrite", { word: piece.name, text });
}

function layOut() {
  cancelAnimationFrame(frame);
  frame = 0;
  if ($("#write").hidden) return;
  const shown = [...pieces.values()].filter((p) => p.traces.some((trace) => trace.samples.length));
  places = arrange(shown, scroller.clientWidth, leftward);
  ghost.textContent = "";
  for (const { piece, transform, middle, top } of places) {
    piece.node.setAttribute("transform", transform);
    const label = piece.label ?? (piece.source === preview?.source ? ghost : null);
    if (!label) continue;
    const text = piece.text ?? preview.text;
    if (label.textContent !== text) label.textContent = text;
    if (piece.label) label.className = `word ${piece.look}`;
    label.hidden = Boolean(preview?.hides.includes(piece.name));
    Object.assign(label.style, { left: `${middle}px`, top: `${top}px` });
  }
  $("#hint").hidden = shown.length > 0;
  sheet.style.height = `${Math.max(0, ...places.map(({ top }) => top + PITCH + 30))}px`;
  sheet.style.width = `${Math.max(0, ...places.map(({ piece, right }) => piece.own * right))}px`;
  const last = places.at(-1);
  if (following && last && !last.piece.own) {
    scroller.scrollTop = last.top + 34 - scroller.clientHeight;
  }
  following = false;
}

/** Once the pen rests at the end of the last line in sight, the paper moves up. */
function feedLine([x, y]) {
  const last = places.at(-1);
  const atEnd = last?.piece.own && y * PX_PER_MM > last.top - PITCH;
  const across = (x * PX_PER_MM) / scroller.clientWidth;
  if (!atEnd || $("dialog[open]") || (leftward ? 1 - across : across) < 0.75) return;
  const hidden = last.top + PITCH + 30 - scroller.scrollTop - scroller.clientHeight;
  if (hidden > 40) scroller.scrollBy({ top: Math.min(hidden, PITCH) });
}

const tellFocus = (focused) => call("focus", { focused }).catch(() => {});

/** Draws the pad's own ink, and sends it as it comes. */
function ownWriter() {
  let name, erasing, path;
  const send = (samples, erase = false) =>
    call("ink", { trace: name, samples, erase, width: scroller.clientWidth / PX_PER_MM }).catch(
      (error) => say(error.message),
    );
  return {
    isNearInk: () => pieces.size > 0,
    begin(withEraser) {
      // The window may hear of its focus only after the pen has landed.
      tellFocus(true);
      clearTimeout(lineFeed);
      [name, erasing, path] = [`${ownSource}/${++written}`, withEraser, []];
      if (erasing) return;
      unheard.add(name);
      showState();
    },
    move(samples) {
      path.push(...samples);
      if (erasing) return;
      samples.forEach((sample) => traceNamed(name).add(sample));
      pieces.get(ownSource).shape = null;
      layOutSoon();
      send(samples);
    },
    async end() {
      if (erasing) return send(path, true);
      const [ended, last] = [name, path.at(-1)];
      traceNamed(ended).finish();
      lineFeed = setTimeout(feedLine, LINE_FEED_MS, last);
      await send([[...last.slice(0, 3), 0]]);
      unheard.delete(ended);
      showState();
      layOutSoon();
    },
  };
}

on("hello", ({ source }) => {
  ownSource = source;
  capture(sheet, ownWriter());
  tellFocus(document.hasFocus());
});
on("sheet", (message) => {
  state = message;
  for (const [name, samples] of Object.entries(state.ink)) {
    if (traces.has(name)) continue;
    samples.forEach((sample) => traceNamed(name).add(sample));
    traceNamed(name).finish();
  }
  for (const { name, traces: drawn } of state.gestures) {
    drawn.forEach((each) => traces.get(each)?.node.classList.add("gesture"));
    if (name) say(Object.hasOwn(GESTURES, name) ? GESTURES[name] : name);
  }
  showState();
  $("#text").textContent = state.text;
  $("#text").scrollTop = $("#text").scrollHeight;
  $("#copy").disabled = $("#clear").disabled = !state.text && !pieces.size;
  [$("#undo").disabled, $("#redo").disabled] = [!state.canUndo, !state.canRedo];
  following = true;
  layOut();
});
on("traces", ({ source, parts }) => {
  for (const [name, samples] of Object.entries(parts)) {
    samples.forEach((sample) => traceNamed(name).add(sample));
  }
  if (pieces.has(source)) pieces.get(source).shape = null;
  following = true;
  layOutSoon();
});
on("status", (status) => {
  if (!status.language) return;
  leftward = status.right_to_left;
  document.body.classList.toggle("leftward", leftward);
  layOutSoon();
});
on("preview", (event) => {
  preview = event.text ? event : null;
  layOutSoon();
});
addEventListener("focus", () => tellFocus(true));
addEventListener("blur", () => tellFocus(false));
new ResizeObserver(() => {
  following = true;
  layOut();
}).observe(scroller);

$("#margin").onpointerdown = (event) => event.pointerType === "touch" && event.stopPropagation();
$("#crib-open").onclick = () => $("#crib").showModal();
$("#copy").onclick = action(async () => {
  await navigator.clipboard.writeText(state.text);
  say("Copied");
});
$("#undo").onclick = () => call("undo").catch((error) => say(error.message));
$("#redo").onclick = () => call("redo").catch((error) => say(error.message));
$("#clear").onclick = action(async () => {
  await call("clear");
  scroller.scrollTo(0, 0);
});
addEventListener("keydown", (event) => {
  const button = { z: event.shiftKey ? "#redo" : "#undo", y: "#redo" }[event.key.toLowerCase()];
  if (!button || !event.ctrlKey || $("#write").hidden || $("dialog[open]")) return;
  event.preventDefault();
  $(button).click();
});
