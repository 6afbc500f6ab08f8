"use strict";
// The status page. It fetches the status once a second, and shows the whole: jobs.js and schedules.js show their parts.

function workerRow(worker, jobs) {
  const own = jobs.filter(job => worker.jobs.includes(job.id));
  const links = own.flatMap((job, at) => [at ? ", " : "", jobLink(job)]);
  const drained = own.length ? "takes no new jobs" : "can be stopped at no cost";
  const state = worker.drained ? [badge(own.length ? "draining" : "drained"), element("small", {}, drained)] : own.length ? "busy" : "idle";
  const memory = worker.reserved_memory ? `${bytes(worker.reserved_memory)} of ${bytes(worker.memory)}` : bytes(worker.memory);
  return [
    [worker.name, element("small", {}, worker.address)],
    state,
    links,
    element("span", { title: `with ${worker.simd} instructions` }, worker.threads),
    memory,
    time(worker.joined),
  ];
}

function showCluster({ version, workers, jobs, disk }) {
  const threads = workers.reduce((sum, worker) => sum + worker.threads, 0);
  const running = jobs.filter(job => job.state === "running").length;
  const load = `${count(running, "job")} running, ${jobs.length - running} queued`;
  setText("#overview", `${count(workers.length, "worker")}, ${count(threads, "thread")} · ${load}`);
  showMessage("#alarm", disk.full ? `Short of space: ${disk.problem}` : "");
  const room = disk.free === null ? "" : `, with ${bytes(disk.free)} free on their disk`;
  setText("#footer", `Stored jobs take ${bytes(disk.used)}${room} · betwixt ${version}`);
  const header = ["Name", "State", "Jobs", "Threads", "Memory", "Joined"];
  fillPages("#workers", header, workers, worker => workerRow(worker, jobs), "No worker is connected.");
}

const chosenJob = () => /^#([0-9a-f]{12})$/.exec(location.hash)?.[1];

async function refresh() {
  const status = await get("status?ended=0");
  showCluster(status);
  showQueue(status.jobs, update);
  const finished = await showFinished(update);
  await showSchedules(status.schedules);
  await showJob(chosenJob() ?? (status.schedules.length ? null : finished[0]?.id));
}

let lastUpdate = Promise.resolve();

// One at a time, so that a late answer never replaces a newer one.
function update() {
  lastUpdate = lastUpdate.then(async () => {
    const failure = await refresh().catch(error => error);
    find("#overview").className = failure ? "stale" : "";
    if (failure) setText("#overview", `The coordinator does not answer (${failure.message}), so this may be out of date.`);
  });
  return lastUpdate;
}

addEventListener("hashchange", async () => {
  await update();
  if (chosenJob()) find("#job").scrollIntoView({ block: "nearest" });
  else if (choice().has("schedule") && !choice().has("name")) find("#history").scrollIntoView();
});
(async function poll() {
  await update();
  setTimeout(poll, 1000);
})();
