// The grid of roles: each choice is read at once, and dragging across cells names a range.
"use strict";

// A range needs both its cells and its role, so those two fields wait for the button.
document.addEventListener("change", (event) => {
  if (event.target.matches("[data-waits]")) event.stopPropagation();
}, true);

// The button that goes on leads to another page, so htmx must leave it to the browser.
document.addEventListener("submit", (event) => {
  if (event.submitter?.name === "do.go") event.stopPropagation();
}, true);

let dragStart = null;

function addressOf(cell) {
  const column = cell.closest("table").tHead.rows[0].cells[cell.cellIndex];
  return column.dataset.line + cell.parentElement.dataset.line;
}

function selectRange(first, last) {
  const table = first.closest("table");
  const within = (value, a, b) => value >= Math.min(a, b) && value <= Math.max(a, b);
  for (const cell of document.querySelectorAll(".sheet [data-line] td")) {
    const inRows = within(cell.parentElement.rowIndex, first.parentElement.rowIndex, last.parentElement.rowIndex);
    const inColumns = within(cell.cellIndex, first.cellIndex, last.cellIndex);
    cell.classList.toggle("selected", table.contains(cell) && inRows && inColumns);
  }
  const sheet = table.dataset.sheet ? `${table.dataset.sheet}!` : "";
  document.getElementById("range-cells").value = `${sheet}${addressOf(first)}:${addressOf(last)}`;
}

const cellAt = (event) => event.target.closest?.(".sheet [data-line] td");
document.addEventListener("mousedown", (event) => {
  dragStart = cellAt(event);
  if (dragStart) selectRange(dragStart, dragStart);
});
document.addEventListener("mouseover", (event) => {
  const cell = cellAt(event);
  if (dragStart && cell && cell.closest("table") === dragStart.closest("table")) selectRange(dragStart, cell);
});
document.addEventListener("mouseup", (event) => {
  if (dragStart && cellAt(event) !== dragStart) document.getElementById("range-role").focus();
  dragStart = null;
});
