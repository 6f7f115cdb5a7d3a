// Sorting and searching the table. Empty cells come last in either direction.
const body = document.querySelector("#members tbody");
const headings = [...document.querySelectorAll("#members th")];
const collator = new Intl.Collator("en", { numeric: true });

function compare(first, second, sign) {
  if (!first.textContent || !second.textContent) return !first.textContent - !second.textContent;
  if (!first.dataset.order) return sign * collator.compare(first.textContent, second.textContent);
  const [a, b] = [first, second].map((cell) => Number(cell.dataset.order));
  return sign * ((a > b) - (a < b));
}

headings.forEach((heading, column) => {
  heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    body.append(...[...body.rows].sort((a, b) => compare(a.cells[column], b.cells[column], sign)));
  });
});

document.getElementById("search").addEventListener("input", ({ target }) => {
  const wanted = target.value.toLowerCase();
  for (const row of body.rows) {
    row.hidden = ![...row.cells].some((cell) => cell.textContent.toLowerCase().includes(wanted));
  }
});
