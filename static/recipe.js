// A run is on the recipe that was last read. So it does not start while the page shows another.
"use strict";

function hasUnreadChanges(form) {
  const isRetyped = (field) => field.value !== field.defaultValue;
  const isRechosen = (select) => select.selectedIndex !== Math.max(0, [...select.options].findIndex((each) => each.defaultSelected));
  return [...form.querySelectorAll("textarea, input")].some(isRetyped) || [...form.querySelectorAll("select")].some(isRechosen);
}

document.addEventListener("submit", (event) => {
  const recipeForm = document.getElementById("recipe-form");
  if (event.target.id !== "settings" || !recipeForm || !hasUnreadChanges(recipeForm)) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  document.getElementById("recipe").open = true;
  recipeForm.closest("details").open = true;
  document.getElementById("recipe-unread").hidden = false;
  recipeForm.querySelector("button").focus();
}, true);
