// Marking allographs: choose the first and the last stroke, and name them.

import { $, action, html, removeButton, say, svg } from "./dom.js";
import { boxOf, line } from "./ink.js";
import { call } from "./link.js";

const HEIGHT = 260;
const BORDER = 24;
const [labelField, nameField] = [$("#label input"), $("#naming input")];
const report = (message) => ($("#marker-fault").textContent = message);

let strokes = [];
let marks = [];
let picked = [];

export async function mark(subject, text, taught) {
  const propose = async () => {
    ({ strokes, marks } = await call("propose", { ...subject, text: labelField.value }));
    picked = [];
    draw();
  };
  labelField.value = text;
  await propose();
  $("#label").onsubmit = action(propose, report);
  $("#marks-save").onclick = action(async () => {
    const { text } = await call("mark", { ...subject, text: labelField.value, marks });
    $("#marker").close();
    say(`Learnt the letters of “${text}”`);
    await taught(text);
  }, report);
  $("#marker").showModal();
}

function pick(number) {
  picked = picked.length === 1 ? [picked[0], number].sort((a, b) => a - b) : [number];
  draw();
  if (picked.length === 1) return $("#marker svg").children[number].focus();
  nameField.value = marks.find(overlapsPicked)?.name ?? "";
  nameField.focus();
  nameField.select();
}

const overlapsPicked = ({ first, last }) => first <= picked.at(-1) && last >= picked[0];

function draw() {
  const [left, top, right, bottom] = boxOf(strokes.flatMap((stroke) => stroke.points));
  const scale = Math.min(HEIGHT / (bottom - top), (48 * strokes.length) / (right - left), 1e6);
  const placed = (points) =>
    points.map(([x, y]) => [BORDER + (x - left) * scale, BORDER + (y - top) * scale]);
  const foot = (bottom - top) * scale + 2 * BORDER + 14;

  const shapes = strokes.map(({ points, lifted }, number) => {
    const owner = marks.findIndex(({ first, last }) => first <= number && number <= last);
    const chosen = overlapsPicked({ first: number, last: number });
    const onscreen = placed(points);
    const [from, to] = [(points.length - 1) >> 1, points.length >> 1].map((i) => onscreen[i]);
    const [cx, cy] = [0, 1].map((axis) => (from[axis] + to[axis]) / 2);
    const attributes = {
      class: `stroke ${chosen ? "picked" : owner < 0 ? "" : `hue-${owner % 3}`}`,
      role: "button",
      tabindex: number === (picked[0] ?? 0) ? 0 : -1,
      "aria-label": `Stroke ${number + 1}${owner < 0 ? "" : `, in ${marks[owner].name}`}`,
      onclick: () => pick(number),
      onkeydown: (event) => {
        const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
        if (step) shapes[number + step]?.focus();
        else if (event.key === "Enter" || event.key === " ") pick(number);
        else return;
        event.preventDefault();
      },
    };
    const path = svg("path", { d: line(onscreen), class: lifted ? "lifted" : "" });
    return svg("g", attributes, path, svg("circle", { cx, cy, r: lifted ? 4 : 6 }));
  });
  const names = marks.map(({ name, first, last }, number) => {
    const box = boxOf(placed(strokes.slice(first, last + 1).flatMap((stroke) => stroke.points)));
    return svg("text", { x: (box[0] + box[2]) / 2, y: foot, class: `hue-${number % 3}` }, name);
  });
  $("#marker svg").setAttribute("width", (right - left) * scale + 2 * BORDER);
  $("#marker svg").setAttribute("height", foot + 14);
  $("#marker svg").replaceChildren(...shapes, ...names);

  $("#marks").replaceChildren(
    ...marks.map((one, number) => {
      const remove = () => {
        marks.splice(number, 1);
        draw();
      };
      const parts = [html("b", {}, one.name), `\u00a0${one.first + 1}–${one.last + 1}`];
      const button = removeButton(`the mark ${one.name}`, remove);
      return html("li", { class: `chip hue-${number % 3}` }, ...parts, button);
    }),
  );
  $("#chosen").textContent = [
    "Choose a letter's first stroke.",
    "Now choose its last stroke.",
    `Strokes ${picked[0] + 1} to ${picked[1] + 1} are`,
  ][picked.length];
  nameField.hidden = $("#naming button").hidden = picked.length < 2;
  report("");
}

// A new mark takes its strokes from its neighbours, and replaces a mark of the same letter.
$("#naming").onsubmit = action(() => {
  const [first, last] = picked;
  const name = nameField.value.trim();
  const trimmed = marks.flatMap((other) => {
    if (!overlapsPicked(other)) return [other];
    const shared = Math.min(last, other.last) - Math.max(first, other.first) + 1;
    if (name.includes(other.name) && 2 * shared > other.last - other.first) return [];
    if (other.first < first) return [{ ...other, last: first - 1 }];
    return other.last > last ? [{ ...other, first: last + 1 }] : [];
  });
  marks = [...trimmed, { name, first, last }].sort((a, b) => a.first - b.first);
  picked = [];
  draw();
  $("#marker svg").children[Math.min(last + 1, strokes.length - 1)].focus();
});
