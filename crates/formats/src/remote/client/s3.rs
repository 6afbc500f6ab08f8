//! A bucket, through `object_store`.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use betwixt_engine::{Error, ErrorKind, Result};
use futures_util::TryStreamExt;
use object_store::aws::{AmazonS3, AmazonS3Builder};
use object_store::client::{HttpClient, HttpConnector};
use object_store::path::Path as Key;
use object_store::{
    Attribute, Attributes, BackoffConfig, ClientOptions, Error as Fault, GetOptions, MultipartUpload, ObjectMeta,
    ObjectStore, ObjectStoreExt, PutMode, PutMultipartOptions, PutOptions, RetryConfig, UpdateVersion,
};

use super::aws::{CREDENTIALS_HINT, Settings};
use super::transport::{block_on, http_client, root_cause};
use crate::remote::site::{Bucket, Condition, Download, Found, Level, Object, Parts, Put, Site};

// These are round choices.
/// The sending of a part counts as silence, so this also sets the slowest line that works: about 1 Mbit/s.
const MAX_SILENCE: Duration = Duration::from_secs(60);
const DEFAULT_TRIES: usize = 5;
const FIRST_PAUSE: Duration = Duration::from_millis(200);

pub(in crate::remote) struct S3 {
    name: String,
    store: AmazonS3,
    settings: Settings,
    /// The one whose connections it holds.
    process: u32,
}

/// Has `object_store` call through our client.
#[derive(Debug)]
struct Connector(reqwest::Client);

impl HttpConnector for Connector {
    fn connect(&self, _: &ClientOptions) -> object_store::Result<HttpClient> {
        Ok(HttpClient::new(self.0.clone()))
    }
}

impl S3 {
    /// A bucket is kept, with its connections and temporary credentials, until the settings change.
    pub fn open(name: &str) -> Result<Arc<Self>> {
        static OPEN: Mutex<BTreeMap<String, Arc<S3>>> = Mutex::new(BTreeMap::new());
        let settings = Settings::find()?;
        let mut open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) =
            open.get(name).filter(|known| known.settings == settings && known.process == std::process::id())
        {
            return Ok(known.clone());
        }
        let store = build(name, &settings)?;
        let bucket = Arc::new(Self { name: name.into(), store, settings, process: std::process::id() });
        open.insert(name.into(), bucket.clone());
        Ok(bucket)
    }

    /// The credentials come first, so that a failure to get them is not taken for one of the bucket.
    fn call<T: Send>(&self, call: impl Future<Output = Result<T>> + Send) -> Result<T> {
        block_on(async {
            if !self.settings.is_anonymous()
                && let Err(fault) = self.store.credentials().get_credential().await
            {
                let cause = answer_of(&fault).map_or_else(|| root_cause(&fault), |answer| answer.to_string());
                let cause =
                    format!("no AWS credentials are set, and asking this machine's role for some failed: {cause}");
                return Err(Error::invalid(cause).hint(CREDENTIALS_HINT));
            }
            call.await
        })
    }
}

fn build(name: &str, settings: &Settings) -> Result<AmazonS3> {
    let mut builder = AmazonS3Builder::new();
    for (name, value) in &settings.0 {
        if let Ok(key) = name.parse() {
            builder = builder.with_config(key, value);
        }
    }
    let tries = settings.get("aws_max_attempts").and_then(|tries| tries.parse().ok()).unwrap_or(DEFAULT_TRIES);
    let retry = RetryConfig {
        backoff: BackoffConfig { init_backoff: FIRST_PAUSE, ..BackoffConfig::default() },
        max_retries: tries.saturating_sub(1),
        ..RetryConfig::default()
    };
    let builder =
        builder.with_bucket_name(name).with_retry(retry).with_http_connector(Connector(http_client(MAX_SILENCE)?));
    // Deleting one object at a time is what every server knows.
    builder.with_disable_bulk_delete(true).build().map_err(|fault| {
        Error::invalid(format!("the AWS settings cannot be used: {}", root_cause(&fault)))
            .hint("check the variables that start with AWS_")
    })
}

impl Site for S3 {
    fn url_of(&self, key: &str) -> String {
        format!("s3://{}/{key}", self.name)
    }

