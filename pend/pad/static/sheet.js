// The writing sheet: ink, with each word under it.
//
// The pad's own ink stays where it was written. A tablet's ink flows like text instead, because
// people who cannot see their ink write over it.

import { choose } from "./chooser.js";
import { $, action, html, say, svg } from "./dom.js";
import { PX_PER_MM, Trace, boxOf, boxOfTraces } from "./ink.js";
import { call, on } from "./link.js";
import { capture, mirror } from "./pen.js";
import { Transcript } from "./transcript.js";

const PITCH = 120;
const BASELINE = 88;
const LEFT = 60;
const WORD_GAP = 36;
const WORD_HEIGHT = 54;
const MOST_MIRRORED = 200;
const UNSURE = 0.5;

const sheet = $("#sheet");
const ghost = sheet.appendChild(html("span", { class: "word ghost", "aria-hidden": "true" }));
const transcript = new Transcript();
let ownSource;
let frame = 0;
/** Ink in the order written: words, and for each source the traces that are not yet read. */
let pieces = [];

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
  setTimeout(() => piece.node.remove(), 600);
}

function writerFor(source) {
  let trace;
  return {
    begin() {
      trace = new Trace();
      unread(source).traces.push(trace);
    },
    move(samples) {
      samples.forEach((sample) => trace.add(sample));
      const piece = unread(source);
      piece.shape = null;
      if (!trace.node.parentNode) piece.node.append(trace.node);
      frame ||= requestAnimationFrame(layOut);
    },
    end: () => trace.finish(),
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

/** Scratched-out words, so that undo can bring their ink back. */
let struck = [];

function read(event) {
  if ($("#write").hidden) return;
  const { item, removed } = transcript.apply(event);
  const old = pieces.filter((piece) => removed.includes(piece.item));
  ghost.textContent = "";
  if (event.type === "gesture") {
    const traces = event.shape === "eraser" ? [] : take(event);
    traces.forEach((trace) => trace.node.classList.add("gesture"));
    traces.forEach((trace) => trace.wipe());
    struck = [...struck, ...old].slice(-20);
    old.forEach(discard);
    if (event.name !== "scratch-out") say(event.name.replace("newline", "new line"));
  } else {
    place(event, item, old);
  }
  $("#text").textContent = transcript;
  $("#text").scrollTop = $("#text").scrollHeight;
  layOut();
}

function place(event, item, old) {
  const pool = unread(event.source);
  const at = old.length ? pieces.indexOf(old[0]) : pieces.indexOf(pool);
  give(pool, [...old.flatMap((piece) => piece.traces.splice(0)), ...pool.traces]);
  old.forEach(discard);
  if (!item) return;
  const undone = struck.findLast((piece) => String(piece.event.box) === String(event.box));
  let traces = take(event);
  if (!traces.length && undone) traces = undone.traces;
  if (!traces.length) return;
  traces.forEach((trace) => trace.node.classList.remove("gone"));
  const piece = Object.assign(newPiece(event.source, at), { item, event });
  give(piece, traces);
  const onclick = () => choose(piece, correct);
  piece.label = html("button", { class: "word", "aria-haspopup": "dialog", onclick });
  piece.label.classList.toggle("unsure", event.confidence < UNSURE);
  const next = pieces.slice(at + 1).find((other) => other.label);
  sheet.insertBefore(piece.label, next?.label ?? ghost);
}

function correct(piece, text) {
  piece.item.text = text;
  piece.label.className = "word corrected";
  $("#text").textContent = transcript;
  layOut();
}

/** The ink's box, and a baseline that most of it stands on. */
function shapeOf(piece) {
  if (!piece.shape) {
    const heights = piece.traces.flatMap((trace) => trace.samples.map((sample) => sample[1]));
    heights.sort((a, b) => a - b);
    const [middle, low] = [0.5, 0.8].map((share) => heights[Math.floor(share * heights.length)]);
    const box = boxOfTraces(piece.traces);
    piece.shape = { box, baseline: Math.min(box[3], low + 0.4 * (low - middle)) };
  }
  return piece.shape;
}

function scaleOf(source, shown) {
  const words = shown.filter((piece) => piece.source === source && piece.item).slice(-30);
  const heights = words.map(shapeOf).map(({ box }) => box[3] - box[1]).sort((a, b) => a - b);
  return WORD_HEIGHT / (heights[Math.floor(0.7 * heights.length)] || WORD_HEIGHT / PX_PER_MM);
}

function layOut() {
  cancelAnimationFrame(frame);
  frame = 0;
  pieces.filter((piece) => !piece.own && piece.item).slice(0, -MOST_MIRRORED).forEach(discard);
  const shown = pieces.filter((piece) => piece.traces.some((trace) => trace.samples.length));
  const width = $("#scroller").clientWidth;
  const scales = new Map();
  let [x, row, lowest, widest] = [LEFT, 0, 0, 0];
  for (const piece of shown) {
    const { box, baseline } = shapeOf(piece);
    let [scale, dx, dy] = [PX_PER_MM, 0, 0];
    if (piece.own) {
      [x, row] = [LEFT, Math.max(row, Math.floor((baseline * scale) / PITCH) + 1)];
      widest = Math.max(widest, box[2] * scale);
    } else {
      if (!scales.has(piece.source)) scales.set(piece.source, scaleOf(piece.source, shown));
      const fits = Math.min((width - LEFT - 20) / (box[2] - box[0]), 84 / (box[3] - box[1]));
      scale = Math.min(scales.get(piece.source), fits);
      const length = (box[2] - box[0]) * scale;
      if (x > LEFT && x + length > width - 20) [x, row] = [LEFT, row + 1];
      [dx, dy] = [x - box[0] * scale, row * PITCH + BASELINE - baseline * scale];
      x += length + WORD_GAP;
    }
    piece.node.setAttribute("transform", `translate(${dx} ${dy}) scale(${scale})`);
    // Words that sit on a rule line up under it, whether or not they have a descender.
    const [base, bottom] = [baseline * scale + dy, box[3] * scale + dy];
    const rule = Math.round((base - BASELINE) / PITCH) * PITCH + BASELINE;
    piece.top = Math.max(bottom + 3, Math.abs(base - rule) < 24 ? rule + 30 : 0);
    lowest = Math.max(lowest, piece.top);
    const label = piece.label ?? (piece.source === ghost.dataset.source ? ghost : null);
    if (piece.label) label.textContent = piece.item.text || " ";
    label?.style.setProperty("left", `${((box[0] + box[2]) / 2) * scale + dx}px`);
    label?.style.setProperty("top", `${piece.top}px`);
  }
  $("#hint").hidden = shown.length > 0;
  sheet.style.height = `${shown.length ? lowest + PITCH + 30 : 0}px`;
  sheet.style.width = `${widest}px`;
  const last = shown.at(-1);
  if (last && !last.own) $("#scroller").scrollTop = last.top + 34 - $("#scroller").clientHeight;
}

/** Sends the pad's own ink as it comes. */
function ownWriter() {
  let drawn, erase, last;
  const send = (samples) => call("ink", { samples, erase }).catch((error) => say(error.message));
  return {
    begin(erasing) {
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
    },
  };
}

on("hello", ({ source }) => {
  ownSource = source;
  capture(sheet, ownWriter());
});
on("word", read);
on("gesture", read);
on("preview", ({ source, text }) => {
  ghost.dataset.source = source;
  ghost.textContent = $("#write").hidden ? "" : text;
  layOut();
});
mirror((source) => ($("#write").hidden ? null : writerFor(source)));
new ResizeObserver(layOut).observe($("#scroller"));

$("#margin").onpointerdown = (event) => event.pointerType === "touch" && event.stopPropagation();
$("#crib-open").onclick = () => $("#crib").showModal();
$("#copy").onclick = action(async () => {
  await navigator.clipboard.writeText(transcript);
  say("Copied");
});
$("#clear").onclick = action(async () => {
  await call("clear").catch(() => {});
  pieces.forEach(discard);
  [transcript.items, struck] = [[], []];
  $("#text").textContent = ghost.textContent = "";
  layOut();
});
