// Runs `pend bridge` and speaks JSON lines with it.
const { spawn } = require("node:child_process");
const { createInterface } = require("node:readline");

const FIRST_RETRY_MS = 200;
const LAST_RETRY_MS = 30000;

class Bridge {
  /** Starts the bridge, and again whenever it dies. `onMissing` is told if it cannot be run. */
  constructor(command, receive, onMissing) {
    Object.assign(this, { command, receive, onMissing, retryMs: FIRST_RETRY_MS });
    this.start();
  }

  start() {
    const [program, ...options] = this.command;
    const child = (this.child = spawn(program, options, { stdio: ["pipe", "pipe", "ignore"] }));
    child.stdin.on("error", () => {}); // "close" follows
    child.on("error", () => {
      this.child = null;
      this.onMissing(program);
    });
    createInterface({ input: child.stdout }).on("line", (line) => {
      const message = parsed(line);
      if (message && child === this.child) {
        this.retryMs = FIRST_RETRY_MS;
        this.receive(message);
      }
    });
    child.on("close", () => {
      if (child === this.child) {
        this.receive({ type: "status", state: "offline" });
        this.timer = setTimeout(() => this.start(), this.retryMs);
        this.retryMs = Math.min(2 * this.retryMs, LAST_RETRY_MS);
      }
    });
  }

  send(request) {
    this.child?.stdin.write(JSON.stringify(request) + "\n");
  }

  dispose() {
    clearTimeout(this.timer);
    this.child?.stdin.end(); // the bridge gives up its claim and leaves
    this.child = null;
  }
}

function parsed(line) {
  try {
    return JSON.parse(line);
  } catch {
    return null;
  }
}

module.exports = { Bridge };
