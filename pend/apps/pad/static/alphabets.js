// Making a language: the page prompts for each letter of an alphabet, and takes a word list.

import { Boxes } from "./boxes.js";
import { $, action, html, removeButton, say } from "./dom.js";
import { thumbnail } from "./ink.js";
import { call } from "./link.js";
import { mirror } from "./pen.js";

const LEFTWARD = /[\p{sc=Hebrew}\p{sc=Arabic}\p{sc=Syriac}\p{sc=Thaana}\p{sc=Nko}\p{sc=Adlam}]/u;
const MOST_BYTES = 4e6; // of one message: _MESSAGE_BYTES in server.py

const form = $("#alphabets form");
const drawn = new Map(); // by letter, so that no ink is lost while the letters are retyped
let letters = [];
let current = 0;

export async function showAlphabets() {
  const { alphabets } = await call("alphabets");
  $("#alphabet-list").replaceChildren(...alphabets.map(tile));
}

function tile({ name, letters: count, words, drawing }) {
  const remove = async () => {
    if (!confirm(`Delete the alphabet ${name}, and all that you taught in it?`)) return;
    await call("forget", { alphabet: name });
    await refresh();
  };
  return html(
    "li",
    { class: "card" },
    thumbnail(drawing),
    html("b", {}, name),
    html("small", {}, `${count} letters, ${words} words`),
    html("div", { class: "row end" }, removeButton(`the alphabet ${name}`, remove, "Delete")),
  );
}

async function refresh() {
  await showAlphabets();
  dispatchEvent(new Event("languages"));
}

/** Spaces part the letters if there are any, since a sign may stand for several characters. */
function lettersIn(typed) {
  const text = typed.normalize().trim();
  const clusters = [...new Intl.Segmenter().segment(text)].map(({ segment }) => segment);
  return [...new Set(/\s/.test(text) ? text.split(/\s+/) : clusters)];
}

const drawingsOf = (letter) => drawn.get(letter)?.drawings ?? [];

function prompt(number) {
  $("#letter-step").hidden = !letters.length;
  if (!letters.length) return;
  current = (number + letters.length) % letters.length;
  const letter = letters[current];
  if (!drawn.has(letter)) drawn.set(letter, new Boxes(html("div", { class: "drawings ruled" })));
  $("#letter").textContent = letter;
  $("#letter-boxes").replaceChildren(drawn.get(letter).node);
  const button = (each, place) => {
    const look = drawingsOf(each).length ? "done" : "";
    const attributes = { type: "button", class: look, "aria-current": place === current };
    return html("button", { ...attributes, onclick: () => prompt(place) }, each);
  };
  $("#letter-list").replaceChildren(...letters.map(button));
}

form.letters.oninput = () => {
  letters = lettersIn(form.letters.value);
  if (LEFTWARD.test(form.letters.value)) form.rtl.checked = true;
  prompt(Math.min(current, letters.length - 1));
};
$("#letter-back").onclick = () => prompt(current - 1);
$("#letter-next").onclick = () => prompt(current + 1);
mirror(() => ($("#alphabets").hidden ? null : drawn.get(letters[current])?.tabletWriter()));
addEventListener("beforeunload", (event) => {
  if (letters.some((letter) => drawingsOf(letter).length)) event.preventDefault();
});

async function wordList() {
  const [file] = form.list.files;
  const text = (await file?.text()) ?? "";
  if (text.includes("\ufffd")) throw new Error("that list is not UTF-8 text; save it as such");
  return `${text}\n${form.words.value}`;
}

form.onsubmit = action(async () => {
  const missing = letters.findIndex((letter) => !drawingsOf(letter).length);
  if (missing >= 0) {
    prompt(missing);
    throw new Error(`write “${letters[missing]}” first, or take it out of the letters`);
  }
  const name = form.alphabet.value.trim();
  const known = [...$("#alphabet-list").querySelectorAll("b")].some((b) => b.textContent === name);
  if (known && !confirm(`Replace the letters and words of the alphabet ${name}?`)) return;
  const samples = letters.flatMap((text) => drawingsOf(text).map((strokes) => ({ text, strokes })));
  const alphabet = { name, samples, words: await wordList(), rtl: form.rtl.checked };
  if (new Blob([JSON.stringify(alphabet)]).size > MOST_BYTES) {
    throw new Error("that list is too long for the pad; keep its commonest 100,000 words");
  }
  const { notes } = await call("alphabet", alphabet);
  $("#alphabet-notes").replaceChildren(...notes.map((note) => html("li", {}, note)));
  form.reset();
  drawn.clear();
  [letters, current] = [[], 0];
  prompt(0);
  say(`pend now reads ${name}`);
  await refresh();
});
