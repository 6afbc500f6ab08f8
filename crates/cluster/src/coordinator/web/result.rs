//! The handler that hands out a job's scores. A child process writes the file, as `betwixt result` would.

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_TYPE};
use axum::http::{StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use tempfile::TempDir;

use super::context::Context;
use super::jobs::{await_job, job_id};
use super::keys::{self, RequestKeys, Role};
use super::query::Query;
use super::refusal::{Answer, Refusal};
use crate::convert::order::{Limits, Order, Work};
use crate::coordinator::state_disk;
use crate::protocol::client::JobFile;
use crate::status::job::{JobState, JobStatus};
use betwixt_formats::write::Output;
use betwixt_job::Job;

/// A round choice.
const CHUNK_BYTES: u64 = 1 << 16;
/// The extensions that `output` takes, each with its media type.
const OUTPUTS: [(&str, &str); 10] = [
    ("csv", "text/csv; charset=utf-8"),
    ("tsv", "text/tab-separated-values; charset=utf-8"),
    ("json", "application/json"),
    ("jsonl", "application/x-ndjson"),
    ("parquet", "application/vnd.apache.parquet"),
    ("graphml", "application/graphml+xml"),
    ("gexf", "application/gexf+xml"),
    ("geojson", "application/geo+json"),
    ("geoparquet", "application/vnd.apache.parquet"),
    ("gpkg", "application/geopackage+sqlite3"),
];
const COMPRESSIONS: [(&str, &str); 2] = [("gz", "application/gzip"), ("zst", "application/zstd")];

/// What `format` asks for.
struct Download {
    /// The key of a job that writes such a file.
    key: &'static str,
    extension: String,
    media_type: &'static str,
}

impl Download {
    fn named(format: &str) -> Answer<Self> {
        let format = format.trim_start_matches('.').to_ascii_lowercase();
        let (key, extension, media_type) = match format.as_str() {
            "html" | "report" => ("report", "html", Some("text/html; charset=utf-8")),
            "stats" => ("stats", "stats.json", Some("application/json")),
            "dendrogram" => ("dendrogram", "dendrogram.csv", media_type_of("csv")),
            extension => ("output", extension, media_type_of(extension)),
        };
        let Some(media_type) = media_type else {
            let known = OUTPUTS.map(|(extension, _)| extension).join(", ") + ", html, stats, dendrogram";
            let refusal = Refusal::bad_request(format!("`format` cannot take {format:?}"));
            return Err(refusal.hint(format!("it must be one of: {known}; to compress, add .gz or .zst")));
        };
        Ok(Self { key, extension: extension.into(), media_type })
    }
}

fn media_type_of(extension: &str) -> Option<&'static str> {
    let find = |table: &[(&str, &'static str)], wanted: &str| {
        table.iter().find(|(known, _)| *known == wanted).map(|&(_, media_type)| media_type)
    };
    match extension.split_once('.') {
        Some((format, compression)) => find(&OUTPUTS, format).and(find(&COMPRESSIONS, compression)),
        None => find(&OUTPUTS, extension),
    }
}

pub(super) async fn fetch(State(context): State<Arc<Context>>, Path(id): Path<String>, uri: Uri) -> Answer {
    let shared = &context.shared;
    let id = job_id(&id)?;
    let mut query = Query::of(&uri);
    let download = Download::named(query.take("format").as_deref().unwrap_or("csv"))?;
    let wait = query.take_wait()?;
    let mut keys = output_keys(&query)?;
    let job = await_job(shared, &id, wait)?;
    refuse_unless_done(&job)?;

    let file_name = format!("{}.{}", file_stem(&job), download.extension);
    add_keys_of_upload(&mut keys, &job, &file_name)?;
    keys.job.set(download.key, &file_name)?;
    let (folder, limits) = new_folder(&context).map_err(cannot_write)?;
    let stored = |file| std::path::absolute(shared.job_store.path(&id, file)).map_err(cannot_write);
    let work =
        Work::Write { task: stored(JobFile::Task)?, scores: stored(JobFile::Scores)?, submission: job.submission };
    let order = Order { folder: folder.path().into(), job: keys.job, work, limits };
    context.convert::<()>(&order).await?;
    send(folder, &file_name, download.media_type).map_err(cannot_write)
}

fn output_keys(query: &Query) -> Answer<RequestKeys> {
    let mut keys = RequestKeys::default();
    for (name, text) in &query.0 {
        let (key, _) = Job::key_named(name)?;
        if keys::role(key) != Role::Output {
            return Err(Refusal::bad_request(format!("`{}` cannot be set as a result is fetched", key.name)));
        }
        keys.set(name, text, &[])?;
    }
    Ok(keys)
}

/// What the job was submitted with holds, unless this request says otherwise or its format has no use for it.
fn add_keys_of_upload(keys: &mut RequestKeys, job: &JobStatus, file_name: &str) -> Answer<()> {
    let is_graph = Output::new(file_name.as_ref()).is_ok_and(|output| output.is_graph());
    for (name, text) in job.upload.iter().flat_map(|upload| &upload.output) {
        let applies = match name.as_str() {
            "top" => !is_graph,
            "geometry" => file_name.ends_with(".parquet"),
            _ => true,
        };
        if applies && !keys.given.contains_key(name.as_str()) {
            keys.set(name, text, &[])?;
        }
    }
    Ok(())
}

fn refuse_unless_done(job: &JobStatus) -> Answer<()> {
    let id = &job.id;
    let conflict = |cause: String| Refusal::new(StatusCode::CONFLICT, cause);
    match (job.state, &job.error) {
        (JobState::Done, _) => Ok(()),
        (_, Some(error)) => Err(conflict(format!("job {id} has failed: {error}"))),
        (state, None) if state.has_ended() => Err(conflict(format!("job {id} is {}", state.name()))),
        (state, None) => {
            let refusal = conflict(format!("job {id} is still {}", state.name()));
            Err(refusal.hint("ask again later, or with `wait=SECONDS`").for_now())
        }
    }
}

/// The job's name up to its first dot, as far as it is safe in a header and in any file system, and its id.
fn file_stem(job: &JobStatus) -> String {
    const MAX_CHARACTERS: usize = 60;
    let stem = job.submission.name.split('.').next().unwrap_or_default();
    let words = stem.split(|it: char| !it.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name: String = words.flat_map(|word| word.chars().chain(['-'])).take(MAX_CHARACTERS).collect();
    format!("{name}{}", job.id)
}

/// A full disk is when results are most wanted, so that they can be deleted.
fn new_folder(context: &Context) -> io::Result<(TempDir, Limits)> {
    let limits = context.limits();
    let is_full = context.shared.state().disk.status().full;
    if is_full && let Ok(elsewhere) = tempfile::Builder::new().prefix("betwixt-").tempdir() {
        return Ok((elsewhere, Limits { file_bytes: None, ..limits }));
    }
    Ok((state_disk::scratch_folder(&context.shared)?, limits))
}

fn cannot_write(cause: io::Error) -> Refusal {
    Refusal::new(StatusCode::INSUFFICIENT_STORAGE, format!("the coordinator cannot write the result: {}", cause.kind()))
        .hint("make room on the disk of its `state` folder, or use `betwixt result`")
}

/// As an attachment, so that no browser runs a report as a page of the coordinator's origin.
fn send(folder: TempDir, file_name: &str, media_type: &str) -> io::Result<Response> {
    let file = File::open(folder.path().join(file_name))?;
    let headers = [
        (CONTENT_TYPE, media_type.to_owned()),
        (CONTENT_LENGTH, file.metadata()?.len().to_string()),
        (CONTENT_DISPOSITION, format!("attachment; filename=\"{file_name}\"")),
    ];
    // The folder goes with the stream.
    let chunks = futures_util::stream::try_unfold((file, folder), async |(file, folder)| {
        let mut chunk = Vec::new();
        (&file).take(CHUNK_BYTES).read_to_end(&mut chunk)?;
        io::Result::Ok((!chunk.is_empty()).then_some((chunk, (file, folder))))
    });
    Ok((headers, Body::from_stream(chunks)).into_response())
}
