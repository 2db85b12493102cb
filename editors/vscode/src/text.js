// Decides what each event of the `text` topic does.
const vscode = require("vscode");
const cursor = require("./cursor");

const KEYS = new Map([["newline", "\n"], ["space", " "], ["tab", "\t"]]);
const MOST_REFUSED = 500;
const TRIES = 5; // an edit fails if the user typed while it was on its way
const PUT = "Insert Them Here";

class TextEvents {
  refused = [];

  constructor(words, edits) {
    Object.assign(this, { words, edits });
  }

  /** `editor` is the one that the event was written for. */
  async apply(event, editor) {
    if (event.type === "word") {
      return this.write(event, editor);
    }
    if (event.replaces.length || KEYS.has(event.name)) {
      return this.write({ ...event, text: event.replaces.length ? "" : KEYS.get(event.name) }, editor);
    }
    if (event.name === "backspace") {
      return persist(() => editor && this.edits.backspace(editor));
    }
    const command = cursor.setting("actions")[event.name];
    if (typeof command === "string") {
      const run = vscode.commands.executeCommand(command);
      // Any other may wait for the user, and the next word is not to wait with it.
      return ["undo", "redo"].includes(command) ? run : undefined;
    }
  }

  async write(word, editor) {
    const isOld = (each) => each.session === word.session && word.replaces.includes(each.id);
    const wasRefused = this.refused.some(isOld);
    this.refused = this.refused.filter((each) => !isOld(each));
    if (wasRefused || !(await persist(() => this.place(word, editor)))) {
      this.refuse(word);
    }
  }

  place(word, editor) {
    const found = word.replaces.map((id) => this.words.find(word.session, id)).filter(Boolean);
    const old = found.filter((each) => each.document === found[0].document);
    const next = word.before && this.words.find(word.session, word.before);
    if (!word.text) {
      return !old.length || this.edits.replace(old, null);
    }
    if (old.length && old.length === word.replaces.length) {
      return this.edits.replace(old, word);
    }
    return next ? this.edits.insertBefore(next, word) : editor && this.edits.insert(editor, word);
  }

  refuse(word) {
    if (!this.refused.length || !word.text) {
      const what = word.text ? "the words are kept" : "nothing was deleted";
      vscode.window
        .showWarningMessage(`pend: this editor is read-only or gone; ${what}.`, ...(word.text ? [PUT] : []))
        .then((choice) => choice && vscode.commands.executeCommand("pend.put"));
    }
    if (word.text) {
      this.refused = [...this.refused.slice(1 - MOST_REFUSED), word];
    }
  }

  async put(editor) {
    const waiting = this.refused.splice(0);
    if (!waiting.length) {
      vscode.window.showInformationMessage("pend: no words are waiting.");
    }
    for (const word of waiting) {
      await this.write({ ...word, replaces: [], before: null }, editor);
    }
  }
}

async function persist(edit) {
  for (let tries = 0; tries < TRIES; tries++) {
    try {
      if (await edit()) {
        return true;
      }
    } catch {
      return false; // the editor has been closed
    }
  }
  return false;
}

module.exports = { TextEvents };
