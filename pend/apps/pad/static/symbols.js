// Teaching signs.

import { Boxes } from "./boxes.js";
import { $, action, html, removeButton, say } from "./dom.js";
import { thumbnail } from "./ink.js";
import { call } from "./link.js";
import { mirror } from "./pen.js";

const form = $("#symbols form");
const boxes = new Boxes($("#drawings"));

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

mirror(() => ($("#symbols").hidden ? null : boxes.tabletWriter()));

form.onreset = () => boxes.clear();
form.onsubmit = action(async () => {
  const { symbol, binding, value } = Object.fromEntries(new FormData(form));
  const { drawings } = boxes;
  const { warnings } = await call("symbol", { name: symbol.trim(), [binding]: value, drawings });
  $("#warnings").replaceChildren(...warnings.map((warning) => html("li", {}, warning)));
  form.reset();
  say(`Learnt the sign “${symbol}”`);
  await showSymbols();
});
