"use strict";
// The queue, the finished jobs, and the details of one job. The address says which: #ID.

// What the engine's stages mean to somebody who waits. Any other is "computing".
const STAGES = {
  "starting": ["connect", "read"],
  "starting again": ["restart"],
  "simplifying the graph": ["reduce"],
  "sending the graph to the workers": ["broadcast"],
  "preparing the search": ["contract", "louvain", "borders", "hsn", "externals", "classes"],
  "finding shortest paths": ["global", "local"],
  "finding communities": ["cut"],
  "adding up the scores": ["sum"],
};
const stageInWords = stage => Object.keys(STAGES).find(words => STAGES[words].includes(stage)) ?? "computing";

// The formats to offer, and their titles. Only scores have a report.
const TABLES = { csv: "CSV", parquet: "Parquet", json: "JSON" };
const SCORE_FILES = { html: "Report", ...TABLES, graphml: "GraphML" };
const LAYERS = { gpkg: "GeoPackage", geojson: "GeoJSON" };

const jobLink = ({ id, name }) => element("a", { href: `#${id}` }, name);

function nameCell(job) {
  const about = listed(
    job.id,
    job.graph,
    job.kind !== "scores" && job.kind,
    job.schedule && `schedule ${job.schedule}`,
    job.priority !== 1 && `priority ${job.priority}`,
  );
  return [jobLink(job), element("small", {}, about)];
}

function queueRow(job, onChange) {
  const threads = Math.round(job.busy_threads);
  const doing = job.state === "running" ? listed(stageInWords(job.stage), threads > 0 && count(threads, "thread")) : job.waiting;
  const cancel = element("button", { onclick: () => askToCancel(job, onChange) }, "Cancel");
  // It also keeps the buttons of two jobs from comparing equal, so that none stays behind in another job's row.
  cancel.dataset.job = job.id;
  return [
    nameCell(job),
    job.owner,
    [badge(job.state), doing ? element("small", {}, ...withCode(doing)) : ""],
    [element("progress", { value: job.progress }), `${Math.floor(job.progress * 100)}%`],
    job.seconds_left === null ? "" : duration(Math.max(1, job.seconds_left)),
    cancel,
  ];
}

// `onChange` is called once the page has changed something.
function showQueue(jobs, onChange) {
  const runningFirst = jobs.toSorted((a, b) => (b.state === "running") - (a.state === "running"));
  const header = ["Job", "Owner", "State", "Progress", "Time left", ""];
  fillPages("#jobs", header, runningFirst, job => queueRow(job, onChange), "Nothing is running or queued.");
}

function finishedRow(job) {
  const files = job.kind === "scores" ? ["csv", "html"] : ["csv"];
  return [
    nameCell(job),
    job.owner,
    [badge(job.state), job.error ? element("small", {}, ...withCode(job.error.cause)) : ""],
    time(job.ended),
    job.started === null ? "" : duration(Math.max(0.1, job.seconds_run || job.ended - job.started)),
    job.state === "done" ? files.map(format => downloadLink(job, format, SCORE_FILES[format])) : "",
  ];
}

// The `before` of each page of finished jobs that has been turned to, after the first.
let turnedTo = [];

// There may be thousands, so the coordinator makes the pages. Returns the jobs that are shown.
async function showFinished(onChange) {
  const owner = find("#owner").value.trim();
  const query = new URLSearchParams({ limit: PAGE_SIZE, state: find("#outcome").value });
  if (owner) query.set("owner", owner);
  if (turnedTo.length) query.set("before", turnedTo.at(-1));
  const first = turnedTo.length * PAGE_SIZE;
  const { jobs, total, next } = await get(`jobs?${query}`);
  if (!jobs.length && turnedTo.length) {
    // The jobs of this page have been cleared.
    turnedTo.pop();
    return showFinished(onChange);
  }
  const ifEmpty = owner || find("#outcome").selectedIndex ? "No finished job matches." : "No job has finished yet.";
  fillTable("#finished", ["Job", "Owner", "Outcome", "Ended", "Took", ""], jobs.map(finishedRow), ifEmpty);
  showPages("#finished", { first, end: first + jobs.length, total, hasMore: next !== null }, step => {
    const page = first / PAGE_SIZE;
    turnedTo = step > 0 ? [...turnedTo.slice(0, page), next] : turnedTo.slice(0, page - 1);
    onChange();
  });
  find("#filters").oninput = () => {
    turnedTo = [];
    onChange();
  };
  return jobs;
}

function showDownloads(job) {
  const place = find("#downloads");
  if (find("#download-note").dataset.job !== job.id) showMessage("#download-note", "");
  if (place.dataset.job === job.id + job.state) return;
  place.dataset.job = job.id + job.state;
  const formats = job.kind === "scores" ? { ...SCORE_FILES, ...LAYERS } : TABLES;
  const links = Object.entries(formats).map(([format, title]) => downloadLink(job, format, title));
  place.replaceChildren(...(job.state === "done" ? ["Download", ...links] : []));
}

async function showJob(id) {
  find("#job").hidden = !id;
  if (!id) return;
  const job = await get(`jobs/${id}`).catch(error => (error.status === 404 ? null : Promise.reject(error)));
  find("#job").classList.toggle("cleared", !job);
  setText("#job h2", job ? `${job.name}: ${job.state}` : `Job ${id} is unknown, or has been cleared.`);
  if (!job) return;
  setText("#facts", listed(
    `Job ${job.id}`,
    job.graph,
    job.nodes > 0 && `${count(job.nodes, "node")}, ${count(job.edges, "edge")}`,
    `submitted ${time(job.submitted)}${job.owner ? ` by ${job.owner}` : ""}`,
    job.schedule && `a run of the schedule ${job.schedule}`,
    job.priority !== 1 && `priority ${job.priority}`,
    job.time_limit && `may run for ${duration(job.time_limit)}`,
  ));
  showMessage("#trouble", errorText(job.error));
  showMessage("#remarks", [...(job.upload?.warnings ?? []), ...(job.upload?.notes ?? [])].join("\n"));
  showDownloads(job);
  const topRow = ([name, score]) => [name, element("span", { title: score }, Number.isFinite(+score) ? figure(+score) : score)];
  fillTable("#top", ["Highest", job.summary?.measure], (job.summary?.top ?? []).map(topRow));
  const attempts = job.attempts ? `Started ${count(job.attempts, "time")}, last on ${count(job.workers, "worker")}.` : "Not started.";
  showMessage("#attempts", attempts + (job.setback ? ` It went on after this: ${job.setback}` : ""));
  const stageRow = ([stage, took]) => [[stage, element("small", {}, stageInWords(stage))], took.toFixed(3)];
  fillTable("#stages", ["Stage", "Seconds"], (job.summary?.seconds ?? []).map(stageRow));
}
