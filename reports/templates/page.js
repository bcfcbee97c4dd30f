// A click on a column's title sorts the rows of each group. Entries without a number stay last.
function sortBy(heading) {
  const table = heading.closest("table");
  const column = heading.cellIndex;
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");

  const collator = new Intl.Collator("en", { numeric: true });
  const compare = (first, second) => {
    const [a, b] = [first.cells[column], second.cells[column]];
    const [hasA, hasB] = ["value" in a.dataset, "value" in b.dataset];
    if (hasA !== hasB) return hasA ? -1 : 1;
    if (hasA) return sign * (a.dataset.value - b.dataset.value);
    return sign * collator.compare(a.textContent, b.textContent);
  };
  for (const body of table.tBodies) {
    const rows = [...body.querySelectorAll("tr:not(.group)")].sort(compare);
    for (const row of rows) body.append(row);
  }
}

document.addEventListener("click", (event) => {
  const heading = event.target.closest('th[scope="col"]');
  if (heading) sortBy(heading);
});

// A table that is too wide gets less padding, and then smaller type. If that is not enough, it scrolls.
function fitTables() {
  const smallest = 9.5; // pixels
  for (const table of document.querySelectorAll("table")) {
    table.style.fontSize = "";
    table.classList.remove("tight");
    const room = table.parentElement.clientWidth;
    if (table.offsetWidth <= room) continue;
    table.classList.add("tight");
    const size = parseFloat(getComputedStyle(table).fontSize);
    for (let tried = size; table.offsetWidth > room && tried > smallest; ) {
      tried = Math.min(tried - 0.25, (tried * room) / table.offsetWidth);
      table.style.fontSize = tried < smallest ? "" : `${tried}px`;
    }
  }
}

fitTables();
addEventListener("resize", fitTables);
