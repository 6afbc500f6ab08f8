"use strict";
// The status page: it fetches the status once a second, and shows the jobs and the workers. schedules.js shows the rest.
// Names and messages come from users' files, so they enter the page only as text nodes.

// Of the queue, and of the jobs that have ended.
const MAX_ROWS = 50;
const find = selector => document.querySelector(selector);
const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const time = seconds => new Date(seconds * 1000).toLocaleString();

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function duration(seconds) {
  const units = [[86400, "d"], [3600, "h"], [60, "min"], [1, "s"]];
  const [size, unit] = units.find(([size]) => seconds >= 2 * size) ?? units.at(-1);
  return `${Number((seconds / size).toPrecision(3))} ${unit}`;
}

// Rows that have not changed stay, and with them the focus and any selected text.
function fillTable(selector, header, rows, ifEmpty = "") {
  const row = (tag, cells) => element("tr", {}, ...cells.map(cell => element(tag, {}, ...[cell ?? ""].flat())));
  const fresh = rows.length ? [row("th", header), ...rows.map(cells => row("td", cells))] : [row("th", [ifEmpty])];
  const table = find(selector);
  fresh.forEach((made, at) => {
    const old = table.children[at];
    if (!old) table.append(made);
    else if (!old.isEqualNode(made)) old.replaceWith(made);
  });
  [...table.children].slice(fresh.length).forEach(old => old.remove());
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

function jobRow(job) {
  return [
    element("a", { href: `#${job.id}` }, job.id),
    job.name,
    element("span", { className: job.state }, job.state),
    [element("progress", { value: job.progress }), `${Math.floor(job.progress * 100)}%`],
    job.waiting ?? job.stage,
    job.seconds_left === null ? "" : duration(Math.max(1, Math.round(job.seconds_left))),
    time(job.submitted),
  ];
}

function showJob(job) {
  find("#job").hidden = !job;
  if (!job) return;
  setText("#job h2", `${job.name}: ${job.state}`);
  const size = `${count(job.nodes, "node")}, ${count(job.edges, "edge")}`;
  setText("#facts", `Job ${job.id} · ${size} · ${count(job.attempts, "attempt")} · ${count(job.workers, "worker")}`);
  showMessage("#trouble", errorText(job.error) || (job.setback ? `Last setback: ${job.setback}` : ""));
  fillTable("#top", ["Top scores", job.summary?.measure], job.summary?.top ?? []);
  fillTable("#stages", ["Stage", "Seconds"], (job.summary?.seconds ?? []).map(([stage, took]) => [stage, took.toFixed(3)]));
}

async function get(path) {
  // Resolved by hand: fetch refuses an address that has a password in it, as the page's own may.
  const url = new URL(`api/v1/${path}`, location.origin + location.pathname);
  const response = await fetch(url, { signal: AbortSignal.timeout(10000) });
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

async function refresh() {
  const { version, workers, jobs, schedules } = await get("status");
  const queue = jobs.filter(job => job.ended === null);
  const ended = jobs.filter(job => job.ended !== null).reverse();
  const threads = workers.reduce((sum, worker) => sum + worker.threads, 0);
  const load = `${count(queue.length, "job")} to do, ${ended.length} ended`;
  setText("#overview", `${count(workers.length, "worker")}, ${count(threads, "thread")} · ${load} · version ${version}`);
  const rows = [...queue.slice(0, MAX_ROWS), ...ended.slice(0, MAX_ROWS)].map(jobRow);
  fillTable("#jobs", ["Job", "Graph", "State", "Progress", "Stage", "Time left", "Submitted"], rows, "No jobs yet.");
  const workerRow = ({ name, address, threads, simd, memory, job, joined }) =>
    [name, address, threads, simd, `${(memory / 1e9).toFixed(1)} GB`, job ?? "idle", time(joined)];
  const header = ["Name", "Address", "Threads", "Instructions", "Memory", "Job", "Joined"];
  fillTable("#workers", header, workers.map(workerRow), "No worker is connected.");
  const chosen = jobs.find(job => `#${job.id}` === location.hash) ?? (schedules.length ? null : ended[0]);
  await showSchedules(schedules);
  showJob(chosen && await get(`jobs/${chosen.id}`));
}

async function update() {
  const failure = await refresh().catch(error => error);
  find("#overview").className = failure ? "stale" : "";
  if (failure) setText("#overview", `The coordinator does not answer (${failure.message}), so this may be out of date.`);
}

addEventListener("hashchange", async () => {
  await update();
  if (/^#[0-9a-f]+$/.test(location.hash)) find("#job").scrollIntoView({ block: "nearest" });
});
(async function poll() {
  await update();
  setTimeout(poll, 1000);
})();