    fn download(&self, object: &Object, to: &mut Download) -> Result<Found> {
        if is_folder(&object.key) {
            return Ok(Found::Folder);
        }
        let key = parse(&object.key)?;
        let options = GetOptions { if_match: object.version.clone(), ..GetOptions::default() };
        self.call(async {
            let Some(answer) = if_present(self.store.get_opts(&key, options).await)? else { return Ok(Found::Nothing) };
            to.expect(answer.meta.size)?;
            let mut body = answer.into_stream();
            while let Some(bytes) = body.try_next().await.map_err(explain)? {
                to.add(&bytes)?;
            }
            Ok(Found::File)
        })
    }

    fn level(&self, folder: &str) -> Result<Level> {
        let folder = parse(folder)?;
        let listed = self.call(async { self.store.list_with_delimiter(Some(&folder)).await.map_err(explain) })?;
        // The folder's own marker is listed too.
        let objects = listed.objects.into_iter().filter(|object| object.location != folder).map(object_of).collect();
        Ok(Level { objects, folders: listed.common_prefixes.into_iter().map(String::from).collect() })
    }

    fn below(&self, folder: &str) -> Result<Vec<Object>> {
        let folder = parse(folder)?;
        let listed: Vec<_> =
            self.call(async { self.store.list(Some(&folder)).try_collect().await.map_err(explain) })?;
        Ok(listed.into_iter().filter(|object| object.location != folder).map(object_of).collect())
    }
}

impl Bucket for S3 {
    fn about(&self, key: &str) -> Result<Option<Object>> {
        if is_folder(key) {
            return Ok(None);
        }
        let key = parse(key)?;
        self.call(async { Ok(if_present(self.store.head(&key).await)?.map(object_of)) })
    }

    fn read(&self, key: &str) -> Result<Option<Vec<u8>>> {
        let key = parse(key)?;
        self.call(async {
            let Some(answer) = if_present(self.store.get(&key).await)? else { return Ok(None) };
            Ok(Some(answer.bytes().await.map_err(explain)?.into()))
        })
    }

    fn put(&self, key: &str, bytes: Vec<u8>, condition: Condition) -> Result<Put> {
        let mode = match condition {
            Condition::Always => PutMode::Overwrite,
            Condition::IfAbsent => PutMode::Create,
            Condition::IfVersion(version) => {
                PutMode::Update(UpdateVersion { e_tag: Some(version.into()), version: None })
            }
        };
        let is_conditional = mode != PutMode::Overwrite;
        let options = PutOptions { mode, attributes: attributes_of(key), ..PutOptions::default() };
        let key = parse(key)?;
        self.call(async {
            match self.store.put_opts(&key, bytes.into(), options).await {
                Ok(done) => Ok(Put::Done(done.e_tag)),
                Err(Fault::AlreadyExists { .. } | Fault::Precondition { .. }) if is_conditional => {
                    Ok(Put::ConditionFailed)
                }
                Err(fault) if is_conditional && is_unsupported(&fault) => Ok(Put::ConditionUnsupported),
                Err(fault) => Err(explain(fault)),
            }
        })
    }

    fn begin(&self, key: &str) -> Result<Box<dyn Parts>> {
        let options = PutMultipartOptions { attributes: attributes_of(key), ..PutMultipartOptions::default() };
        let key = parse(key)?;
        let upload = self.call(async { self.store.put_multipart_opts(&key, options).await.map_err(explain) })?;
        Ok(Box::new(Multipart { upload, is_complete: false }))
    }

    /// An upload in parts takes the same right as any write, and shows nowhere unless it is completed.
    fn probe(&self, key: &str) -> Result<()> {
        let key = parse(key)?;
        self.call(async {
            match self.store.put_multipart(&key).await {
                Ok(mut upload) => drop(upload.abort().await),
                Err(fault) if is_unsupported(&fault) => {}
                Err(fault) => return Err(explain(fault)),
            }
            Ok(())
        })
    }

    fn delete(&self, key: &str) -> Result<()> {
        let key = parse(key)?;
        self.call(async { if_present(self.store.delete(&key).await).map(drop) })
    }
}

struct Multipart {
    upload: Box<dyn MultipartUpload>,
    is_complete: bool,
}

impl Parts for Multipart {
    fn add(&mut self, bytes: Vec<u8>) -> Result<()> {
        block_on(async { self.upload.put_part(bytes.into()).await.map_err(explain) })
    }

    fn complete(&mut self) -> Result<()> {
        block_on(async { self.upload.complete().await.map_err(explain) })?;
        self.is_complete = true;
        Ok(())
    }
}

/// The server would keep the parts, unseen, and charge for them.
impl Drop for Multipart {
    fn drop(&mut self) {
        if !self.is_complete {
            let _ = block_on(async { self.upload.abort().await.map_err(explain) });
        }
    }
}

