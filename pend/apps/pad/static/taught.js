// What the profile holds, and deleting from it.

import { explain } from "./chooser.js";
import { $, action, html, removeButton } from "./dom.js";
import { thumbnail } from "./ink.js";
import { call } from "./link.js";
import { mark } from "./marker.js";

const PAGE = 48;
const KINDS = { correction: "Corrected", file: "From a file", enrolment: "Enrolled", marks: "Marked" };
let limit = PAGE;

export async function showTaught() {
  const { lessons, total, words, folder } = await call("taught", { limit });
  $("#summary").textContent = total
    ? `${total} ${total === 1 ? "piece" : "pieces"} of ink, kept in ${folder}. Deleting one also undoes what pend learnt from it.`
    : "No ink yet. pend keeps only the words that you correct, enrol or mark.";
  $("#lessons").replaceChildren(...lessons.map(tile));
  $("#more").hidden = lessons.length === total;
  const chip = (word) => html("li", { class: "chip" }, word, removeButton(word, forget({ word })));
  $("#words").replaceChildren(...words.map(chip));
}

const forget = (what) => async () => {
  await call("forget", what);
  await showTaught();
};

function tile({ id, text, kind, created, doubt, drawing }) {
  const subject = { lesson: id };
  const button = (face, work) => html("button", { class: "quiet", onclick: action(work) }, face);
  return html(
    "li",
    { class: "card" },
    thumbnail(drawing),
    html("b", {}, text),
    html("small", {}, `${KINDS[kind]}, ${new Date(created * 1000).toLocaleDateString()}`),
    doubt ? html("small", { class: "doubt" }, `Not learnt from: ${doubt}`) : "",
    html(
      "div",
      { class: "row" },
      button("Explain", () => explain(subject)),
      button("Mark", () => mark(subject, text, showTaught)),
      removeButton(text, forget(subject), "Delete"),
    ),
  );
}

$("#more").onclick = action(() => {
  limit += PAGE;
  return showTaught();
});
$("#taught form").onsubmit = action(async ({ target: form }) => {
  await call("word", { word: form.word.value });
  form.reset();
  await showTaught();
});
