// A box that collects ink for teaching, from the pointer or from a tablet, and reads none of it.

import { svg } from "./dom.js";
import { PX_PER_MM, Trace, boxOfTraces } from "./ink.js";
import { capture } from "./pen.js";

export class Slate {
  #traces = [];
  #fromTablet = false;

  constructor(paper) {
    this.paper = paper;
    this.layer = paper.querySelector("svg").appendChild(svg("g"));
    capture(paper, this.writer(false));
  }

  get strokes() {
    return this.#traces.map((trace) => trace.samples);
  }

  clear() {
    this.#traces = [];
    this.layer.replaceChildren();
  }

  undo() {
    this.#traces.pop()?.node.remove();
  }

  writer(fromTablet) {
    let trace;
    return {
      isNearInk: () => this.#traces.length > 0,
      begin: (erasing) => {
        // The two have different origins and clocks, so their ink cannot be mixed.
        if (erasing || fromTablet !== this.#fromTablet) this.clear();
        this.#fromTablet = fromTablet;
        trace = new Trace();
        if (erasing) return;
        this.#traces.push(trace);
        this.layer.append(trace.node);
      },
      move: (samples) => {
        samples.forEach((sample) => trace.add(sample));
        if (!this.#traces.length) return;
        this.layer.setAttribute("transform", fromTablet ? this.#fitted() : `scale(${PX_PER_MM})`);
      },
      end: () => trace.finish(),
    };
  }

  #fitted() {
    const [left, top, right, bottom] = boxOfTraces(this.#traces);
    const [width, height] = [this.paper.clientWidth - 48, this.paper.clientHeight - 48];
    const scale = Math.min(PX_PER_MM, width / (right - left), height / (bottom - top));
    return `translate(24 24) scale(${scale}) translate(${-left} ${-top})`;
  }
}
