// Enrolment: the writer copies prompted lines.

import { $, action, say } from "./dom.js";
import { call } from "./link.js";
import { mirror } from "./pen.js";
import { Slate } from "./slate.js";

const slate = new Slate($("#enrol .paper"));
let prompts = [];
let current = 0;

export async function showEnrolment() {
  const first = prompts[0]?.text;
  ({ prompts } = await call("prompts"));
  if (prompts[0].text !== first) current = 0; // another language
  advance(current);
}

/** Shows the first line from `start` on that is not taught yet. */
function advance(start) {
  const order = prompts.map((_, step) => (start + step) % prompts.length);
  current = order.find((number) => !prompts[number].taught) ?? order[0];
  const done = prompts.filter((prompt) => prompt.taught).length;
  Object.assign($("#enrol progress"), { max: prompts.length, value: done });
  $("#count").textContent =
    done < prompts.length ? `${done} of ${prompts.length} lines` : "All done. More still helps.";
  $("#prompt").textContent = prompts[current].text;
}

function next() {
  slate.clear();
  advance(current + 1);
}

mirror(() => ($("#enrol").hidden ? null : slate.writer(true)));
$("#enrol-undo").onclick = () => slate.undo();
$("#enrol-clear").onclick = () => slate.clear();
$("#enrol-skip").onclick = next;
$("#enrol-next").onclick = action(async () => {
  await call("enrol", { text: prompts[current].text, strokes: slate.strokes });
  prompts[current].taught = true;
  say("Learnt");
  next();
});
