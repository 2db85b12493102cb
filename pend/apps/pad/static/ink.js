// Drawing ink. A sample is [x, y, ms, pressure].

import { svg } from "./dom.js";

export const PX_PER_MM = 96 / 25.4;

/** The box [left, top, right, bottom] around points. */
export function boxOf(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  }
  return box;
}

export const boxOfTraces = (traces) => boxOf(traces.flatMap((trace) => trace.samples));

export const line = (points) => `M${points.map(([x, y]) => `${x} ${y}`).join("L")}h0`;

/** One trace, drawn as it grows: curves through the midpoints, in a path for each width. */
export class Trace {
  samples = [];
  node = svg("g");
  #paths = new Map();
  #pressure;
  #tip;

  add(sample) {
    const [x, y, , pressure] = sample;
    const [lastX, lastY] = this.samples.at(-1) ?? sample;
    this.samples.push(sample);
    this.#pressure = 0.7 * (this.#pressure ?? pressure) + 0.3 * pressure;
    const middle = `${(x + lastX) / 2} ${(y + lastY) / 2}`;
    this.#draw(`M${this.#tip ?? middle}Q${lastX} ${lastY} ${middle}`);
    this.#tip = middle;
  }

  finish() {
    const [x, y] = this.samples.at(-1);
    this.#draw(`M${this.#tip}L${x} ${y}`);
  }

  /** Fades the trace out and removes it. */
  wipe() {
    this.node.classList.add("gone");
    setTimeout(() => this.node.matches(".gone") && this.node.remove(), 600);
  }

  #draw(segment) {
    const width = Math.round(4 * (1 + 2.4 * this.#pressure)) / 4;
    if (!this.#paths.has(width)) {
      this.#paths.set(width, this.node.appendChild(svg("path", { "stroke-width": width, d: "" })));
    }
    const path = this.#paths.get(width);
    path.setAttribute("d", path.getAttribute("d") + segment);
  }
}

/** A small picture of traces that are given as lists of points. */
export function thumbnail(traces) {
  const [left, top, right, bottom] = boxOf(traces.flat());
  const viewBox = `${left} ${top} ${right - left || 1} ${bottom - top || 1}`;
  const attributes = { viewBox, preserveAspectRatio: "xMinYMid", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: traces.map(line).join("") }));
}
