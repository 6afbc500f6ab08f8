// The ranking: a table of entries to sort, search and page through.

const PAGE_SIZE = 20;

/** In lower case and without accents, so that "sao joao" finds "São João". */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

class Ranking {
  /** Which header sorts the table, and whether it was clicked twice. */
  sortedBy = "rank";
  isReversed = false;
  chosen = NO_ROW;
  foldedTexts = [];

  /** `onChoose` hears of the row that is clicked. */
  constructor(onChoose) {
    this.onChoose = onChoose;
    byId("ranking-title").textContent = `Top ${data.kind}`;
    byId("search").oninput = () => this.search();
    byId("previous").onclick = () => this.turnTo(this.page - 1);
    byId("next").onclick = () => this.turnTo(this.page + 1);
    const titles = { rank: "#", name: capitalized(data.kind.slice(0, -1)), score: data.kind === "streets" ? "Highest score" : "Score" };
    for (const [key, title] of Object.entries(titles)) {
      const button = element("button", { onclick: () => this.sortBy(key) }, title);
      byId("head").append(element("th", { id: `by-${key}`, className: key === "name" ? "" : "number", scope: "col" }, button));
    }
  }

  show(column) {
    this.column = column;
    this.sort();
  }

  sortBy(key) {
    this.isReversed = key === this.sortedBy && !this.isReversed;
    this.sortedBy = key;
    this.sort();
  }

  sort() {
    this.sorted = Array.from(rankingOf(this.column).rows);
    if (this.sortedBy === "name") {
      const { compare } = new Intl.Collator(undefined, { numeric: true });
      const named = this.sorted.map((row) => ({ row, name: naming.name(row) }));
      this.sorted = named.sort((a, b) => compare(a.name, b.name)).map(({ row }) => row);
    }
    if (this.isReversed) this.sorted.reverse();
    for (const header of byId("head").children) header.removeAttribute("aria-sort");
    const descends = (this.sortedBy === "score") !== this.isReversed;
    byId(`by-${this.sortedBy}`).setAttribute("aria-sort", descends ? "descending" : "ascending");
    this.search();
  }

  /** Keeps the entries that hold the search's text. Those that are exactly it come first. */
  search() {
    const wanted = folded(byId("search").value.trim());
    this.found = this.sorted;
    if (wanted) {
      const textsOf = (row) => (this.foldedTexts[row] ??= naming.texts(row).map(folded));
      const matches = this.sorted.filter((row) => textsOf(row).some((text) => text.includes(wanted)));
      const isExact = (row) => textsOf(row).includes(wanted);
      this.found = matches.filter(isExact).concat(matches.filter((row) => !isExact(row)));
    }
    this.turnTo(0);
  }

  turnTo(page) {
    const first = page * PAGE_SIZE;
    this.page = page;
    this.shown = this.found.slice(first, first + PAGE_SIZE);
    byId("rows").replaceChildren(...this.shown.map((row) => this.lineOf(row)));
    byId("rows").closest(".scroll").scrollTop = 0;
    this.mark(this.chosen);
    const range = `${whole(first + 1)}–${whole(first + this.shown.length)} of ${whole(this.found.length)}`;
    const part = rowCount < data.rows ? " (the page holds only the highest)" : "";
    byId("count").textContent = (this.found.length ? range : "No match") + part;
    byId("previous").disabled = page === 0;
    byId("next").disabled = first + PAGE_SIZE >= this.found.length;
  }

  lineOf(row) {
    const { column } = this;
    const remark = naming.remark(row);
    const name = element("td", { className: "name", title: naming.name(row) }, element("span", {}, naming.name(row)));
    if (remark) name.append(element("small", {}, remark));
    const rank = element("td", { className: "number" }, whole(rankingOf(column).rankOf(row)));
    const value = element("td", { className: "number score" }, score(column.values[row], 4));
    styled(value, { share: shareOf(column, row), colour: palette().classes[column.shades[row]] });
    const line = element("tr", { tabIndex: 0, onclick: () => this.onChoose(row) }, rank, name, value);
    line.onkeydown = (event) => {
      if (event.key === "Enter") line.click();
    };
    return line;
  }

  /** Marks the line of a row's entry. */
  mark(row) {
    this.chosen = row;
    this.shown.forEach((other, at) => {
      byId("rows").children[at].classList.toggle("chosen", row !== NO_ROW && naming.entryOf(other) === naming.entryOf(row));
    });
  }
}
