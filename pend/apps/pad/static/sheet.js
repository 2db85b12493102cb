// The writing sheet: ink, with each word under it.

import { choose } from "./chooser.js";
import { $, action, html, say, svg } from "./dom.js";
import { PX_PER_MM, Trace, boxOf } from "./ink.js";
import { PITCH, arrange, shapeOf } from "./layout.js";
import { call, on } from "./link.js";
import { capture, mirror } from "./pen.js";
import { Transcript } from "./transcript.js";

const MOST_MIRRORED = 200;
const MOST_STRUCK = 200;
const NEIGHBOURS = 2;
const UNSURE = 0.5;
const DOT_REACH_MM = 70 / PX_PER_MM;
const LINE_FEED_MS = 1500;
const NEVER_READ_MS = 30000;
const GESTURES = { newline: "New line", "scratch-out": null };

const [sheet, scroller] = [$("#sheet"), $("#scroller")];
const ghost = sheet.appendChild(html("span", { class: "word ghost", "aria-hidden": "true" }));
const transcript = new Transcript();
let ownSource, session, preview, lineFeed;
let frame = 0;
/** Whether the next layout brings the tablet's latest ink into sight. */
let following = false;
/** Ink in the order of the text: words, and for each source the traces that are not yet read. */
let pieces = [];
/** Removed words, so that undo can bring their ink back. */
let struck = [];
let places = [];

function newPiece(source, place = pieces.length) {
  const node = $("#sheet > svg").appendChild(svg("g"));
  const piece = { source, node, traces: [], own: source === ownSource };
  pieces.splice(place, 0, piece);
  return piece;
}

const unread = (source) => pieces.find((p) => p.source === source && !p.item) ?? newPiece(source);

function give(piece, traces) {
  piece.traces = traces;
  piece.shape = null;
  piece.node.append(...traces.map((trace) => trace.node));
  frame ||= requestAnimationFrame(layOut);
}

function discard(piece) {
  pieces = pieces.filter((other) => other !== piece);
  piece.label?.remove();
  piece.traces.forEach((trace) => trace.wipe());
  const { node } = piece;
  setTimeout(() => node.remove(), 600);
  frame ||= requestAnimationFrame(layOut);
}

function writerFor(source) {
  const trace = new Trace();
  let piece;
  return {
    begin() {
      piece = unread(source);
      clearTimeout(piece.expiry);
      // Another source may have written since, and this ink comes after that.
      pieces.push(...pieces.splice(pieces.indexOf(piece), 1));
      piece.traces.push(trace);
      piece.node.append(trace.node);
    },
    move(samples) {
      samples.forEach((sample) => trace.add(sample));
      piece.shape = null;
      following = true;
      frame ||= requestAnimationFrame(layOut);
    },
    end() {
      trace.finish();
      if (!piece.own) piece.expiry = setTimeout(discard, NEVER_READ_MS, piece);
    },
  };
}

/** Takes an event's traces from the unread ink. Its box finds them; the oldest come first. */
function take({ source, box, traces: numbers = [] }) {
  if (!box) return [];
  const piece = unread(source);
  const slack = 0.05 * Math.max(box[2] - box[0], box[3] - box[1]) + 1e-3;
  const inside = piece.traces.filter((trace) => {
    const [left, top, right, bottom] = boxOf(trace.samples);
    return Math.max(box[0] - left, box[1] - top, right - box[2], bottom - box[3]) <= slack;
  });
  const taken = inside.slice(0, numbers.length || undefined);
  give(piece, piece.traces.filter((trace) => !taken.includes(trace)));
  return taken;
}

function read(event) {
  // What a tablet writes into another view is a lesson, and no text.
  const hasInk = unread(event.source).traces.length || transcript.named(event).length;
  if ($("#write").hidden && !hasInk) return;
  const { item, removed } = transcript.apply(event);
  const old = pieces.filter((piece) => removed.includes(piece.item));
  [preview, following] = [null, true];
  $("#restore").hidden = true;
  if (event.type === "gesture") {
    const traces = event.shape === "eraser" ? [] : take(event);
    traces.forEach((trace) => trace.node.classList.add("gesture"));
    traces.forEach((trace) => trace.wipe());
    struck = [...struck, ...old].slice(-MOST_STRUCK);
    old.forEach(discard);
    const news = Object.hasOwn(GESTURES, event.name) ? GESTURES[event.name] : event.name;
    if (news) say(news);
  } else {
    place(event, item, old);
  }
  showText();
}

function place(event, item, old) {
  const pool = unread(event.source);
  const undone = struck.findLast((piece) => String(piece.event.box) === String(event.box));
  const returned = [...old, undone ?? { traces: [] }].flatMap((piece) => piece.traces.splice(0));
  returned.forEach((trace) => trace.node.classList.remove("gone"));
  give(pool, [...returned, ...pool.traces]);
  old.forEach(discard);
  const traces = item ? take(event) : [];
  if (!traces.length) return;

  const later = new Set(transcript.items.slice(transcript.items.indexOf(item) + 1));
  const next = pieces.find((other) => later.has(other.item));
  const at = next ? pieces.indexOf(next) : pieces.findLastIndex((other) => other.item) + 1;
  const piece = Object.assign(newPiece(event.source, at), { item, event });
  give(piece, traces);
  piece.label = html("button", { class: "word", "aria-haspopup": "dialog" });
  piece.label.onclick = () => choose(piece, neighbours(piece), (text) => rewrite(piece, text));
  piece.label.classList.toggle("unsure", event.confidence < UNSURE);
  sheet.insertBefore(piece.label, next?.label ?? ghost);
}

