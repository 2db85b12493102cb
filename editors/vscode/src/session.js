// This window's dealings with the daemon: the claim, the context, and the events in their order.
const vscode = require("vscode");
const { askForReading } = require("./alternatives");
const { Bridge } = require("./bridge");
const cursor = require("./cursor");
const { Edits } = require("./edit");
const { TextEvents } = require("./text");
const { View } = require("./view");
const { Words } = require("./words");

const CONTEXT_DELAY_MS = 80;
const PEN_REST_MS = 1200;

class Session {
  client = `vscode-${process.pid}`;
  words = new Words();
  edits = new Edits(this.words);
  text = new TextEvents(this.words, this.edits);
  view = new View(this.words);
  queue = Promise.resolve();
  status = null; // what the daemon last said of itself
  claimed = false; // and no other client has claimed since
  known = null; // the context that the daemon has
  writing = false;
  penAt = 0;

  connect() {
    this.bridge?.dispose();
    this.receive({ type: "status", state: "offline" });
    const complain = (program) =>
      vscode.window.showWarningMessage(`pend: cannot run ${program}; install pend, or set pend.command.`);
    this.bridge = new Bridge(cursor.setting("command"), (message) => this.receive(message), complain);
    this.followFocus();
  }

  /** Without a text editor, the words are left to `pend type`. */
  followFocus() {
    this.editor = vscode.window.activeTextEditor ?? this.editor;
    this.claimed = this.hasFocus();
    this.known = null;
    this.bridge.send({ op: this.claimed ? "claim" : "release", client: this.client });
    this.view.showGhost(null);
    this.moved();
  }

  hasFocus() {
    return vscode.window.state.focused && Boolean(vscode.window.activeTextEditor);
  }

  /** The user may have typed or moved. */
  moved(delay = CONTEXT_DELAY_MS) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.inTurn(() => this.sendContext()), delay);
  }

  context() {
    const editor = vscode.window.activeTextEditor;
    return editor && { document: editor.document, ...cursor.context(editor) };
  }

  sendContext() {
    this.view.showDoubts();
    const [now, known] = [this.context(), this.known];
    if (!(now && this.claimed && this.status)) {
      return;
    }
    if (now.document === known?.document && now.text === known.text) {
      // pend's own word may have opened a comment, but a context would cut the next one in two.
      const wait = this.penAt + PEN_REST_MS - Date.now();
      if (now.mode === known.mode || wait > 0) {
        return now.mode === known.mode || this.moved(wait);
      }
    }
    this.known = now;
    this.bridge.send({ op: "context", client: this.client, text: now.text, mode: now.mode });
  }

  inTurn(work) {
    const complain = (error) => void vscode.window.showErrorMessage(`pend: ${error.message}`);
    return (this.queue = this.queue.then(work).catch(complain));
  }

  receive(message) {
    const isOurs = message.target === this.client;
    if (["word", "gesture", "preview"].includes(message.type)) {
      this.writing = isOurs && message.type === "preview" && message.text !== "";
      this.penAt = message.type === "gesture" ? 0 : Date.now();
      const ghost = this.writing ? message : null;
      this.inTurn(() => this.view.showGhost(ghost));
      if (isOurs && message.type !== "preview") {
        this.inTurn(() => this.write(message));
      }
    } else if (message.type === "status") {
      this.onStatus(message);
    } else if (message.type === "reply") {
      this.onReply(message);
    }
    this.view.showState(this.state());
  }

  async write(event) {
    await this.text.apply(event, this.editor);
    this.known &&= { ...this.context(), mode: this.known.mode };
    this.view.showDoubts();
    this.moved();
  }

  onStatus(status) {
    const previous = this.status;
    this.status = status.state === "offline" ? null : status;
    if (!this.status) {
      this.writing = false;
      this.view.showGhost(null);
    } else if (previous?.session !== status.session) {
      this.claimed && this.followFocus();
    } else if (status.target !== this.client) {
      this.claimed &&= previous.target !== this.client;
      if (!this.claimed && status.target === null && this.hasFocus()) {
        this.followFocus(); // the other client has left
      }
    }
  }

  onReply(reply) {
    if (reply.doubt) {
      vscode.window.showInformationMessage(`pend: not learnt: ${reply.doubt}`);
    } else if (!reply.ok && !["context", "claim", "release"].includes(reply.op)) {
      vscode.window.showWarningMessage(`pend: ${reply.error.message}`);
    }
  }

  state() {
    if (!["ready", "paused"].includes(this.status?.state)) {
      return "offline";
    }
    return this.writing ? "writing" : this.status.writing ? "connected" : "paused";
  }

  async offerAlternatives() {
    const editor = vscode.window.activeTextEditor;
    const word = editor && this.words.nearest(editor);
    if (!word) {
      vscode.window.showInformationMessage("pend: no handwritten word here is still as it was written.");
      return;
    }
    const text = await askForReading(word);
    return text && this.inTurn(() => this.correct(word, text));
  }

  async correct(word, text) {
    const right = { ...word, text, confidence: 1 };
    if (!(this.words.isIntact(word) && (await this.edits.replace([word], right)))) {
      vscode.window.showWarningMessage("pend: the word has changed or is read-only.");
    } else if (!cursor.isPrivate(word.document)) {
      this.bridge.send({ op: "correct", session: word.session, id: word.id, text });
    }
    this.moved();
  }

  dispose() {
    clearTimeout(this.timer);
    this.bridge.dispose();
    this.view.dispose();
  }
}

module.exports = { Session };
