//! The handler that takes a new job.
//!
//! The cheap checks come first: the keys, the size that the body says it has, and room in the queue and on the disk.
//! A caller that sends `Expect: 100-continue`, as curl does, is refused before it has uploaded anything. The response
//! comes once the files are parsed and the job is safe on the disk, so a file that cannot be read makes no job.

use std::path::Path;
use std::sync::Arc;

use axum::body::HttpBody;
use axum::extract::{Request, State};
use axum::http::header::LOCATION;
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use ring::digest::{SHA256, digest};

use super::body::{LimitedBody, too_large};
use super::context::Context;
use super::files::{Files, cannot_save};
use super::keys::RequestKeys;
use super::proxy::header;
use super::query::Query;
use super::refusal::{Answer, Refusal, json};
use crate::convert::order::{Order, Parsed, Work};
use crate::coordinator::shared::Shared;
use crate::coordinator::state::ClusterState;
use crate::coordinator::{requests, state_disk};
use crate::hex::hex;
use crate::status::job::{JobId, JobStatus};
use crate::status::upload::Upload;

/// A round choice, and the limit of other services.
const MAX_IDEMPOTENCY_KEY_BYTES: usize = 255;

pub(super) async fn submit(State(context): State<Arc<Context>>, request: Request) -> Answer {
    let shared = &*context.shared;
    let idempotency_key = idempotency_key(&request)?;
    let earlier = job_with_key(&shared.state(), idempotency_key.as_deref());
    if let Some(earlier) = earlier {
        // A repeat is only compared, and so needs no room.
        let mut files = Files::new(shared, None);
        let keys = receive(shared, request, &mut files).await?;
        let latest = shared.state().job_status(&earlier.id).unwrap_or(earlier);
        return repeat(&latest, &fingerprint(&keys, &files));
    }

    let _place = QueuePlace::take(shared)?;
    let scratch = state_disk::scratch_folder(shared).map_err(cannot_save)?;
    let folder = scratch.path().join("files");
    std::fs::create_dir(&folder).map_err(cannot_save)?;
    let mut files = Files::new(shared, Some(folder.clone()));
    let keys = receive(shared, request, &mut files).await?;
    let fingerprint = fingerprint(&keys, &files);
    let output = keys.of_output();

    let task = scratch.path().join("task");
    let limits = context.limits();
    let work = Work::Parse {
        task: task.clone(),
        allowed_urls: shared.settings.http.allowed_urls.clone(),
        max_fetched_bytes: shared.settings.max_upload_bytes.min(limits.file_bytes.unwrap_or(u64::MAX)),
    };
    let parsed: Parsed = context.convert(&Order { folder: folder.clone(), job: keys.job, work, limits }).await?;
    // The task takes the room of the files.
    let _ = std::fs::remove_dir_all(&folder);
    drop(files);

    let upload = Upload { notes: parsed.notes, warnings: parsed.warnings, output, idempotency_key, fingerprint };
    enqueue(shared, &task, JobStatus { submission: parsed.submission, upload: Some(upload), ..JobStatus::default() })
}

/// Checks the keys, and then takes in the body.
async fn receive(shared: &Shared, request: Request, files: &mut Files<'_>) -> Answer<RequestKeys> {
    let mut query = Query::of(request.uri());
    let file_name = query.take("filename");
    let mut keys = RequestKeys::default();
    for (name, text) in &query.0 {
        keys.set(name, text, &shared.settings.http.allowed_urls)?;
    }
    let boundary = form_boundary(&request)?;
    let declared_bytes = request.body().size_hint().lower();
    let body = LimitedBody::new(request.into_body(), &shared.settings)?;
    files.reserve(declared_bytes)?;
    match boundary {
        Some(boundary) => files.receive_form(body, boundary, &mut keys).await?,
        None => {
            let file_name = file_name.or_else(|| keys.job.name.clone()).unwrap_or_default();
            files.receive_graph(body, &file_name, &mut keys).await?;
        }
    }
    if keys.job.graph.is_none() {
        return Err(Refusal::bad_request("the request has no graph")
            .hint("send its file as the body, or as the part \"graph\" of a multipart form; or set `graph=URL`"));
    }
    Ok(keys)
}