function neighbours(piece) {
  const words = pieces.filter((other) => other.item && other.source === piece.source);
  const at = words.indexOf(piece);
  return words.slice(Math.max(at - NEIGHBOURS, 0), at + NEIGHBOURS + 1).filter((p) => p !== piece);
}

/** The user has given a word another text, or none. */
function rewrite(piece, text) {
  if (text) {
    piece.item.text = text;
    piece.label.className = "word corrected";
  } else {
    offerUndo();
    transcript.items = transcript.items.filter((item) => item !== piece.item);
    discard(piece);
    scroller.focus();
    tellContext();
  }
  showText();
}

/** Until the next word is read, a button brings the sheet back as it is now. */
function offerUndo() {
  const [items, words] = [[...transcript.items], pieces.filter((piece) => piece.item)];
  if (!items.length) return;
  $("#restore").hidden = false;
  $("#restore").onclick = () => {
    for (const piece of words) {
      piece.node.remove();
      piece.node = $("#sheet > svg").appendChild(svg("g"));
      piece.traces.forEach((trace) => trace.node.classList.remove("gone"));
      give(piece, piece.traces);
      sheet.insertBefore(piece.label, ghost);
    }
    [transcript.items, pieces] = [items, [...words, ...pieces.filter((piece) => !piece.item)]];
    $("#restore").hidden = true;
    scroller.focus();
    tellContext();
    showText();
  };
}

const tellContext = () => call("context", { text: transcript.tail }).catch(() => {});

function showText() {
  $("#text").textContent = transcript;
  $("#text").scrollTop = $("#text").scrollHeight;
  $("#copy").disabled = !transcript.items.length;
  layOut();
}

function layOut() {
  pieces.filter((piece) => !piece.own && piece.item).slice(0, -MOST_MIRRORED).forEach(discard);
  cancelAnimationFrame(frame);
  frame = 0;
  if ($("#write").hidden) return;
  const shown = pieces.filter((piece) => piece.traces.some((trace) => trace.samples.length));
  places = arrange(shown, scroller.clientWidth, (piece) => transcript.beginsLine(piece.item));
  const revised = preview ? transcript.named(preview) : [];
  ghost.textContent = "";
  for (const { piece, transform, middle, top } of places) {
    piece.node.setAttribute("transform", transform);
    const label = piece.label ?? (piece.source === preview?.source ? ghost : null);
    if (!label) continue;
    const text = piece.item?.text ?? preview.text;
    if (label.textContent !== text) label.textContent = text;
    label.hidden = !text || revised.includes(piece.item);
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

/** Once the last line in sight is full and the pen rests, the paper moves up. */
function feedLine() {
  const last = places.at(-1);
  if (!last?.piece.own || $("dialog[open]") || last.right < 0.75 * scroller.clientWidth) return;
  const hidden = last.top + PITCH + 30 - scroller.scrollTop - scroller.clientHeight;
  if (hidden > 40) scroller.scrollBy({ top: Math.min(hidden, PITCH) });
}

/** While the page has the focus, words stay here and are typed nowhere else. */
const tellFocus = (focused) => call("focus", { focused, text: transcript.tail }).catch(() => {});

/** Sends the pad's own ink as it comes. */
function ownWriter() {
  let drawn, erase, last;
  const send = (samples) => call("ink", { samples, erase }).catch((error) => say(error.message));
  return {
    isNearInk: ([x, y]) =>
      places.some(({ piece }) => {
        const [left, top, right, bottom] = shapeOf(piece).box;
        return piece.own && Math.max(left - x, x - right, top - y, y - bottom) < DOT_REACH_MM;
      }),
    begin(erasing) {
      // The window may hear of its focus only after the pen has landed.
      tellFocus(true);
      clearTimeout(lineFeed);
      erase = erasing;
      drawn = erase ? null : writerFor(ownSource);
      drawn?.begin();
    },
    move(samples) {
      drawn?.move(samples);
      last = samples.at(-1);
      send(samples);
    },
    end() {
      drawn?.end();
      send([[...last.slice(0, 3), 0]]);
      lineFeed = setTimeout(feedLine, LINE_FEED_MS);
    },
  };
}

on("hello", ({ source }) => {
  ownSource = source;
  capture(sheet, ownWriter());
});
on("word", read);
on("gesture", read);
on("preview", (event) => {
  preview = event.text ? event : null;
  frame ||= requestAnimationFrame(layOut);
});
on("status", (status) => {
  if (!status.session || status.session === session) return;
  // A new daemon knows nothing of the ink that the last one left unread.
  if (session) pieces.filter((piece) => !piece.item).forEach(discard);
  session = status.session;
  tellFocus(document.hasFocus());
});
addEventListener("focus", () => tellFocus(true));
addEventListener("blur", () => tellFocus(false));
mirror((source) => ($("#write").hidden ? null : writerFor(source)));
new ResizeObserver(() => {
  following = true;
  showText();
}).observe(scroller);

$("#margin").onpointerdown = (event) => event.pointerType === "touch" && event.stopPropagation();
$("#crib-open").onclick = () => $("#crib").showModal();
$("#copy").onclick = action(async () => {
  await navigator.clipboard.writeText(transcript);
  say("Copied");
});
$("#clear").onclick = action(async () => {
  await call("clear").catch(() => {});
  offerUndo();
  pieces.forEach(discard);
  [transcript.items, struck, preview] = [[], [], null];
  showText();
  scroller.scrollTo(0, 0);
});
