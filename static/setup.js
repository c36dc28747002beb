// The set-up steps: each change refreshes the sentences and the live check.
//
// The control that has the focus never leaves the page: all around it is replaced. So its caret, its open list and a
// word that an input method is putting together stay as they are. A reply to a form that has been edited since is
// dropped, as another is on its way. Next needs no care here: the server compares what was shown with what now holds.
"use strict";

(() => {
  const PARTS = ["sentences", "at-hand", "verdict", "read-back"];
  let isOutdated = false;

  function noteEdit(event) {
    const form = event.target.form;
    if (form?.id !== "setup") return;
    // A field that is left repeats what its last key has said.
    if (event.type === "change" && event.target.tagName !== "SELECT") return;
    isOutdated = true;
    form.setAttribute("aria-busy", "true");
    form.dispatchEvent(new Event("edited"));
  }
  document.addEventListener("input", noteEdit);
  document.addEventListener("change", noteEdit);
  document.addEventListener("htmx:beforeRequest", () => (isOutdated = false));
  document.addEventListener("htmx:afterRequest", () => {
    if (!isOutdated) document.getElementById("setup").removeAttribute("aria-busy");
  });

  document.addEventListener("htmx:beforeSwap", (event) => {
    event.detail.shouldSwap = false;
    const reply = event.detail.xhr;
    if (isOutdated || event.detail.isError) return;
    const page = new DOMParser().parseFromString(reply.responseText, "text/html");
    if (!page.getElementById("setup")) return toast(page.querySelector("[role=alert]")?.textContent.trim() ?? "");
    const stepOf = (each) => each.querySelector("#sentences [name=step]").value;
    if (stepOf(page) !== stepOf(document)) return document.getElementById("setup").submit(); // An earlier one is open.
    refresh(page);
    if (new URL(reply.responseURL).search) history.replaceState(null, "", reply.responseURL);
  });

  function refresh(page) {
    const focused = document.activeElement;
    const top = focused.getBoundingClientRect().top;
    const scrolled = [...document.querySelectorAll(".scroll[id]")].map((table) => [table.id, table.scrollLeft]);
    for (const fold of document.querySelectorAll("details[id][open]")) page.getElementById(fold.id)?.setAttribute("open", "");

    const twin = focused.id ? page.getElementById(focused.id) : null;
    for (const id of PARTS) replaceAround(document.getElementById(id), page.getElementById(id), focused, twin);

    for (const [id, left] of scrolled) document.getElementById(id)?.scrollTo(left, 0);
    if (!focused.isConnected) twin?.focus({ preventScroll: true });
    else if (focused.closest("#setup")) scrollBy(0, focused.getBoundingClientRect().top - top);
  }

  // Gives `old` the content of `fresh`. `twin` is what stands there for the control that has the focus.
  function replaceAround(old, fresh, focused, twin) {
    const kept = [...old.children].find((child) => child.contains(focused));
    const counterpart = [...fresh.children].find((child) => child.contains(twin));
    if (!kept || kept.tagName !== counterpart?.tagName) {
      if (old.innerHTML !== fresh.innerHTML) old.replaceChildren(...fresh.childNodes);
      return;
    }
    const nodes = [...fresh.childNodes];
    const position = nodes.indexOf(counterpart);
    for (const node of [...old.childNodes]) if (node !== kept) node.remove();
    kept.before(...nodes.slice(0, position));
    kept.after(...nodes.slice(position + 1));
    copyAttributes(counterpart, kept);
    if (kept !== focused) replaceAround(kept, counterpart, focused, twin);
    else if (kept.tagName === "SELECT") updateChoices(kept, counterpart);
    else if (!kept.matches("input, textarea")) kept.replaceChildren(...counterpart.childNodes);
  }

  function copyAttributes(source, target) {
    for (const name of target.getAttributeNames()) if (!source.hasAttribute(name)) target.removeAttribute(name);
    for (const { name, value } of source.attributes) if (target.getAttribute(name) !== value) target.setAttribute(name, value);
  }

  function updateChoices(select, fresh) {
    const value = fresh.value;
    const listed = (each) => JSON.stringify([...each.options].map((option) => [option.value, option.text]));
    if (listed(select) !== listed(fresh)) select.replaceChildren(...fresh.childNodes);
    select.value = value;
  }
})();
