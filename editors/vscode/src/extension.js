// Handwriting input from the pend daemon.
const { commands, window, workspace, TextEditorSelectionChangeKind } = require("vscode");
const { Session } = require("./session");

function activate(extension) {
  const session = new Session();
  let focused = window.state.focused;
  extension.subscriptions.push(
    session,
    commands.registerCommand("pend.alternatives", () => session.offerAlternatives()),
    commands.registerCommand("pend.toggle", () => session.bridge.send({ op: "toggle" })),
    commands.registerCommand("pend.put", () =>
      session.inTurn(() => session.text.put(window.activeTextEditor)),
    ),
    window.onDidChangeWindowState((state) => {
      if (focused !== state.focused) {
        focused = state.focused;
        session.followFocus();
      }
    }),
    window.onDidChangeActiveTextEditor(() => session.followFocus()),
    window.onDidChangeVisibleTextEditors(() => session.view.showDoubts()),
    window.onDidChangeTextEditorSelection(({ kind }) => {
      const { Keyboard, Mouse } = TextEditorSelectionChangeKind;
      const provesFocus = !session.claimed && [Keyboard, Mouse].includes(kind);
      provesFocus ? session.followFocus() : session.moved();
    }),
    workspace.onDidChangeTextDocument((change) => {
      session.words.follow(change);
      change.document === window.activeTextEditor?.document && session.moved();
    }),
    workspace.onDidCloseTextDocument((document) => {
      session.words.forget((word) => word.document === document);
      session.moved(); // a change of the language also comes as this
    }),
    workspace.onDidChangeConfiguration((change) =>
      change.affectsConfiguration("pend.command") ? session.connect() : session.moved(),
    ),
  );
  session.connect();
}

module.exports = { activate };
