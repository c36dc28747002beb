// htmx listens only once the whole page has arrived. On a slow line, its first fields can be filled in before that.
// So the events of those edits are noted, and repeated when htmx is ready.
"use strict";

(() => {
  const TYPES = ["input", "change"];
  const missed = [];
  const note = (event) => missed.push(event);

  function repeatMissedEvents() {
    for (const type of TYPES) document.removeEventListener(type, note, true);
    for (const event of missed) event.target.dispatchEvent(new Event(event.type, { bubbles: true }));
  }

  for (const type of TYPES) document.addEventListener(type, note, true);
  document.addEventListener("htmx:load", repeatMissedEvents, { once: true });
})();
