// The text that the daemon's events add up to. See docs/protocol.md.

const CONTEXT = 1000;
const KEYS = { newline: "\n", space: " ", tab: "\t" };

export class Transcript {
  /** Words and typed keys, in order: { key, text, spaced }. */
  items = [];

  /** Applies a `text` event. Returns the item that it added or changed, and those it removed. */
  apply(event) {
    const keyOf = (id) => `${event.session}/${id}`;
    const removed = this.named(event);
    const anchor = removed[0] ?? this.items.find((item) => item.key === keyOf(event.before));
    const place = anchor ? this.items.indexOf(anchor) : this.items.length;
    this.items = this.items.filter((item) => !removed.includes(item));

    const actsLikeKey = event.type === "gesture" && !event.replaces.length;
    if (actsLikeKey && event.name === "backspace") return this.#backspace();
    const text = actsLikeKey && Object.hasOwn(KEYS, event.name) ? KEYS[event.name] : event.text;
    if (!text) return { removed };
    const item = { key: keyOf(event.id), text, spaced: Boolean(event.space_before) };
    this.items.splice(place, 0, item);
    return { item, removed };
  }

  /** The items that an event replaces. */
  named({ session, replaces }) {
    const keys = new Set(replaces.map((id) => `${session}/${id}`));
    return this.items.filter((item) => keys.has(item.key));
  }

  /** Whether a line break comes before this item, or with none before what is written next. */
  beginsLine(item) {
    const place = item ? this.items.indexOf(item) : this.items.length;
    return this.items[place - 1]?.text === "\n";
  }

  /** The end of the text, for the daemon to go on from. */
  get tail() {
    return String(this).slice(-CONTEXT).toWellFormed();
  }

  #backspace() {
    const item = this.items.at(-1);
    if (item?.text) item.text = [...item.text].slice(0, -1).join("");
    else if (item) item.spaced = false;
    if (item && !item.text && !item.spaced) return { removed: [this.items.pop()] };
    return { item, removed: [] };
  }

  toString() {
    const gap = (text, item) => (item.spaced && text && !/\s$/.test(text) ? " " : "");
    return this.items.reduce((text, item) => text + gap(text, item) + item.text, "");
  }
}
