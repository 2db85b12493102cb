// Elements are built from nodes and strings only, so that no text is ever read as HTML.

export const $ = (selector) => document.querySelector(selector);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

let toastTimer;

export function say(message) {
  $("#toast").textContent = message[0].toUpperCase() + message.slice(1);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => $("#toast").replaceChildren(), 2000 + 50 * message.length);
}

/** An event handler that runs once at a time and shows its failure. */
export function action(work, report = say) {
  let busy = false;
  return async (event) => {
    event?.preventDefault();
    if (busy) return;
    busy = true;
    const button = event?.submitter ?? event?.currentTarget;
    button?.setAttribute("aria-busy", true);
    try {
      await work(event);
    } catch (error) {
      report(error.message);
    } finally {
      busy = false;
      button?.removeAttribute("aria-busy");
    }
  };
}

export function removeButton(what, remove, face = "×") {
  const attributes = { class: "quiet", type: "button", "aria-label": `Delete ${what}` };
  return html("button", { ...attributes, onclick: action(remove) }, face);
}
