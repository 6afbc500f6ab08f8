"use strict";
// What the page asks of the coordinator: facts, results to download, and to cancel a job.

// Resolved by hand: fetch refuses an address that has a password in it, as the page's own may.
const apiUrl = path => new URL(`api/v1/${path}`, location.origin + location.pathname).href;

// Gives the response if it is a success. If not, it throws the coordinator's words, with the `status` and their `reason`.
async function request(path, options = {}) {
  const response = await fetch(apiUrl(path), { ...options, headers: { Accept: "application/json", ...options.headers } });
  if (response.ok) return response;
  // A proxy's own refusals are not JSON.
  const { error } = await response.json().catch(() => ({}));
  const message = errorText(error) || `${response.status} ${response.statusText}`;
  throw Object.assign(new Error(message), { status: response.status, reason: error?.cause });
}

async function get(path) {
  return (await request(path, { signal: AbortSignal.timeout(10000) })).json();
}

// A link that can be copied as any other. A click fetches it here, so that a refusal is shown and not saved as a file.
function downloadLink(job, format, title) {
  const path = `jobs/${job.id}/result?format=${format}`;
  const onclick = async event => {
    event.preventDefault();
    const tell = message => {
      if (message) location.hash = job.id;
      showMessage("#download-note", message);
      find("#download-note").dataset.job = job.id;
    };
    const link = event.currentTarget;
    // The link pulses while a large file is written. A class would make it differ from its fresh twin, and be replaced.
    if (link.waiting) return;
    link.waiting = link.animate({ opacity: [1, 0.3] }, { duration: 600, direction: "alternate", iterations: Infinity });
    tell("");
    await save(path).catch(error => tell(`No ${title}: ${error.message}`));
    link.waiting.cancel();
    link.waiting = null;
  };
  return element("a", { className: "button", href: apiUrl(path), onclick }, title);
}

async function save(path) {
  const response = await request(path);
  const download = /filename="([^"]+)"/.exec(response.headers.get("Content-Disposition"))?.[1] ?? "scores";
  // With no type of its own, a report can never be opened as a page of this origin.
  const href = URL.createObjectURL(new Blob([await response.blob()], { type: "application/octet-stream" }));
  element("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// The page's password cannot write. The key that can is kept in this variable alone, and so is gone with the page.
let apiKey = "";

// A coordinator with no token needs no key, so the key is asked for only once it has refused.
function askToCancel(job, onCancelled) {
  const dialog = find("#cancel");
  setText("#cancel-title", `Cancel ${job.name}${job.owner ? `, a job of ${job.owner}` : ""}?`);
  showMessage("#refusal", "");
  find("#keep").onclick = () => dialog.close();
  dialog.onclose = () => (find("#key").value = "");
  find("#cancel form").onsubmit = async event => {
    event.preventDefault();
    const key = find("#key").value.trim() || apiKey;
    try {
      if (/[^\x21-\x7e]/.test(key)) throw new Error("That is not an API key.");
      await request(`jobs/${job.id}/cancel`, { method: "POST", headers: key ? { Authorization: `Bearer ${key}` } : {} });
    } catch (error) {
      return showRefusal(job, error, key);
    }
    apiKey = key;
    find("#key-field").hidden = true;
    dialog.close();
    onCancelled();
  };
  dialog.showModal();
}

function showRefusal(job, error, key) {
  const lacksRight = error.status === 401 || error.status === 403;
  if (!lacksRight) return showMessage("#refusal", error.message);
  if (!isSecureContext) {
    // The coordinator would refuse the key too, but only after it had crossed the network in clear.
    return showMessage("#refusal", `Without https, this page cannot send the API key safely. Run \`betwixt cancel ${job.id}\`.`);
  }
  apiKey = "";
  showMessage("#refusal", key ? `Refused: ${error.reason ?? error.message}.` : "");
  find("#key-field").hidden = false;
  find("#key").focus();
}
