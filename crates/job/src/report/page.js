// The page around the picture. Users' text only ever goes into text nodes, never into markup.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const whole = new Intl.NumberFormat("en");
const precise = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const isExtreme = (value) => value !== 0 && (value < 1e-4 || value >= 1e15);
const short = (value) => (isExtreme(value) ? Number(value.toPrecision(2)).toExponential() : compact.format(value));
const seconds = (value) => (value < 1 ? `${(value * 1000).toFixed(1)} ms` : `${value.toFixed(2)} s`);

function score(value) {
  if (value === null) return "∞";
  if (isExtreme(value)) return Number(value.toPrecision(6)).toExponential();
  return value >= 1e5 ? whole.format(Math.round(value)) : precise.format(value);
}

/** What to call a row: its labels where it has them, else its ids. */
function nameOf(row) {
  if (row >= data.text[0].cells.length) return "";
  const ends = data.kind === "edges" ? 2 : 1;
  const names = data.text.slice(0, ends).map((ids, end) => data.text[ends + end]?.cells[row] || ids.cells[row]);
  return names.join(data.directed ? " → " : " – ");
}

function showSummary() {
  document.title = `${data.title}: ${data.scores[0].name}`;
  byId("title").textContent = data.title;
  byId("summary").textContent = data.summary;
  byId("version").textContent = data.version;
  for (const [name, value] of data.facts) {
    byId("facts").append(element("div", {}, element("dt", {}, name), element("dd", {}, value)));
  }
  byId("notes").append(...data.notes.map((note) => element("li", {}, note)));
}

function showTimes() {
  const times = data.seconds.map(([, time]) => time);
  byId("total").textContent = `${seconds(times.reduce((sum, time) => sum + time, 0))} in all`;
  for (const [stage, time] of data.seconds) {
    const bar = element("div", {});
    bar.style.width = `${(100 * time) / Math.max(...times)}%`;
    byId("times").append(element("span", {}, stage), bar, element("span", { className: "number" }, seconds(time)));
  }
}

function showDistribution() {
  const { zeros, bounds, counts, per_decade: perDecade } = data.distribution;
  const tallest = Math.max(zeros, ...counts);
  const add = (count, shown, range, label, className) => {
    const bar = element("div", {}, shown ? element("span", {}, compact.format(count)) : "");
    bar.style.height = count ? `max(2px, ${100 * Math.sqrt(count / tallest)}%)` : "0";
    const title = `${whole.format(count)} ${count === 1 ? data.kind.slice(0, -1) : data.kind}: ${range}`;
    byId("bins").append(element("div", { className, title }, bar, element("span", {}, label)));
  };
  add(zeros, true, "0", "0", "bin zero");
  const labelEvery = perDecade * Math.ceil(counts.length / perDecade / 8);
  counts.forEach((count, bin) => {
    const range = `from ${short(bounds[bin])} to under ${short(bounds[bin + 1])}`;
    const shown = count > 0 && (counts.length <= 16 || bin === counts.indexOf(Math.max(...counts)));
    add(count, shown, range, bin % labelEvery ? "" : short(bounds[bin]), "bin");
  });
  byId("distribution-caption").textContent = `All ${whole.format(data.rows)} ${data.kind}; heights go by the square root of the count`;
}

/** The table to sort and search. `onChoose` hears of the row that is clicked. */
function showRanking(onChoose) {
  const PAGE = 20;
  const ranks = Array.from(data.text[0].cells, (_, row) => row + 1);
  const columns = [
    { name: "rank", cells: ranks, format: whole.format },
    ...data.text,
    ...data.scores.map((column) => ({ ...column, format: score, descending: true })),
  ];
  const lowered = (column) => (column.lowered ??= column.cells.map((cell) => cell.toLowerCase()));
  let sorted = ranks.map((rank) => rank - 1);
  let [found, page, chosen] = [sorted, 0, -1];

  function render() {
    const first = page * PAGE;
    const lines = found.slice(first, first + PAGE).map((row) => {
      const cells = columns.map(({ cells, format }) =>
        element("td", { className: format ? "number" : "", title: cells[row] }, format ? format(cells[row]) : cells[row]));
      const line = element("tr", { className: row === chosen ? "chosen" : "", tabIndex: 0 }, ...cells);
      line.onclick = () => {
        chosen = row;
        for (const other of lines) other.classList.toggle("chosen", other === line);
        onChoose(row);
      };
      line.onkeydown = (event) => { if (event.key === "Enter") line.click(); };
      return line;
    });
    byId("rows").replaceChildren(...lines);
    const range = `${whole.format(first + 1)}–${whole.format(first + lines.length)} of ${whole.format(found.length)}`;
    const part = ranks.length < data.rows ? ` (the page holds the top ${whole.format(ranks.length)})` : "";
    byId("count").textContent = (found.length ? range : "No match") + part;
    byId("previous").disabled = page === 0;
    byId("next").disabled = first + PAGE >= found.length;
  }

  function search() {
    const wanted = byId("search").value.trim().toLowerCase();
    found = sorted;
    if (wanted) {
      const texts = data.text.map(lowered);
      const isExact = (row) => texts.some((cells) => cells[row] === wanted);
      const matches = sorted.filter((row) => texts.some((cells) => cells[row].includes(wanted)));
      found = matches.filter(isExact).concat(matches.filter((row) => !isExact(row)));
    }
    page = 0;
    render();
  }

  function sortBy(column, header) {
    const before = header.getAttribute("aria-sort");
    const descending = before ? before === "ascending" : Boolean(column.descending);
    for (const other of byId("head").children) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", descending ? "descending" : "ascending");
    const numeric = column.format || column.cells.every((cell) => Number.isFinite(Number(cell)));
    const keys = numeric ? Float64Array.from(column.cells, (cell) => cell ?? Infinity) : lowered(column);
    const sign = descending ? -1 : 1;
    sorted.sort((a, b) => (keys[a] < keys[b] ? -sign : keys[a] > keys[b] ? sign : a - b));
    search();
  }

  for (const column of columns) {
    const header = element("th", { className: column.format ? "number" : "", scope: "col" }, element("button", {}, column.name));
    header.onclick = () => sortBy(column, header);
    byId("head").append(header);
  }
  byId("head").firstChild.setAttribute("aria-sort", "ascending");
  byId("ranking-title").textContent = `Top ${data.kind}`;
  byId("search").oninput = search;
  byId("previous").onclick = () => { page -= 1; render(); };
  byId("next").onclick = () => { page += 1; render(); };
  render();
}

showSummary();
showTimes();
showDistribution();
showRanking(showPicture(data.picture));
