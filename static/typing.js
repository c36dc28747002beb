// Reading a sheet again replaces the whole page, while the user may already be filling in the next field.
// So what was typed meanwhile is carried over to the new page, with the focus and the caret.
"use strict";

(() => {
  const FIELDS = "#main :is(input, select, textarea):not([type=hidden])";
  const isTicked = (field) => ["checkbox", "radio"].includes(field.type);
  const stateOf = (field) => (isTicked(field) ? field.checked : field.value);
  const isOfMapping = (field) => field.form?.id === "mapping";

  // The same on the page before and after.
  const keyOf = (field) => JSON.stringify([field.form?.id, field.name, isTicked(field) ? field.value : ""]);

  const edited = new Set(); // Fields whose content the server has not seen
  let carried = [];
  let focused = null;
  let unfolded = [];
  let isComposing = false;

  document.addEventListener("input", (event) => edited.add(event.target));
  document.addEventListener("compositionstart", () => (isComposing = true));
  document.addEventListener("compositionend", () => (isComposing = false));

  document.addEventListener("htmx:beforeRequest", () => {
    for (const field of edited) if (isOfMapping(field)) edited.delete(field);
  });

  document.addEventListener("htmx:beforeSwap", (event) => {
    if (isComposing) {
      // A word that an input method is putting together cannot be carried over. Its field will ask again.
      event.detail.shouldSwap = false;
      document.addEventListener("compositionend", readAgain, { once: true });
      return;
    }
    const active = document.activeElement;
    carried = [...edited].filter((field) => field.isConnected).map((field) => [keyOf(field), field]);
    focused = active.matches(FIELDS) ? [keyOf(active), active] : null;
    unfolded = [...document.querySelectorAll("#main details[open] > summary")].map((summary) => summary.textContent);
  });

  document.addEventListener("htmx:afterSwap", () => {
    for (const summary of document.querySelectorAll("#main details > summary")) {
      if (unfolded.includes(summary.textContent)) summary.parentElement.open = true;
    }
    const fields = new Map([...document.querySelectorAll(FIELDS)].map((field) => [keyOf(field), field]));
    edited.clear();
    for (const [key, old] of carried) if (fields.has(key)) carryOver(old, fields.get(key));
    if (focused && fields.has(focused[0])) refocus(focused[1], fields.get(focused[0]));
    carried = [];
    focused = null;
  });

  // The new form listens only from here on. What was finished meanwhile is read now, and the rest when it is left.
  document.addEventListener("htmx:afterSettle", () => {
    if ([...edited].some((field) => isUnread(field) && !isBeingTyped(field))) readAgain();
  });
  document.addEventListener("focusout", (event) => {
    if (isUnread(event.target) && event.target.dataset.carried) readAgain();
  });

  const isUnread = (field) => edited.has(field) && isOfMapping(field) && !field.matches("[data-waits]");
  const isBeingTyped = (field) => field === document.activeElement && field.type === "text";

  function readAgain() {
    document.getElementById("mapping")?.dispatchEvent(new Event("change"));
  }

  function carryOver(old, field) {
    if (field.type === "file") field.files = old.files;
    else field[isTicked(field) ? "checked" : "value"] = stateOf(old);
    field.dataset.carried = "yes"; // The browser does not count it as changed.
    edited.add(field);
  }

  function refocus(old, field) {
    field.focus({ preventScroll: true });
    if (typeof old.selectionStart === "number") {
      field.setSelectionRange(old.selectionStart, old.selectionEnd, old.selectionDirection);
    }
  }
})();
