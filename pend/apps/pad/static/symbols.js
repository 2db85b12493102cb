// Teaching signs.

import { $, action, html, removeButton, say, svg } from "./dom.js";
import { thumbnail } from "./ink.js";
import { call } from "./link.js";
import { mirror } from "./pen.js";
import { Slate } from "./slate.js";

// A tablet cannot aim at a box, so a pause this long moves on to the next.
const NEXT_BOX_MS = 1200;

const form = $("#symbols form");
const slates = [1, 2, 3, 4, 5].map((number) => {
  const paper = html("div", { class: "card paper" }, svg("svg"), html("span", {}, `${number}`));
  const slate = new Slate($("#drawings").appendChild(paper));
  paper.append(removeButton(`drawing ${number}`, () => slate.clear()));
  return slate;
});
let aimed = null;
let pause;

export async function showSymbols() {
  const { symbols } = await call("symbols");
  $("#symbol-list").replaceChildren(...symbols.map(tile));
}

function tile({ name, text, action: named, drawing }) {
  const remove = async () => {
    await call("forget", { symbol: name });
    await showSymbols();
  };
  return html(
    "li",
    { class: "card" },
    thumbnail(drawing),
    html("b", {}, name),
    html("small", {}, text ? `writes ${text}` : `does ${named}`),
    html("div", { class: "row end" }, removeButton(`the symbol ${name}`, remove, "Delete")),
  );
}

function aim(slate) {
  aimed = slate;
  for (const other of slates) other.paper.classList.toggle("aimed", other === slate);
}

mirror(() => {
  if ($("#symbols").hidden) return null;
  clearTimeout(pause);
  aim(aimed ?? slates.find((slate) => !slate.strokes.length));
  const writer = aimed?.writer(true);
  const end = () => {
    writer.end();
    pause = setTimeout(aim, NEXT_BOX_MS, null);
  };
  return writer && { ...writer, end };
});

form.onreset = () => slates.forEach((slate) => slate.clear());
form.onsubmit = action(async () => {
  const { symbol, binding, value } = Object.fromEntries(new FormData(form));
  const drawings = slates.map((slate) => slate.strokes).filter((strokes) => strokes.length);
  const { warnings } = await call("symbol", { name: symbol.trim(), [binding]: value, drawings });
  $("#warnings").replaceChildren(...warnings.map((warning) => html("li", {}, warning)));
  form.reset();
  say(`Learnt the sign “${symbol}”`);
  await showSymbols();
});
