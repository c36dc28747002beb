// On a slow line, a page can be filled in before its other scripts arrive. This one runs before anything is shown.
// It notes those edits, and repeats their events once the other scripts listen.
"use strict";

(() => {
  const TYPES = ["focusin", "input", "change"];
  const missed = [];
  const note = (event) => missed.push(event);

  function repeatMissedEvents() {
    for (const type of TYPES) document.removeEventListener(type, note, true);
    for (const event of missed) event.target.dispatchEvent(new Event(event.type, { bubbles: true }));
  }

  for (const type of TYPES) document.addEventListener(type, note, true);
  document.addEventListener("htmx:load", repeatMissedEvents, { once: true });
})();
