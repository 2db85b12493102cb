// The frame of the page: views, the daemon's state, theme and size.

import { showAlphabets } from "./alphabets.js";
import { $, action, html, say } from "./dom.js";
import { showEnrolment } from "./enrol.js";
import { call, on } from "./link.js";
import { isTablet } from "./pen.js";
import "./sheet.js";
import { showSymbols } from "./symbols.js";
import { showTaught } from "./taught.js";

const VIEWS = {
  enrol: showEnrolment,
  symbols: showSymbols,
  alphabets: showAlphabets,
  taught: showTaught,
};
const STATES = {
  starting: "Starting…",
  ready: "Ready",
  paused: "Tablet paused",
  stopping: "Stopping…",
  offline: "Starting the daemon again…",
  closed: "Stopped: run pend pad again",
};
const tabs = [...document.querySelectorAll("[role=tab]")];

function show(chosen) {
  for (const tab of tabs) {
    tab.setAttribute("aria-selected", tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    $(`#${tab.getAttribute("aria-controls")}`).hidden = tab !== chosen;
  }
  call("view", { writing: chosen === tabs[0] }).catch(() => {});
  VIEWS[chosen.getAttribute("aria-controls")]?.().catch((error) => say(error.message));
}

tabs.forEach((tab, number) => {
  tab.onclick = () => show(tab);
  tab.onkeydown = ({ key }) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
    if (!step) return;
    const next = tabs.at((number + step) % tabs.length);
    next.focus();
    show(next);
  };
});
show(tabs[0]);

on("status", (status) => {
  $("#state").textContent = STATES[status.state] ?? status.state;
  $("#state").className = status.state;
  const hasTablet = status.sources?.some(({ name }) => isTablet(name));
  $("#toggle").hidden = !hasTablet;
  $("#toggle").textContent = status.writing ? "Pen: writes" : "Pen: points";
});
$("#toggle").onclick = action(() => call("toggle"));

let language;

function nameOf(code) {
  try {
    return new Intl.DisplayNames([code], { type: "language" }).of(code);
  } catch {
    return code; // a language that the user has named
  }
}

async function showLanguages() {
  const { languages } = await call("languages");
  const options = [...new Set([...languages, language])].map((value) =>
    html("option", { value }, value.split("+").map(nameOf).join(" + ")),
  );
  $("#language").replaceChildren(...options);
  Object.assign($("#language"), { value: language, hidden: false });
  if (!$("#enrol").hidden) await showEnrolment();
}

on("status", (status) => {
  if (!status.language || status.language === language) return;
  language = status.language;
  showLanguages().catch(() => {});
});
addEventListener("languages", () => showLanguages().catch(() => {}));
$("#language").onchange = ({ target }) =>
  call("language", { language: target.value }).catch((error) => {
    target.value = language;
    say(error.message);
  });

$("#theme").onclick = () => {
  const { dataset } = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  dataset.theme = (dataset.theme ?? system) === "dark" ? "light" : "dark";
};

function setSlim(slim) {
  document.body.classList.toggle("slim", slim);
  $("#slim").textContent = slim ? "Full" : "Slim";
  history.replaceState(null, "", slim ? "?slim" : ".");
  if (slim) show(tabs[0]);
}

$("#window").onclick = () => open("?slim", "pend", "popup,width=900,height=250");
$("#window").hidden = window.name === "pend";
$("#slim").onclick = () => setSlim(!document.body.classList.contains("slim"));
setSlim(new URLSearchParams(location.search).has("slim"));
