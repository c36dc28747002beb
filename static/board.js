// The board: pick a job up, by dragging or pressing it, see what each move would do, and put it down.
// The server works out every effect, so limits, rules and prices count here as they do everywhere.
"use strict";

const DRAG_AFTER_PIXELS = 5;
let held = null; // The job that is picked up: its piece, and what each drop would do once that is known.
let press = null;

// A move starts from the plan that the one before it gave. So on a slow line they wait their turn, in the order made.
let lastMove = Promise.resolve();
let movesUnderWay = 0;
let latestPage = null; // The reply to the last move, until it is shown

function boardAddress(route, query) {
  const { plan, carried } = (latestPage ?? document).querySelector("#board").dataset;
  return `${plan}/${route}?${[carried, query].filter(Boolean).join("&")}`;
}

function fetchDrops({ job, source }) {
  return fetch(boardAddress("drops", `job=${job}&source=${source}`))
    .then((response) => (response.ok ? response.json() : Promise.reject()))
    .catch(() => (toast("The server could not answer."), []));
}

function putBack() {
  held?.piece.setAttribute("aria-pressed", "false");
  for (const element of document.querySelectorAll(".drop-here, .ghost")) element.remove();
  for (const lane of document.querySelectorAll(".board .aimed")) lane.classList.remove("aimed");
  held = null;
}

// The mark is on the body, since each move replaces the board.
const unfoldBoard = () => document.body.classList.add("board-unfolded");

async function pickUp(piece) {
  putBack();
  unfoldBoard();
  const own = (held = { piece });
  const place = { ...piece.dataset };
  piece.setAttribute("aria-pressed", "true");
  own.drops = lastMove.then(() => fetchDrops(place));
  const drops = await own.drops;
  if (held !== own) return;
  for (const drop of drops) {
    const lane = document.querySelector(`.board [data-agent="${drop.agent}"] .spread`);
    const button = document.createElement("button");
    button.type = "button";
    button.textContent = drop.label || drop.text;
    button.title = drop.text;
    button.disabled = !drop.terms;
    button.className = `drop-here ${drop.fits ? "fits" : ""}`;
    button.ariaLabel = `Move ${piece.textContent} to ${lane?.firstElementChild.textContent}: ${drop.text}`;
    button.addEventListener("click", () => putDown(drop.agent));
    lane?.append(button);
  }
}

function putDown(agent) {
  const { piece, drops } = held;
  const from = piece.closest("[data-agent]").dataset.agent;
  putBack();
  if (!agent || agent === from) return;
  // The job goes there at once. Its figure follows when that is known, and the rest with the page.
  placePiece(piece, agent);
  setMovesUnderWay(movesUnderWay + 1);
  lastMove = lastMove.then(async () => {
    const drop = (await drops).find((each) => each.agent === agent);
    if (drop?.terms) await send(piece, drop);
    else placePiece(piece, from);
    setMovesUnderWay(movesUnderWay - 1);
    if (!movesUnderWay && latestPage) showLatestPage(piece);
  });
}

function placePiece(piece, agent) {
  document.querySelector(`.board [data-agent="${agent}"] .pieces`)?.append(piece);
  delete piece.dataset.choice; // It was that of its old place.
  piece.dataset.source = agent === "none" ? "0" : agent;
}

// Meanwhile the page's buttons and links still name the plan before the move, so they cannot be used.
function setMovesUnderWay(count) {
  movesUnderWay = count;
  for (const control of document.querySelectorAll("#main :is(form, a)")) control.inert = count > 0;
}

async function send(piece, drop) {
  const figure = document.getElementById("figure"); // Where nothing fits, the Plan tab leads with no figure.
  if (figure) figure.textContent = drop.figure;
  const target = boardAddress("move", drop.terms);
  const response = await fetch(target).catch(() => null);
  const text = response?.ok ? await response.text().catch(() => null) : null;
  if (text === null) {
    location.assign(target); // Its own page says what went wrong, and no later move may go on without it.
    return new Promise(() => {});
  }
  latestPage = new DOMParser().parseFromString(text, "text/html").getElementById("main");
  history.pushState({ board: true }, "", response.url);
  toast(`${piece.textContent} moved: ${drop.text}.`, 3);
}

// On the page as it is now, which may have replaced the one that the piece came from.
function samePiece(piece) {
  const { job, source } = piece.dataset;
  return document.querySelector(`.piece[data-job="${job}"][data-source="${source}"]`);
}

function showLatestPage(moved) {
  const main = latestPage;
  const boardTop = () => document.getElementById("board").getBoundingClientRect().top;
  const topBefore = boardTop();
  document.getElementById("main").replaceWith(main);
  scrollBy(0, boardTop() - topBefore); // On a phone, what stands above the board may have grown.
  latestPage = null;
  htmx.process(main);
  fitBoards();
  if (held) {
    held.piece = samePiece(held.piece) ?? held.piece;
    held.piece.setAttribute("aria-pressed", "true");
  }
  (held?.piece ?? samePiece(moved))?.focus({ preventScroll: true });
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
    pickUp(samePiece(press.piece) ?? press.piece);
    press.ghost = Object.assign(document.createElement("span"), { className: "ghost", textContent: press.piece.textContent });
    document.body.append(press.ghost);
  }
  if (!press.ghost) return;
  press.ghost.style.translate = `${event.clientX + 8}px ${event.clientY + 8}px`;
  const aimed = laneAt(event);
  for (const lane of document.querySelectorAll(".board [data-agent]")) lane.classList.toggle("aimed", lane === aimed);
});

document.addEventListener("pointerup", (event) => {
  const ended = press;
  // The click that ends a drag comes first, and must not pick the job up again.
  setTimeout(() => press === ended && (press = null));
  if (ended?.ghost && held) putDown(laneAt(event)?.dataset.agent);
});

document.addEventListener("click", async (event) => {
  const piece = event.target.closest("button.piece");
  if (!piece || press?.ghost) return;
  if (held?.piece === piece) return putBack();
  await pickUp(piece);
  if (event.detail === 0) document.querySelector(".drop-here:enabled")?.focus();
});

document.addEventListener("click", (event) => {
  if (event.target.closest("#board .unfold")) unfoldBoard();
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
