"use strict";
// The schedules, and the history of one. The address says which, and whose score is drawn: #schedule=NAME&name=NODE.

const SHOWN_MOVERS = { rose: 5, fell: 5, new: 3, gone: 3 };
// The edges of the plot, in the chart's viewBox.
const PLOT = { left: 70, right: 512, top: 10, bottom: 226 };
// What the chart shows, so that it is fetched again only after a run or another choice.
let drawn = null;

const choice = () => new URLSearchParams(location.hash.slice(1));
const address = (schedule, name = []) =>
  `#${new URLSearchParams([["schedule", schedule], ...name.map(part => ["name", part])])}`;
const when = (seconds, ifNone = "") => (seconds === null ? ifNone : time(seconds));

function figure(score, signDisplay = "auto") {
  if (score === null) return "–";
  const size = Math.abs(score);
  const notation = size >= 1e12 || (size > 0 && size < 1e-4) ? "scientific" : "standard";
  const digits = notation === "standard" && size >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 };
  return score.toLocaleString("en", { notation, signDisplay, ...digits });
}

function scheduleRow({ name, state, schedule, timezone, next_run, last_success }) {
  return [
    element("a", { href: address(name) }, name),
    element("span", { className: state }, state),
    schedule && `${schedule}, ${timezone}`,
    when(next_run),
    when(last_success, schedule ? "never" : ""),
  ];
}

function runRow({ due, state, started, ended, tries, error, result }) {
  return [
    time(due),
    element("span", { className: state }, state),
    ended === null ? "" : duration(Math.max(1, ended - started)),
    tries,
    result?.edges.toLocaleString("en"),
    result && element("span", { title: result.input_sha256 }, result.input_sha256.slice(0, 8)),
    result?.output ?? withCode(error?.cause ?? ""),
  ];
}

function showMovers(name, movers) {
  const counts = Object.keys(SHOWN_MOVERS).map(kind => `${movers?.counts[kind]?.toLocaleString("en")} ${kind}`);
  setText("#moves", movers?.since ? `Since ${time(movers.since)}: ${counts.join(", ")}.` : "There are no two results yet.");
  const row = mover => [
    element("a", { href: address(name, mover.name) }, mover.name.join(" – ")),
    element("span", { className: mover.status }, mover.status),
    figure(mover.new_score),
    figure(mover.change, "exceptZero"),
    `${mover.old_rank ?? "–"} → ${mover.new_rank ?? "–"}`,
  ];
  const ofKind = ([kind, limit]) => movers?.rows.filter(mover => mover.status === kind).slice(0, limit) ?? [];
  fillTable("#movers", ["Name", "", movers?.measure, "Change", "Rank"], Object.entries(SHOWN_MOVERS).flatMap(ofKind).map(row));
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

// The line breaks where the node was not in the graph.
function draw(points) {
  const known = points.filter(point => point.score !== null);
  if (!known.length) return find("#chart").replaceChildren();
  const { left, right, top, bottom } = PLOT;
  const first = points[0].due;
  const last = points.at(-1).due;
  const highest = Math.max(...known.map(point => point.score)) || 1;
  const power = 10 ** Math.floor(Math.log10(highest));
  const step = [0.2, 0.5, 1, 2].map(times => times * power).find(step => highest / step <= 5) ?? highest;
  const steps = Math.ceil(highest / step);
  const x = due => (last === first ? (left + right) / 2 : left + ((right - left) * (due - first)) / (last - first));
  const y = score => bottom - ((bottom - top) * score) / (steps * step);
  const grid = Array.from({ length: steps + 1 }, (_, at) => at * step).flatMap(score => [
    shape("line", { x1: left, x2: right, y1: y(score), y2: y(score) }),
    shape("text", { x: left - 8, y: y(score) + 4, "text-anchor": "end" }, figure(score)),
  ]);
  const stroke = ({ due, score }, at) =>
    score === null ? "" : `${at > 0 && points[at - 1].score !== null ? "L" : "M"}${x(due)} ${y(score)}`;
  const dot = ({ due, score, rank }) =>
    shape("circle", { cx: x(due), cy: y(score), r: 3 }, shape("title", {}, `${time(due)}: ${score}, rank ${rank}`));
  find("#chart").replaceChildren(
    ...grid,
    shape("text", { x: left, y: bottom + 18 }, time(first)),
    shape("text", { x: right, y: bottom + 18, "text-anchor": "end" }, last === first ? "" : time(last)),
    shape("path", { d: points.map(stroke).join("") }),
    ...known.map(dot),
  );
}

// One field for a node, or two for an edge. They are left alone while somebody types in them.
function showSearchFields(schedule, fields, name) {
  const box = find("#ask");
  if (box.contains(document.activeElement) && box.dataset.schedule === schedule) return;
  const onchange = () => (location.hash = address(schedule, [...box.children].map(input => input.value)));
  const input = (field, at) =>
    element("input", { type: "search", placeholder: field, ariaLabel: field, value: name[at] ?? "", onchange });
  box.replaceChildren(...fields.map(input));
  box.dataset.schedule = schedule;
}

async function showTrend({ name: schedule, movers, last_success }) {
  const asked = choice().get("schedule") === schedule ? choice().getAll("name") : [];
  const name = asked.some(Boolean) ? asked : (movers?.top ?? []);
  const wanted = JSON.stringify([schedule, name, last_success, movers?.since]);
  if (wanted === drawn) return;
  const fields = !movers?.top ? [] : movers.top.length === 2 ? ["source", "target"] : ["node"];
  const query = new URLSearchParams(fields.map((field, at) => [field, name[at] ?? ""]));
  const points = fields.length ? await get(`schedules/${encodeURIComponent(schedule)}/scores?${query}`) : [];
  const title = name.join(" – ");
  const known = points.filter(point => point.score !== null);
  const now = points.at(-1)?.rank ? `now at rank ${points.at(-1).rank}` : "now gone";
  const found = `The ${movers?.measure} of ${title} in ${count(known.length, "run")}, ${now}.`;
  setText("#trend", known.length ? found : points.length ? `${title} is in none of the last runs.` : "There is no result yet.");
  showSearchFields(schedule, fields, name);
  draw(points);
  drawn = wanted;
}

async function showSchedules(schedules) {
  find("#schedules").hidden = !schedules.length;
  fillTable("#schedules table", ["Job", "State", "Schedule", "Next run", "Last success"], schedules.map(scheduleRow));
  const chosen = schedules.find(({ name }) => name === choice().get("schedule")) ?? schedules.find(each => each.schedule);
  find("#history").hidden = !chosen;
  if (!chosen) return;
  const job = await get(`schedules/${encodeURIComponent(chosen.name)}`);
  setText("#history h2", `${job.name}: ${job.state}`);
  const plan = [
    job.next_run_local && `Next run: ${job.next_run_local}`,
    job.next_retry && `Next retry: ${time(job.next_retry)}`,
    job.waiting && `Waiting: ${job.waiting}`,
  ];
  setText("#plan", plan.filter(Boolean).join(" · "));
  showMessage("#fault", errorText(job.error));
  showMovers(job.name, job.movers);
  fillTable("#runs", ["Due", "State", "Took", "Tries", "Edges", "Input", "Result"], job.runs.map(runRow), "No runs yet.");
  await showTrend(job);
}
