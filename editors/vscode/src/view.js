// The ghost text, the marks of doubt and the status item.
const vscode = require("vscode");
const cursor = require("./cursor");

class View {
  ghost = vscode.window.createTextEditorDecorationType({
    after: { color: new vscode.ThemeColor("editorGhostText.foreground"), fontStyle: "italic" },
  });
  doubt = vscode.window.createTextEditorDecorationType({
    textDecoration: "underline wavy gray",
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  });
  item = vscode.window.createStatusBarItem("pend", vscode.StatusBarAlignment.Right);

  constructor(words) {
    this.words = words;
    Object.assign(this.item, { name: "pend", command: "pend.toggle" });
    this.item.tooltip = "Pause or resume the pen";
    this.item.show();
  }

  showState(state) {
    this.item.text = `$(edit) pend: ${state}`;
  }

  showGhost(preview) {
    for (const editor of vscode.window.visibleTextEditors) {
      const shown = preview && editor === vscode.window.activeTextEditor;
      editor.setDecorations(this.ghost, shown ? [ghostAtCursor(editor, preview)] : []);
    }
  }

  showDoubts() {
    const limit = cursor.setting("doubt");
    const isDoubtful = (word) => word.type === "word" && word.confidence < limit;
    for (const editor of vscode.window.visibleTextEditors) {
      const ranges = this.words
        .in(editor.document)
        .filter((word) => isDoubtful(word) && this.words.isIntact(word))
        .map((word) => cursor.range(word.document, word.start + word.lead.length, word.end));
      editor.setDecorations(this.doubt, ranges);
    }
  }

  dispose() {
    [this.ghost, this.doubt, this.item].forEach((each) => each.dispose());
  }
}

function ghostAtCursor(editor, preview) {
  const place = cursor.place(editor);
  const text = cursor.space(cursor.before(editor.document, place), preview) + preview.text;
  const after = { contentText: text.replace(/\s/g, "\u00a0") }; // other spaces would collapse
  return { range: cursor.range(editor.document, place, place), renderOptions: { after } };
}

module.exports = { View };
