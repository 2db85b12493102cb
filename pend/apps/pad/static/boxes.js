// Five boxes for as many drawings of one sign or letter.

import { html, removeButton, svg } from "./dom.js";
import { Slate } from "./slate.js";

// A tablet cannot aim at a box, so a pause this long moves on to the next.
const NEXT_BOX_MS = 1200;

export class Boxes {
  #slates;
  #aimed = null;
  #pause;

  constructor(parent) {
    this.node = parent;
    this.#slates = [1, 2, 3, 4, 5].map((number) => {
      const paper = html("div", { class: "card paper" }, svg("svg"), html("span", {}, `${number}`));
      const slate = new Slate(parent.appendChild(paper));
      paper.append(removeButton(`drawing ${number}`, () => slate.clear()));
      return slate;
    });
  }

  get drawings() {
    return this.#slates.map((slate) => slate.strokes).filter((strokes) => strokes.length);
  }

  clear() {
    this.#slates.forEach((slate) => slate.clear());
  }

  /** For the next trace from a tablet; none if all the boxes are full. */
  tabletWriter() {
    clearTimeout(this.#pause);
    this.#aim(this.#aimed ?? this.#slates.find((slate) => !slate.strokes.length));
    const writer = this.#aimed?.writer(true);
    const end = () => {
      writer.end();
      this.#pause = setTimeout(() => this.#aim(null), NEXT_BOX_MS);
    };
    return writer && { ...writer, end };
  }

  #aim(slate) {
    this.#aimed = slate;
    for (const other of this.#slates) other.paper.classList.toggle("aimed", other === slate);
  }
}
