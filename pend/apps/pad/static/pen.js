// Turns pointer events, and the daemon's ink events, into traces.

import { PX_PER_MM } from "./ink.js";
import { on } from "./link.js";

const PALM_PX = 45;
const TAP_PX = 5;
const CLICK_PX = 1.5;
const TAP_MS = 400;
const PEN_IN_USE_MS = 30000;
const TABLET_BUSY_MS = 400;
const ERASER_BUTTON = 32;

let penSeen = -Infinity;
let tabletSeen = -Infinity;

export const isTablet = (source) => /^(hid|evdev|serial):/.test(source);

for (const type of ["pointerdown", "pointermove"]) {
  addEventListener(type, (e) => e.pointerType === "pen" && (penSeen = e.timeStamp), true);
}
on("ink", ({ source }) => {
  if (isTablet(source)) tabletSeen = performance.now();
});

const isPalm = (event) =>
  event.pointerType === "touch" &&
  (Math.max(event.width, event.height) > PALM_PX || event.timeStamp - penSeen < PEN_IN_USE_MS);

/**
 * Reports what is written on `paper`, in millimetres: `writer.begin(erasing)`, then
 * `writer.move(samples)` any number of times, then `writer.end()`. A click or a finger's tap
 * is a dot only where `writer.isNearInk(sample)`.
 */
export function capture(paper, writer) {
  let touch = null;

  function samplesOf(event) {
    const { left, top } = paper.getBoundingClientRect();
    const reports = event.getCoalescedEvents?.() ?? [];
    return (reports.length ? reports : [event]).map((report) => [
      (report.clientX - left) / PX_PER_MM,
      (report.clientY - top) / PX_PER_MM,
      report.timeStamp,
      event.pointerType === "pen" ? Math.max(report.pressure, 0.02) : 0.5,
    ]);
  }

  function start() {
    writer.begin(touch.erasing);
    writer.move(touch.held);
    touch.held = null;
  }

  function stop() {
    if (!touch.held) writer.end();
    touch = null;
  }

  paper.addEventListener("pointerdown", (event) => {
    const erasing = Boolean(event.buttons & ERASER_BUTTON);
    if ((event.button !== 0 && !erasing) || isPalm(event)) return;
    // A tablet that the daemon reads may move the pointer too, and must not write twice.
    if (event.pointerType !== "touch" && event.timeStamp - tabletSeen < TABLET_BUSY_MS) return;
    if (touch && event.pointerType === "touch" && !touch.held) return;
    if (touch) stop();
    const onButton = Boolean(event.target.closest("button"));
    touch = { id: event.pointerId, down: event, held: samplesOf(event), erasing, onButton };
    // Until it moves, a finger may be a resting hand, and a click or a press on a word no ink.
    if (!onButton) paper.setPointerCapture(event.pointerId);
    if (!onButton && event.pointerType === "pen") start();
  });

  paper.addEventListener("pointermove", (event) => {
    if (event.pointerId !== touch?.id) return;
    if (isPalm(event) || !event.buttons) return stop();
    if (!touch.held) return writer.move(samplesOf(event));
    touch.held.push(...samplesOf(event));
    const { clientX, clientY } = touch.down;
    const still = event.pointerType === "mouse" && !touch.onButton ? CLICK_PX : TAP_PX;
    if (Math.hypot(event.clientX - clientX, event.clientY - clientY) > still) {
      paper.setPointerCapture(event.pointerId);
      start();
    }
  });

  paper.addEventListener("pointerup", (event) => {
    if (event.pointerId !== touch?.id) return;
    const isDot = !touch.onButton && event.timeStamp - touch.down.timeStamp < TAP_MS;
    if (touch.held && isDot && !isPalm(event) && writer.isNearInk(touch.held[0])) start();
    stop();
  });

  paper.addEventListener("pointercancel", (event) => event.pointerId === touch?.id && stop());
  paper.addEventListener("contextmenu", (event) => event.preventDefault());
}

/** The same for the daemon's other sources. `writerFor(source)` may decline with null. */
export function mirror(writerFor) {
  const writing = new Map();
  on("status", ({ state }) => state === "offline" && writing.clear());
  on("ink", ({ source, samples, erase }) => {
    if (erase) return;
    for (const sample of samples) {
      if (sample[3] > 0 && !writing.has(source)) {
        writing.set(source, writerFor(source));
        writing.get(source)?.begin(false);
      }
      if (sample[3] > 0) {
        writing.get(source)?.move([sample]);
      } else {
        writing.get(source)?.end();
        writing.delete(source);
      }
    }
  });
}