fn is_folder(key: &str) -> bool {
    key.is_empty() || key.ends_with('/')
}

fn parse(key: &str) -> Result<Key> {
    Key::parse(key).map_err(|_| Error::invalid(format!("{key:?} cannot be the key of an object")))
}

fn object_of(about: ObjectMeta) -> Object {
    let modified = Some(about.last_modified.into());
    Object { key: about.location.into(), bytes: Some(about.size), version: about.e_tag, modified }
}

/// A browser shows a report that is served from a bucket only if its type says that it is a page.
fn attributes_of(key: &str) -> Attributes {
    let media_type = match key.rsplit('.').next().unwrap_or_default().to_lowercase().as_str() {
        "html" | "htm" => "text/html; charset=utf-8",
        "csv" => "text/csv; charset=utf-8",
        "json" => "application/json",
        _ => "application/octet-stream",
    };
    Attributes::from_iter([(Attribute::ContentType, media_type)])
}

/// What a server has said in refusing: its status, and the one word by which S3 names the cause.
struct Answer {
    status: u16,
    code: Option<String>,
}

impl std::fmt::Display for Answer {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "the server answered {}", self.status)?;
        self.code.iter().try_for_each(|code| write!(out, " {code}"))
    }
}

/// `object_store` gives the answer only as text, with the whole body, which repeats the caller's key and token.
fn answer_of(fault: &Fault) -> Option<Answer> {
    let text = fault.to_string();
    let status = match text.split_once("non-2xx status code: ") {
        Some((_, rest)) => rest.get(..3)?.parse().ok()?,
        None if text.contains("redirect without LOCATION") => 301,
        // The completion of an upload may fail after its status is sent.
        None if text.contains("returned error response") => 500,
        None => return None,
    };
    let code = text.split_once("<Code>").and_then(|(_, rest)| rest.split_once("</Code>")).map(|(code, _)| code);
    Some(Answer { status, code: code.filter(|code| code.chars().all(char::is_alphanumeric)).map(String::from) })
}

fn is_unsupported(fault: &Fault) -> bool {
    let is_refused_by_server = answer_of(fault).is_some_and(|answer| [405, 501].contains(&answer.status));
    is_refused_by_server || matches!(fault, Fault::NotImplemented { .. })
}

/// A missing object is no error here, but a missing bucket is.
fn if_present<T>(outcome: object_store::Result<T>) -> Result<Option<T>> {
    let lacks_bucket =
        |fault: &Fault| answer_of(fault).and_then(|answer| answer.code).is_some_and(|code| code == "NoSuchBucket");
    match outcome {
        Ok(found) => Ok(Some(found)),
        Err(fault @ Fault::NotFound { .. }) if !lacks_bucket(&fault) => Ok(None),
        Err(fault) => Err(explain(fault)),
    }
}

fn explain(fault: Fault) -> Error {
    let Some(answer) = answer_of(&fault) else {
        return Error::failed(format!("the call to S3 failed: {}", root_cause(&fault)))
            .hint("check the network, and AWS_ENDPOINT_URL if the server is not Amazon's");
    };
    let (kind, cause, hint) = match (answer.status, answer.code.as_deref().unwrap_or_default()) {
        (_, "NoSuchBucket") => (ErrorKind::Invalid, "there is no such bucket", "check its name, and AWS_ENDPOINT_URL"),
        (_, "InvalidAccessKeyId" | "SignatureDoesNotMatch" | "InvalidToken" | "ExpiredToken") => {
            (ErrorKind::Invalid, "the AWS credentials are wrong or have expired", CREDENTIALS_HINT)
        }
        (300..=399, _) | (_, "AuthorizationHeaderMalformed") => {
            (ErrorKind::Invalid, "the bucket is in another region", "set AWS_REGION to the bucket's")
        }
        (401 | 403, _) => (ErrorKind::Invalid, "access is denied", "check the credentials, and the bucket's policy"),
        (412, _) => (ErrorKind::Failed, "the file changed while its folder was read", "run the job again"),
        (408 | 429 | 500.., _) | (_, "RequestTimeout") => (ErrorKind::Failed, "S3 has failed", "try again later"),
        _ => (ErrorKind::Failed, "S3 has refused the request", "check the URL, and the variables that start with AWS_"),
    };
    let cause = format!("{cause}: {answer}");
    if kind == ErrorKind::Invalid { Error::invalid(cause).hint(hint) } else { Error::failed(cause).hint(hint) }
}
