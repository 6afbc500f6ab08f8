"use strict";
// The schedules, and the history of one. The address says which, and whose score is drawn: #schedule=NAME&name=NODE.

const SHOWN_MOVERS = { rose: 5, fell: 5, new: 3, gone: 3 };
const TRIGGERS = { hand: "by hand", rerun: "by hand", backfill: "a past day" };
const WEEKDAYS = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
// What the chart shows, so that it is fetched again only after a run or another choice.
let drawn = null;

const choice = () => new URLSearchParams(location.hash.slice(1));
const address = (schedule, name = []) =>
  `#${new URLSearchParams([["schedule", schedule], ...name.map(part => ["name", part])])}`;
const when = (seconds, ifNone = "") => (seconds === null ? ifNone : time(seconds));

// The commonest cron expressions in words, and any other as it is.
function timetable({ schedule, timezone }) {
  const [minute, hour, day, month, weekday, sixth] = schedule.trim().split(/\s+/);
  const asItIs = `${schedule} (${timezone})`;
  const isNumber = field => /^\d+$/.test(field);
  if (sixth || month !== "*" || !isNumber(minute)) return asItIs;
  if (hour === "*" && day === "*" && weekday === "*") return `every hour at :${minute.padStart(2, "0")} (${timezone})`;
  if (!isNumber(hour)) return asItIs;
  const at = `at ${hour.padStart(2, "0")}:${minute.padStart(2, "0")} (${timezone})`;
  if (isNumber(day) && weekday === "*") return `day ${day} of each month ${at}`;
  if (day !== "*") return asItIs;
  if (weekday === "*") return `every day ${at}`;
  if (weekday === "1-5") return `Monday to Friday ${at}`;
  return isNumber(weekday) ? `every ${WEEKDAYS[Number(weekday)]} ${at}` : asItIs;
}

// Why a schedule is not simply waiting for its next time.
function holdUps({ paused_since, waiting, requested }) {
  return [
    paused_since && `Paused since ${time(paused_since)}`,
    waiting && `Held up: ${waiting}`,
    requested > 0 && `${count(requested, "more run")} asked for`,
  ];
}

function scheduleRow(job) {
  const why = listed(...holdUps(job)) || (job.error?.cause ?? "");
  return [
    element("a", { href: address(job.name) }, job.name),
    [badge(job.state), why && element("small", {}, ...withCode(why))],
    job.schedule && element("span", { title: job.schedule }, timetable(job)),
    job.paused_since ? "" : when(job.next_run),
    when(job.last_success, job.schedule ? "never" : ""),
  ];
}

function runRow({ due, state, trigger, started, ended, tries, error, result }) {
  const how = listed(TRIGGERS[trigger], tries > 1 && `${tries} tries`);
  return [
    time(due),
    [badge(state), how && element("small", {}, how)],
    ended === null ? "" : duration(Math.max(1, ended - started)),
    result && element("span", { title: `SHA-256 ${result.input_sha256}` }, count(result.edges, "edge")),
    result?.output ?? withCode(error?.cause ?? ""),
  ];
}

function showMovers(name, movers) {
  const counts = Object.keys(SHOWN_MOVERS).map(kind => `${movers?.counts[kind]?.toLocaleString("en")} ${kind}`);
  setText("#moves", movers?.since ? `Since ${time(movers.since)}: ${counts.join(", ")}.` : "There are no two results yet.");
  const row = mover => [
    element("a", { href: address(name, mover.name) }, mover.name.join(" – ")),
    badge(mover.status),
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
  // A unit is a pixel, so that the chart's text is as large on a phone as elsewhere.
  const width = find("#chart").clientWidth;
  find("#chart").setAttribute("viewBox", `0 0 ${width} 250`);
  const { left, right, top, bottom } = { left: 70, right: width - 8, top: 10, bottom: 226 };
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
  const wanted = JSON.stringify([schedule, name, last_success, movers?.since, innerWidth]);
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
  fillTable("#schedules table", ["Job", "State", "Runs", "Next run", "Last success"], schedules.map(scheduleRow));
  const chosen = schedules.find(({ name }) => name === choice().get("schedule")) ?? schedules.find(each => each.schedule);
  find("#history").hidden = !chosen;
  if (!chosen) return;
  const job = await get(`schedules/${encodeURIComponent(chosen.name)}`);
  setText("#history h2", `${job.name}: ${job.state}`);
  const plan = [
    ...holdUps(job),
    !job.paused_since && job.next_run_local && `Next run: ${job.next_run_local}`,
    job.next_retry && `Next retry: ${time(job.next_retry)}`,
  ];
  showMessage("#plan", listed(...plan));
  showMessage("#fault", errorText(job.error));
  showMovers(job.name, job.movers);
  fillPages("#runs", ["Due", "Outcome", "Took", "Graph", "Result"], job.runs, runRow, "No runs yet.");
  await showTrend(job);
}
