"use strict";
// Words, numbers and tables. Names and messages come from users' files, so they enter the page only as text nodes.

const find = selector => document.querySelector(selector);
const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const listed = (...parts) => parts.filter(Boolean).join(" · ");
const badge = state => element("span", { className: state }, state);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// On the reader's clocks, with the year only if it is another.
function time(seconds) {
  const date = new Date(seconds * 1000);
  const year = date.getFullYear() === new Date().getFullYear() ? undefined : "numeric";
  const clock = { hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" };
  return date.toLocaleString(undefined, { year, month: "short", day: "numeric", ...clock });
}

function duration(seconds) {
  const units = [[86400, "d"], [3600, "h"], [60, "min"], [1, "s"]];
  const [size, unit] = units.find(([size]) => seconds >= 2 * size) ?? units.at(-1);
  return `${Number((seconds / size).toFixed(seconds < 10 * size ? 1 : 0))} ${unit}`;
}

function figure(score, signDisplay = "auto") {
  if (score === null) return "–";
  const size = Math.abs(score);
  const notation = size >= 1e12 || (size > 0 && size < 1e-4) ? "scientific" : "standard";
  const digits = notation === "standard" && size >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 };
  return score.toLocaleString("en", { notation, signDisplay, ...digits });
}

function bytes(number) {
  const units = [[1e12, "TB"], [1e9, "GB"], [1e6, "MB"], [1e3, "kB"]];
  const [size, unit] = units.find(([size]) => number >= size) ?? units.at(-1);
  return `${Number((number / size).toPrecision(3))} ${unit}`;
}

// Makes the children of `parent` equal to the `fresh` ones. What has not changed stays, and with it the focus, any
// selected text, and a button that is being pressed.
function patch(parent, fresh) {
  fresh.forEach((made, at) => {
    const old = parent.children[at];
    if (!old) parent.append(made);
    else if (made.tagName === "TR") patch(old, [...made.children]);
    else if (!old.isEqualNode(made)) old.replaceWith(made);
  });
  [...parent.children].slice(fresh.length).forEach(old => old.remove());
}

// A cell is text, an element or a list of those. It also carries its column's title, which a phone shows beside it.
function fillTable(selector, header, rows, ifEmpty = "") {
  const cell = (content, at) => {
    const made = element("td", {}, ...[content ?? ""].flat().filter(part => part !== ""));
    made.dataset.title = header[at];
    return made;
  };
  const titles = element("tr", {}, ...header.map(title => element("th", {}, title ?? "")));
  const lines = rows.length ? [titles, ...rows.map(cells => element("tr", {}, ...cells.map(cell)))] : [];
  if (!rows.length && ifEmpty) lines.push(element("tr", {}, element("td", { className: "none" }, ifEmpty)));
  patch(find(selector), lines);
}

// The line under a table that shows the rows from `first` to before `end`. `turn` is called with -1 or 1.
function showPages(table, { first, end, total, hasMore = end < total }, turn) {
  const pages = find(`${table}-pages`);
  const [back, on] = pages.querySelectorAll("button");
  pages.hidden = first === 0 && !hasMore;
  setText(`${table}-pages p`, `${first + 1}–${end} of ${total.toLocaleString("en")}`);
  Object.assign(back, { disabled: first === 0, onclick: () => turn(-1) });
  Object.assign(on, { disabled: !hasMore, onclick: () => turn(1) });
}

const PAGE_SIZE = 10;
const pageOfTable = new Map();

// As fillTable, a page at a time, for a list that is here whole.
function fillPages(table, header, items, rowOf, ifEmpty) {
  const lastPage = Math.max(0, Math.ceil(items.length / PAGE_SIZE) - 1);
  const page = Math.min(pageOfTable.get(table) ?? 0, lastPage);
  const first = page * PAGE_SIZE;
  const shown = items.slice(first, first + PAGE_SIZE);
  fillTable(table, header, shown.map(rowOf), ifEmpty);
  showPages(table, { first, end: first + shown.length, total: items.length }, step => {
    pageOfTable.set(table, page + step);
    fillPages(table, header, items, rowOf, ifEmpty);
  });
}

function setText(selector, text) {
  if (find(selector).textContent !== text) find(selector).textContent = text;
}

// The page's reader acts through the command line, so a key is spelt as `betwixt status` spells it.
function asFlag(code) {
  const isKey = /^[a-z][a-z-]*(=|$)/.test(code);
  return isKey ? `--${code.replace("=", " ")}` : code;
}

// A message names keys and commands in backticks, which become code. Users' own text is in double quotes, and stays.
function withCode(message) {
  const parts = [];
  let shownUpTo = 0;
  for (const match of message.matchAll(/"(?:\\.|[^"\\\n])*"|`([^`\n]+)`/g)) {
    const code = match[1];
    if (code === undefined) continue;
    parts.push(message.slice(shownUpTo, match.index), element("code", {}, asFlag(code)));
    shownUpTo = match.index + match[0].length;
  }
  return [...parts, message.slice(shownUpTo)];
}

// A message that has not changed stays, and with it any selected text.
function showMessage(selector, message) {
  const place = find(selector);
  if (place.dataset.message === message) return;
  place.dataset.message = message;
  place.replaceChildren(...withCode(message));
}

function errorText(error) {
  if (!error) return "";
  const place = [error.file, error.line && `line ${error.line}`].filter(Boolean).join(", ");
  return [[place, error.cause].filter(Boolean).join(": "), error.hint].filter(Boolean).join("\n");
}
