// Small comforts. Every page works without them.
"use strict";

let toastTimer;
function toast(text, seconds = 5) {
  const box = document.getElementById("toast");
  box.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.textContent = ""), seconds * 1000);
}

// Typed text may quote a private cell, so it counts as naming a private column.
const TYPED_PARAMETERS = /^(find|q|typed|read\..*_named)$/;
// These hold our own words, such as "capacity", which a column may happen to have as its heading.
const SENTENCE_PARAMETERS = /^read\.\d+(\.(how|name))?$/;
const DISPLAY_PARAMETERS = ["find", "sort", "group", "show"];

// The ways in which an address can name one of these columns, in lower case.
function spellingsOf(columns) {
  const spellings = [];
  for (const [side, headings] of [["job", columns.jobs], ["agent", columns.agents]]) {
    for (const heading of headings) spellings.push(heading, `${side}[${heading}]`, `${side}.${heading}`, `${side}:${heading}`);
  }
  return new Set(spellings.flatMap((text) => [text.toLowerCase(), `-${text.toLowerCase()}`]));
}

// This page's address without whatever names a private column, and a remark if that has changed it.
function addressForGuests(button) {
  const whole = { address: button.dataset.copyLink || location.pathname + location.search };
  if (button.dataset.copyLink || !button.dataset.privateColumns) return whole;
  const spellings = spellingsOf(JSON.parse(button.dataset.privateColumns));
  const isPrivate = ([name, value]) => {
    if (TYPED_PARAMETERS.test(name)) return value.trim() !== "";
    return !SENTENCE_PARAMETERS.test(name) && spellings.has(value.trim().toLowerCase());
  };
  const parameters = [...new URLSearchParams(location.search)];
  const leftOut = parameters.filter(isPrivate);
  if (!leftOut.length) return whole;

  if (leftOut.some(([name]) => !DISPLAY_PARAMETERS.includes(name))) {
    const tab = location.pathname.split("/").slice(0, 4).join("/");
    return { address: tab, remark: "It leaves out your question, which may name a private column." };
  }
  const kept = parameters.filter((parameter) => !leftOut.includes(parameter) && parameter[0] !== "page");
  return {
    address: `${location.pathname}?${new URLSearchParams(kept)}`.replace(/\?$/, ""),
    remark: "It leaves out any search, and whatever is shown, sorted or grouped by a private column.",
  };
}

async function copyLink(button) {
  const { address, remark } = addressForGuests(button);
  const link = button.dataset.origin + address;
  const caveat = [remark, button.dataset.caveat].filter(Boolean).map((sentence) => ` ${sentence}`).join("");
  try {
    await navigator.clipboard.writeText(link);
    toast(`Link copied.${caveat}`, caveat ? 10 : 3);
  } catch {
    // Browsers offer the clipboard only over HTTPS or on this computer.
    window.prompt(`Copy this link.${caveat}`, link);
  }
}

document.addEventListener("click", (event) => {
  const copier = event.target.closest("[data-copy-link]");
  if (copier) copyLink(copier);
  if (event.target.closest("[data-print]")) window.print();
  if (event.target.closest("[data-go-back]") && history.length > 1) {
    event.preventDefault();
    history.back();
  }
});

// Paper cannot be unfolded.
window.addEventListener("beforeprint", () => {
  const folded = document.querySelectorAll(":is(.report details.limit-group, details.whole-on-paper):not([open])");
  for (const group of folded) group.open = true;
  window.addEventListener("afterprint", () => folded.forEach((group) => (group.open = false)), { once: true });
});

function onDropZone(type, handle) {
  document.addEventListener(type, (event) => {
    const zone = event.target.closest?.(".drop");
    if (zone) handle(zone, event);
  });
}
onDropZone("dragover", (zone, event) => {
  event.preventDefault();
  zone.classList.add("dragging");
});
onDropZone("dragleave", (zone) => zone.classList.remove("dragging"));
onDropZone("drop", (zone, event) => {
  event.preventDefault();
  zone.classList.remove("dragging");
  zone.querySelector("input").files = event.dataTransfer.files;
  zone.closest("form").requestSubmit();
});

// Unlike DOMContentLoaded, this does not wait for the deferred scripts.
function whenParsed(work) {
  document.addEventListener("readystatechange", work, { once: true });
}

