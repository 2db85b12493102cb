// Puts words into documents and takes them out again. Each call is one undo step, and resolves
// to false if the document is read-only or has changed meanwhile.
const vscode = require("vscode");
const cursor = require("./cursor");

class Edits {
  constructor(words) {
    this.words = words;
  }

  insert(editor, word) {
    const [document, place] = [editor.document, cursor.place(editor)];
    const apart = word.type === "word" && cursor.isLetter(cursor.after(document, place));
    return this.apply(document, [{ start: place, end: place, word, tail: apart ? " " : "" }], true);
  }

  insertBefore(next, word) {
    return this.apply(next.document, [{ start: next.start, end: next.start, word }]);
  }

  /** Puts a word, or nothing, in the place of the first old one, and removes the others. */
  replace(old, word) {
    const parts = old.map(({ start, end }, index) => ({ start, end, word: index ? null : word }));
    return this.apply(old[0].document, parts);
  }

  async backspace(editor) {
    const [document, end] = [editor.document, cursor.place(editor)];
    const gone = cursor.slice(document, end - 2, end) === "\r\n" ? "\r\n" : cursor.before(document, end);
    const word = this.words.latest((each) => each.document === document && each.end === end);
    const done = await this.apply(document, [{ start: end - gone.length, end }], true);
    if (done && word && word.start < end - gone.length) {
      const shorter = word.text ? { text: word.text.slice(0, -gone.length) } : { lead: "" };
      this.words.remember({ ...word, ...shorter, end: end - gone.length });
    }
    return done;
  }

  async apply(document, parts, atCursor = false) {
    const { splices, written } = this.plan(document, parts, !atCursor);
    const editor = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors].find(
      (each) => each?.document === document,
    );
    const { version } = document;
    const isSame = splices.every(({ start, end, text }) => cursor.slice(document, start, end) === text);
    // A read-only editor also reports success.
    const done =
      isSame ||
      ((await (editor ? inEditor(editor, splices) : unseen(document, splices))) &&
        document.version !== version);
    if (done) {
      const isWritten = ({ id, session }) => written.some((w) => w.id === id && w.session === session);
      this.words.forget(isWritten);
      written.forEach((word) => this.words.remember(word));
    }
    const end = editor && document.positionAt(written[0]?.end ?? 0);
    if (done && atCursor && parts[0].tail) {
      editor.selection = new vscode.Selection(end, end);
    }
    if (done && atCursor) {
      editor.revealRange(editor.selection);
    }
    return done;
  }

  /** Spaces each word by what will stand before it, and so too the word that follows a change. */
  plan(document, parts, respace) {
    const [splices, written] = [[], []];
    const eol = document.eol === vscode.EndOfLine.CRLF ? "\r\n" : "\n";
    const waiting = [...parts].sort((a, b) => a.start - b.start);
    let shift = 0;
    for (let part; (part = waiting.shift()); ) {
      if (splices.at(-1)?.end !== part.start) {
        splices.push({ start: part.start, end: part.start, text: "" });
      }
      const splice = splices.at(-1);
      const previous = () => cursor.last(splice.text) || cursor.before(document, splice.start);
      let text = "";
      if (part.word) {
        const lead = cursor.space(previous(), part.word);
        const own = part.word.text.replace(/\r?\n/g, eol);
        const start = part.start + shift;
        text = lead + own;
        written.push({ ...part.word, document, lead, text: own, start, end: start + text.length });
      }
      text += part.tail ?? "";
      Object.assign(splice, { end: part.end, text: splice.text + text });
      shift += text.length - (part.end - part.start);
      if (respace && waiting[0]?.start !== part.end) {
        const next = this.words.latest((w) => w.document === document && w.start === part.end);
        if (next && next.lead !== cursor.space(previous(), next)) {
          waiting.unshift({ start: next.start, end: next.end, word: next });
        }
      }
    }
    return { splices, written };
  }
}

function inEditor(editor, splices) {
  return editor.edit((builder) => {
    for (const { start, end, text } of splices) {
      const range = cursor.range(editor.document, start, end);
      // `replace` would select the new text of an empty range.
      range.isEmpty ? builder.insert(range.end, text) : builder.replace(range, text);
    }
  });
}

function unseen(document, splices) {
  const edit = new vscode.WorkspaceEdit();
  for (const { start, end, text } of splices) {
    edit.replace(document.uri, cursor.range(document, start, end), text);
  }
  return vscode.workspace.applyEdit(edit);
}

module.exports = { Edits };
