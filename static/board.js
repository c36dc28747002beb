// The board: pick a job up, by dragging or pressing it, see what each move would do, and put it down.
// The server works out every effect, so limits, rules and prices count here as they do everywhere.
"use strict";

const DRAG_AFTER_PIXELS = 5;
let held = null; // The job that is picked up: its piece, and what each drop would do once that is known.
let press = null;

const boardAddress = (route, query) => {
  const { plan, carried } = document.getElementById("board").dataset;
  return `${plan}/${route}?${[carried, query].filter(Boolean).join("&")}`;
};

function putBack() {
  held?.piece.setAttribute("aria-pressed", "false");
  for (const element of document.querySelectorAll(".drop-here, .ghost")) element.remove();
  for (const lane of document.querySelectorAll(".board .aimed")) lane.classList.remove("aimed");
  held = null;
}

async function pickUp(piece) {
  putBack();
  const own = (held = { piece });
  piece.setAttribute("aria-pressed", "true");
  own.drops = fetch(boardAddress("drops", `job=${piece.dataset.job}&source=${piece.dataset.source}`))
    .then((response) => (response.ok ? response.json() : Promise.reject()))
    .catch(() => (toast("The server could not answer."), []));
  const drops = await own.drops;
  if (held !== own) return;
  for (const drop of drops) {
    const lane = document.querySelector(`.board [data-agent="${drop.agent}"] .spread`);
    const button = Object.assign(document.createElement("button"), { type: "button", textContent: drop.text, disabled: !drop.terms });
    button.className = `drop-here ${drop.fits ? "fits" : ""}`;
    button.ariaLabel = `Move ${piece.textContent} to ${lane?.firstElementChild.textContent}: ${drop.text}`;
    button.addEventListener("click", () => putDown(piece, drop));
    lane?.append(button);
  }
}

async function putDown(piece, drop) {
  // What is known shows at once, and the rest follows with the page.
  document.getElementById("figure").textContent = drop.figure;
  document.querySelector(`.board [data-agent="${drop.agent}"] .pieces`).append(piece);
  putBack();
  const target = boardAddress("move", drop.terms);
  const response = await fetch(target).catch(() => null);
  if (!response?.ok) return location.assign(target);
  const main = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("main");
  document.getElementById("main").replaceWith(main);
  history.pushState({ board: true }, "", response.url);
  htmx.process(main);
  main.querySelector(`.piece[data-job="${piece.dataset.job}"]`)?.focus({ preventScroll: true });
  toast(`${piece.textContent} moved: ${drop.text}.`, 3);
}

const laneAt = (event) => document.elementFromPoint(event.clientX, event.clientY)?.closest(".board [data-agent]");

document.addEventListener("pointerdown", (event) => {
  // A finger that moves is scrolling, so on a touch screen it takes two taps.
  const piece = event.target.closest("button.piece");
  press = piece && event.button === 0 && event.pointerType !== "touch" ? { piece, x: event.clientX, y: event.clientY } : null;
});

document.addEventListener("pointermove", (event) => {
  if (!press) return;
  if (!press.ghost && Math.hypot(event.clientX - press.x, event.clientY - press.y) > DRAG_AFTER_PIXELS) {
    pickUp(press.piece);
    press.ghost = Object.assign(document.createElement("span"), { className: "ghost", textContent: press.piece.textContent });
    document.body.append(press.ghost);
  }
  if (!press.ghost) return;
  press.ghost.style.translate = `${event.clientX + 8}px ${event.clientY + 8}px`;
  const aimed = laneAt(event);
  for (const lane of document.querySelectorAll(".board [data-agent]")) lane.classList.toggle("aimed", lane === aimed);
});

document.addEventListener("pointerup", async (event) => {
  const [ended, own] = [press, held];
  setTimeout(() => (press = null)); // The click that ends a drag comes first, and must not pick the job up again.
  if (!ended?.ghost || !own) return;
  const agent = laneAt(event)?.dataset.agent;
  const drop = (await own.drops).find((each) => each.agent === agent && each.terms);
  drop ? putDown(ended.piece, drop) : putBack();
});

document.addEventListener("click", async (event) => {
  const piece = event.target.closest("button.piece");
  if (!piece || press?.ghost) return;
  if (held?.piece === piece) return putBack();
  await pickUp(piece);
  if (event.detail === 0) document.querySelector(".drop-here:enabled")?.focus();
});

document.addEventListener("keydown", (event) => {
  if (!held) return;
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const places = [...document.querySelectorAll(".drop-here:enabled")];
  if (event.key === "Escape") {
    held.piece.focus();
    putBack();
  } else if (step && places.length) {
    event.preventDefault();
    places.at((places.indexOf(document.activeElement) + step) % places.length).focus();
  }
});

addEventListener("popstate", () => location.reload());