whenParsed(() => {
  if (!matchMedia("(max-width: 900px)").matches) return;
  for (const panel of document.querySelectorAll("[data-fold-when-narrow]")) panel.open = false;
});

// A part that refreshes itself must not throw the reader back to the start of its tables, or fold what they opened.
const placeOf = (summary) => `${summary.closest("[id]").id} ${summary.textContent.replace(/\d/g, "")}`;
let scrolled = [], unfolded = [];
document.addEventListener("htmx:beforeSwap", (event) => {
  const polling = event.detail.requestConfig.elt === event.detail.target;
  const tables = polling ? [...event.detail.target.querySelectorAll(".scroll[aria-label]")] : [];
  scrolled = tables.map((table) => [table.ariaLabel, table.scrollLeft, table.scrollTop]);
  unfolded = polling ? [...event.detail.target.querySelectorAll("details[open] > summary")].map(placeOf) : [];
});
document.addEventListener("htmx:afterSwap", () => {
  for (const [label, left, top] of scrolled) {
    document.querySelector(`.scroll[aria-label="${CSS.escape(label)}"]`)?.scrollTo(left, top);
  }
  for (const summary of unfolded.length ? document.querySelectorAll("details > summary") : []) {
    if (unfolded.includes(placeOf(summary))) summary.parentElement.open = true;
  }
});

// htmx puts a preserved tick box or button back in its place. Without `moveBefore`, as in Safari, it loses the focus.
let focusedBeforeSwap = null;
document.addEventListener("htmx:beforeSwap", () => (focusedBeforeSwap = document.activeElement));
document.addEventListener("htmx:afterSwap", () => {
  if (focusedBeforeSwap?.isConnected && document.activeElement === document.body) {
    focusedBeforeSwap.focus({ preventScroll: true });
  }
});

// On a board, each job is as wide as its size. A name that would be cut off gets smaller type. If that is not enough,
// the jobs stand below their bars instead.
function fitBoards() {
  for (const board of document.querySelectorAll(".board:not([data-crowded])")) {
    const pieces = [...board.querySelectorAll(".lane .piece")];
    const isCutOff = (piece) => piece.scrollWidth > piece.clientWidth;
    board.classList.remove("crowded");
    for (const piece of pieces) piece.classList.remove("tight");
    for (const piece of pieces.filter(isCutOff)) piece.classList.add("tight");
    board.classList.toggle("crowded", pieces.some(isCutOff));
  }
}
whenParsed(fitBoards);
addEventListener("resize", fitBoards);
document.addEventListener("htmx:afterSwap", fitBoards);

// A page that Back brings out of the browser's memory needs new tickets, or its forms would count as sent already.
addEventListener("pageshow", (event) => {
  for (const ticket of event.persisted ? document.getElementsByName("ticket") : []) ticket.value += "+";
});

// Empty fields mean nothing, and proxies limit the length of an address.
function dropEmptyFields(fields) {
  const entries = [...fields];
  for (const [name] of entries) fields.delete(name);
  for (const [name, value] of entries) if (value.trim()) fields.append(name, value);
}
document.addEventListener("formdata", (event) => {
  if (event.target.method === "get") dropEmptyFields(event.formData);
});
document.addEventListener("htmx:configRequest", (event) => {
  if (event.detail.verb === "get") dropEmptyFields(event.detail.formData);
});

// htmx stops refreshing a part once it has left the page.
const REFRESHING = "[hx-trigger^=every]";
function stopRefreshing(reason) {
  const notice = Object.assign(document.createElement("p"), { className: "notice error", textContent: reason });
  notice.setAttribute("role", "alert");
  for (const part of document.querySelectorAll(`${REFRESHING}, #run-status`)) part.remove();
  document.getElementById("main").prepend(notice);
  notice.scrollIntoView({ block: "nearest" });
}

document.addEventListener("htmx:sendError", () => toast("The server cannot be reached."));
document.addEventListener("htmx:responseError", (event) => {
  const page = new DOMParser().parseFromString(event.detail.xhr.responseText, "text/html");
  const reason = page.querySelector("[role=alert]")?.textContent.trim();
  const status = event.detail.xhr.status;
  if ([401, 403, 404].includes(status) && document.querySelector(REFRESHING)) {
    stopRefreshing(status === 401 ? "You are signed out. Reload the page to sign in." : reason || "This page is gone.");
  } else {
    toast(reason || "The server could not answer.");
  }
});
