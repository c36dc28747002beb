// Sentences under the box while the user types, and clauses added in place. Without this, the forms still work.
"use strict";

(() => {
  const PAUSE_MILLISECONDS = 150;
  const FEWEST_LETTERS = 3;
  let timer, latest;

  const panel = () => document.getElementById("readings");
  const buttons = () => [...panel().querySelectorAll("button")];
  const parametersOf = (form) => new URLSearchParams(new FormData(form));

  // As a screen reader should say it.
  function inWords(form) {
    const parts = form.querySelectorAll(".clause > :is(span, select, input:not([type=hidden]))");
    const textOf = (part) => part.selectedOptions?.[0].text ?? (part.value || part.placeholder || part.textContent);
    return [...parts].map(textOf).join(" ");
  }

  function show(input, html) {
    panel().innerHTML = html;
    for (const list of panel().querySelectorAll("datalist")) {
      const isOnThePageAlready = document.querySelectorAll(`#${list.id}`).length > 1;
      if (isOnThePageAlready) list.remove();
    }
    const forms = panel().querySelectorAll("form");
    const count = `${forms.length} reading${forms.length === 1 ? "" : "s"}`;
    const news = forms.length ? `${count}. First: ${inWords(forms[0])}` : panel().textContent.trim();
    input.form.querySelector("[role=status]").textContent = news;
  }

  async function read(input) {
    const request = (latest = fetch(`${input.form.action}/sentences?${parametersOf(input.form)}`));
    const html = await request.then((response) => (response.ok ? response.text() : null)).catch(() => null);
    // A late reply must not undo what the user has begun to change.
    if (html !== null && request === latest && !panel().contains(document.activeElement)) show(input, html);
  }

  document.addEventListener("input", ({ target }) => {
    if (target.id !== "question") return;
    clearTimeout(timer);
    latest = null;
    if (target.value.trim().length < FEWEST_LETTERS) show(target, "");
    else timer = setTimeout(read, PAUSE_MILLISECONDS, target);
  });

  // The arrow keys go from the box to each reading's button, and back.
  document.addEventListener("keydown", (event) => {
    const input = document.getElementById("question");
    const stops = input ? [input, ...buttons()] : [];
    const at = stops.indexOf(event.target);
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (at < 0) return;
    if (event.key === "Escape") {
      input.focus();
      show(input, "");
    } else if (step && stops[at + step]) {
      event.preventDefault();
      stops[at + step].focus();
    }
  });

  async function addClause(form) {
    const response = await fetch(`${form.action}?${parametersOf(form)}`).catch(() => null);
    const page = new DOMParser().parseFromString(response?.ok ? await response.text() : "", "text/html");
    const longer = page.querySelector("#draft .clauses");
    if (!longer) return form.submit(); // That page says what is wrong.
    form.querySelector(".clauses").replaceWith(longer);
    form.elements.add.value = "";
    for (const folded of longer.querySelectorAll("details")) folded.open = true;
    const added = [...longer.querySelectorAll(".clause")].at(-1);
    added.querySelector("select, input:not([type=hidden])").focus();
  }

  document.addEventListener("change", ({ target }) => {
    if (target.matches(".in-words .add") && target.value) addClause(target.form);
  });
})();
