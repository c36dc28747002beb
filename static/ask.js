// Readings while the user types, as an ARIA combobox. Without this, the form still works.
"use strict";

(() => {
  const PAUSE_MILLISECONDS = 150;
  let timer, latest;

  const listOf = (input) => input.form.querySelector(".readings");

  function highlight(input, option) {
    for (const each of listOf(input).children) each.setAttribute("aria-selected", each === option);
    if (option) input.setAttribute("aria-activedescendant", option.id);
    else input.removeAttribute("aria-activedescendant");
  }

  function setOpen(input, isOpen) {
    listOf(input).hidden = !isOpen;
    input.setAttribute("aria-expanded", isOpen);
    highlight(input, null);
  }

  function show(input, { readings, hint }) {
    const options = [...readings, ...(hint ? [{ question: hint }] : [])].map(({ question, address }, place) => {
      const option = Object.assign(document.createElement("li"), { id: `reading-${place}`, textContent: question });
      option.setAttribute("role", "option");
      if (address) option.dataset.address = address;
      else option.setAttribute("aria-disabled", "true");
      return option;
    });
    listOf(input).replaceChildren(...options);
    setOpen(input, options.length > 0 && document.activeElement === input);
    const count = `${readings.length} reading${readings.length === 1 ? "" : "s"}`;
    input.form.querySelector("[role=status]").textContent = readings.length ? `${count}. First: ${readings[0].question}` : hint || "";
  }

  async function read(input) {
    const request = (latest = fetch(`${input.form.action}/readings?${new URLSearchParams(new FormData(input.form))}`));
    const reply = await request.then((response) => (response.ok ? response.json() : null)).catch(() => null);
    // Half a question is no mistake, so it gets a hint only where there is a word to name.
    if (reply && request === latest) show(input, { ...reply, hint: reply.hint?.replace(/^That question was not understood\. ?/, "") });
  }

  function on(type, handle) {
    document.addEventListener(type, (event) => event.target.id === "question" && handle(event.target, event));
  }

  on("focusin", (input) => {
    for (const [name, value] of [["role", "combobox"], ["aria-controls", "readings"], ["aria-autocomplete", "list"]]) input.setAttribute(name, value);
    setOpen(input, false);
  });
  on("focusout", (input) => setOpen(input, false));
  on("input", (input) => {
    clearTimeout(timer);
    latest = null;
    highlight(input, null);
    if (input.value.trim().length < 3) show(input, { readings: [] });
    else timer = setTimeout(read, PAUSE_MILLISECONDS, input);
  });
  on("keydown", (input, event) => {
    const options = [...listOf(input).querySelectorAll("[data-address]")];
    const at = options.findIndex((option) => option.id === input.getAttribute("aria-activedescendant"));
    if (event.key === "Escape") setOpen(input, false);
    else if (event.key === "Enter" && at >= 0) location.assign(options[at].dataset.address);
    else if (["ArrowDown", "ArrowUp"].includes(event.key) && options.length) {
      setOpen(input, true);
      highlight(input, event.key === "ArrowDown" ? options[at + 1] : options[(at < 0 ? options.length : at) - 1]);
    } else return;
    event.preventDefault();
  });
  // The box keeps the focus, or the list would close before the click arrives.
  document.addEventListener("mousedown", (event) => event.target.closest(".readings") && event.preventDefault());
  document.addEventListener("click", (event) => {
    const option = event.target.closest(".readings [data-address]");
    if (option) location.assign(option.dataset.address);
  });
})();
