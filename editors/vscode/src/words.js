// Remembers where pend's words stand, and whether they are still as pend wrote them.
//
// A word is its event with `document`, `lead` (the space that pend put before it), and `start`
// and `end`, which span lead and text and do not grow when the user types at either end.
const cursor = require("./cursor");

const MOST = 500;

class Words {
  all = [];

  remember(word) {
    word.glued = cursor.isLetter(cursor.before(word.document, word.start));
    this.all = [...this.all.slice(1 - MOST), word];
  }

  forget(gone) {
    this.all = this.all.filter((word) => !gone(word));
  }

  follow({ document, contentChanges }) {
    for (const change of [...contentChanges].sort((a, b) => b.rangeOffset - a.rangeOffset)) {
      const [start, end] = [change.rangeOffset, change.rangeOffset + change.rangeLength];
      this.forget((word) => word.document === document && word.start < end && start < word.end);
      for (const word of this.in(document).filter((each) => each.start >= end)) {
        word.start += change.text.length - change.rangeLength;
        word.end += change.text.length - change.rangeLength;
      }
    }
  }

  in(document) {
    return this.all.filter((word) => word.document === document);
  }

  isIntact(word) {
    const { document, start, end } = word;
    if (!this.all.includes(word) || cursor.slice(document, start, end) !== word.lead + word.text) {
      return false;
    }
    // Letters typed against either end make it another word.
    const inWord = (place) =>
      cursor.isLetter(cursor.before(document, place)) &&
      cursor.isLetter(cursor.after(document, place));
    const others = this.in(document);
    const grownLeft = !word.glued && inWord(start) && !others.some((each) => each.end === start);
    return !grownLeft && !(inWord(end) && !others.some((each) => each.start === end));
  }

  latest(wanted) {
    return [...this.all].reverse().find((word) => wanted(word) && this.isIntact(word));
  }

  find(session, id) {
    return this.latest((word) => word.id === id && word.session === session);
  }

  /** The word at the cursor, or else the last one in that editor. */
  nearest(editor) {
    const place = cursor.place(editor);
    const readable = (word) => word.document === editor.document && word.type === "word";
    const atCursor = (word) => word.start + word.lead.length <= place && place <= word.end;
    return this.latest((word) => readable(word) && atCursor(word)) ?? this.latest(readable);
  }
}

module.exports = { Words };