/// None unless the body is a multipart form.
fn form_boundary(request: &Request) -> Answer<Option<String>> {
    let content_type = header(request, "content-type").unwrap_or_default();
    if !content_type.to_ascii_lowercase().starts_with("multipart/") {
        return Ok(None);
    }
    let refusal = |_| Refusal::bad_request("a multipart body must be multipart/form-data, with a boundary");
    multer::parse_boundary(content_type).map(Some).map_err(refusal)
}

/// Moves a task that is ready into the job store, and queues its job.
fn enqueue(shared: &Shared, task: &Path, mut job: JobStatus) -> Answer {
    let no_room = |error| Refusal::of(StatusCode::INSUFFICIENT_STORAGE, error);
    job.id = JobId::random();
    job.upload_bytes = task.metadata().map_err(cannot_save)?.len();
    if job.upload_bytes > shared.settings.max_upload_bytes {
        return Err(too_large(shared.settings.max_upload_bytes).hint("the limit also holds for the graph as parsed"));
    }
    let _room = state_disk::reserve(shared, job.upload_bytes).map_err(no_room)?;
    shared.job_store.adopt_task(&job.id, task).map_err(no_room)?;

    let mut state = shared.state();
    // Of two requests with one key that were under way at once, the first to get here makes the job.
    if let Some(upload) = &job.upload
        && let Some(earlier) = job_with_key(&state, upload.idempotency_key.as_deref())
    {
        shared.job_store.remove(&job.id);
        return repeat(&earlier, &upload.fingerprint);
    }
    let id = requests::queue_job(shared, &mut state, job).map_err(no_room)?;
    Ok(created(&state.job_status(&id)?))
}

fn created(job: &JobStatus) -> Response {
    (StatusCode::CREATED, [(LOCATION, format!("/api/v1/jobs/{}", job.id))], json(job)).into_response()
}

fn idempotency_key(request: &Request) -> Answer<Option<String>> {
    let Some(value) = request.headers().get("idempotency-key") else { return Ok(None) };
    match value.to_str() {
        Ok(key) if (1..=MAX_IDEMPOTENCY_KEY_BYTES).contains(&key.len()) => Ok(Some(key.into())),
        _ => Err(Refusal::bad_request(format!(
            "an Idempotency-Key is 1 to {MAX_IDEMPOTENCY_KEY_BYTES} characters of ASCII"
        ))),
    }
}

/// A key is in its job's record, and so lasts as long as the job does.
fn job_with_key(state: &ClusterState, key: Option<&str>) -> Option<JobStatus> {
    let key = key?;
    let has_key = |job: &&JobStatus| job.upload.as_ref().is_some_and(|it| it.idempotency_key.as_deref() == Some(key));
    state.job_status(&state.jobs.iter().find(has_key)?.id).ok()
}

/// It depends neither on the order of the keys nor on a form's boundary, which curl draws anew for each request.
fn fingerprint(keys: &RequestKeys, files: &Files) -> String {
    let both = serde_json::to_vec(&(&keys.given, &files.digests)).expect("both have strings as keys");
    hex(digest(&SHA256, &both).as_ref())
}

/// Answers a request whose key an earlier job has.
fn repeat(earlier: &JobStatus, fingerprint: &str) -> Answer {
    if earlier.upload.as_ref().is_none_or(|upload| upload.fingerprint != fingerprint) {
        let cause = format!("this Idempotency-Key belongs to job {}, which has other keys or files", earlier.id);
        return Err(Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, cause).hint("use a new key for a new job"));
    }
    let mut response = created(earlier);
    response.headers_mut().insert("idempotent-replayed", HeaderValue::from_static("true"));
    Ok(response)
}

/// A place in the queue, which is held however the request ends.
struct QueuePlace<'a>(&'a Shared);

impl<'a> QueuePlace<'a> {
    fn take(shared: &'a Shared) -> Answer<Self> {
        // The size is checked as the body arrives.
        let taken = requests::reserve_place(shared, 0);
        taken.map(|()| Self(shared)).map_err(|error| Refusal::of(StatusCode::TOO_MANY_REQUESTS, error).for_now())
    }
}

impl Drop for QueuePlace<'_> {
    fn drop(&mut self) {
        self.0.state().uploads -= 1;
    }
}
