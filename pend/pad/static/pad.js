// The frame of the page: views, the daemon's state, the keyboard focus, theme and size.

import { $, action, say } from "./dom.js";
import { showEnrolment } from "./enrol.js";
import { call, on } from "./link.js";
import "./sheet.js";
import { showSymbols } from "./symbols.js";
import { showTaught } from "./taught.js";

const VIEWS = { enrol: showEnrolment, symbols: showSymbols, taught: showTaught };
const STATES = {
  starting: "Starting…",
  ready: "Ready",
  paused: "Tablet paused",
  stopping: "Stopping…",
  offline: "No daemon: run pend serve",
  closed: "Stopped: run pend pad again",
};
const tabs = [...document.querySelectorAll("[role=tab]")];
let session;

function show(chosen) {
  for (const tab of tabs) {
    tab.setAttribute("aria-selected", tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    $(`#${tab.getAttribute("aria-controls")}`).hidden = tab !== chosen;
  }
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

// While the page has the focus, words stay here and are typed nowhere else.
const tellFocus = () => call("focus", { focused: document.hasFocus() }).catch(() => {});
addEventListener("focus", tellFocus);
addEventListener("blur", tellFocus);

on("status", (status) => {
  $("#state").textContent = STATES[status.state] ?? status.state;
  $("#state").className = status.state;
  const hasTablet = status.sources?.some(({ name }) => /^(hid|evdev|serial):/.test(name));
  $("#toggle").hidden = !hasTablet;
  $("#toggle").textContent = status.writing ? "Pen: writes" : "Pen: points";
  if (status.session && status.session !== session) tellFocus();
  session = status.session;
});
$("#toggle").onclick = action(() => call("toggle"));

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

$("#slim").onclick = () => setSlim(!document.body.classList.contains("slim"));
setSlim(new URLSearchParams(location.search).has("slim"));
