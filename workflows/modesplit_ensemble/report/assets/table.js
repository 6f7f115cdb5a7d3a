// Sorting and searching the table, and keeping its swept columns in view.
const body = document.querySelector("#members tbody");
const headings = [...document.querySelectorAll("#members th")];
const search = document.getElementById("search");
const collator = new Intl.Collator("en", { numeric: true });
const names = headings.map((heading) => heading.dataset.name.toLowerCase());
const swept = [...headings.keys()].filter((column) => headings[column].matches(".swept"));
const SECONDS = { s: 1, min: 60, h: 3600, d: 86400, day: 86400, days: 86400 };
// A term is a word or a time such as "10 min", with or without "column =" before it.
const TERM = /(?:([^\s,=]+)\s*=\s*)?(?:([\d.]+(?:e[-+]?\d+)?)\s*(s|min|h|days?|d)(?![^\s,])|([^\s,=]+))/g;
// A shorter word must be whole, so that "ra" does not find "raw".
const SHORTEST_BEGINNING = 4;

// Empty cells come last in either direction.
function compare(first, second, sign) {
  if (!first.textContent || !second.textContent) return !first.textContent - !second.textContent;
  if (!first.dataset.order) return sign * collator.compare(first.textContent, second.textContent);
  const [a, b] = [first, second].map((cell) => Number(cell.dataset.order));
  return sign * ((a > b) - (a < b));
}

function wordsOf(cell) {
  const words = cell.textContent.toLowerCase().split(/[\s,=]+/).filter(Boolean);
  return [...words, ...words.map((word) => word.replace(/^\(|[.:;)]+$/g, ""))];
}

// The test that one term of a search puts to a row.
function testOf([, name, amount, unit, word]) {
  const columns = name ? [...names.keys()].filter((column) => names[column] === name) : [...names.keys()];
  const within = (own, test) => (row) => own.some((column) => test(row.cells[column]));
  if (unit) {
    const times = columns.filter((column) => headings[column].matches(name ? ".time" : ".time.key"));
    const isNear = (value) => Math.abs(value / (amount * SECONDS[unit]) - 1) < 1e-5;
    const isShown = (column) => (row) =>
      headings[column].dataset.units === unit && Number(row.cells[column].textContent) === Number(amount);
    return (row) => within(times, (cell) => isNear(cell.dataset.order))(row) || times.some((n) => isShown(n)(row));
  }
  if (!name && word === "warning") return (row) => row.matches(".warned");
  const isWhole = (cell) => wordsOf(cell).some((own) => own === word || (own && Number(own) === Number(word)));
  // A setting's value or a status is looked for only there: "A" is a grid, not a word of a reason.
  const byKey = within(columns.filter((column) => headings[column].matches(".key")), isWhole);
  if (["recommended", "qualifies", "excluded", "ok", "unstable"].includes(word) || [...body.rows].some(byKey)) return byKey;
  const begins = (cell) => word.length >= SHORTEST_BEGINNING && wordsOf(cell).some((own) => own.startsWith(word));
  return within(columns, (cell) => isWhole(cell) || begins(cell));
}

function filterRows() {
  const tests = [...search.value.toLowerCase().matchAll(TERM)].map(testOf), rows = [...body.rows];
  for (const row of rows) row.hidden = !tests.every((test) => test(row));
  const count = rows.filter((row) => !row.hidden).length;
  const found = count ? `${count} of ${rows.length} rows` : `No member matches “${search.value.trim()}”.`;
  document.getElementById("found").value = tests.length ? found : "";
}

// Until the reader sorts the table, the recommended rows lead it.
const sweepOrder = [...body.rows].sort((a, b) => a.dataset.number - b.dataset.number);
function markAdvice(wordFor) {
  for (const row of sweepOrder) {
    const word = wordFor(Number(row.dataset.choice));
    row.querySelector(".advice").textContent = word;
    for (const kind of ["recommended", "excluded"]) row.classList.toggle(kind, word === kind);
  }
  if (!headings.some((heading) => heading.hasAttribute("aria-sort"))) {
    body.append(...sweepOrder.toSorted((a, b) => b.matches(".recommended") - a.matches(".recommended")));
  }
  filterRows();
}

// Each swept column sticks where the one before it ends.
const pins = document.head.appendChild(element("style"));
function pinColumns() {
  let left = 0;
  pins.textContent = swept.map((column) => {
    const rule = `#members tr > :nth-child(${column + 1}) { left: ${left}px; }`;
    left += headings[column].getBoundingClientRect().width;
    return rule;
  }).join("\n");
}

headings.forEach((heading, column) => {
  heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    body.append(...[...body.rows].sort((a, b) => compare(a.cells[column], b.cells[column], sign)));
  });
  // On a phone and on paper each row is a card, whose values need their own labels.
  const label = heading.textContent.replaceAll("_", "_\u200b"); // It may break at an underscore.
  for (const row of body.rows) row.cells[column].dataset.label = label;
});
// The reasons are in the last columns, so the status and the advice repeat them as a tooltip.
for (const row of body.rows) {
  const reasons = [...row.querySelectorAll(".prose")].map((cell) => cell.textContent).filter(Boolean);
  for (const cell of row.querySelectorAll(".status, .advice")) cell.title = reasons.join("\n");
}
const widths = new ResizeObserver(pinColumns);
swept.forEach((column) => widths.observe(headings[column]));
search.addEventListener("input", filterRows);
