// Where the next word goes, and what stands around that place. A place is an offset.
const vscode = require("vscode");
const { isCode } = require("./syntax");

const CONTEXT_CHARACTERS = 200;
const SCANNED_CHARACTERS = 50000;

const setting = (name) => vscode.workspace.getConfiguration("pend").get(name);

function range(document, start, end) {
  return new vscode.Range(document.positionAt(start), document.positionAt(end));
}

const slice = (document, start, end) => document.getText(range(document, start, end));
const last = (text) => [...text.slice(-2)].at(-1) ?? "";
const before = (document, place) => last(slice(document, place - 2, place));
const after = (document, place) => [...slice(document, place, place + 2)][0] ?? "";
const isLetter = (character) => /^[\p{L}\p{M}\p{N}\u200c\u200d]/u.test(character);

/** A selection is the user's text, so words go behind it. */
const place = (editor) => editor.document.offsetAt(editor.selection.end);

/** The space, if any, that belongs between a character and a word. */
const space = (previous, word) => (word.space_before && /[^\s([{]/.test(previous) ? " " : "");

function isPrivate(document) {
  return setting("private").some((pattern) => vscode.languages.match({ pattern }, document));
}

/** What the daemon may know of the cursor's place. */
function context(editor) {
  const { document } = editor;
  const end = place(editor);
  const text = slice(document, end - SCANNED_CHARACTERS, end).replaceAll("\r\n", "\n");
  const isProse = setting("prose").includes(document.languageId);
  const characters = [...text.slice(-2 * CONTEXT_CHARACTERS - 2)].slice(-CONTEXT_CHARACTERS);
  return {
    text: isPrivate(document) ? "" : characters.join(""),
    mode: !isProse && isCode(text, document.languageId) ? "code" : null,
  };
}

module.exports = {
  after, before, context, isLetter, isPrivate, last, place, range, setting, slice, space,
};
