//! A web server, over HTTPS.
//!
//! Redirects are followed here and not by the client, so that each is held to the [`Limits`]. A user and password go
//! only to the server that the URL names.

use std::time::Duration;

use betwixt_engine::{Error, Result};
use percent_encoding::percent_decode_str;
use reqwest::header::LOCATION;
use reqwest::{Client, Response, StatusCode};
use url::{Position, Url};

use super::index_page;
use super::transport::{block_on, http_client, retry_after, root_cause};
use crate::remote::limits::Limits;
use crate::remote::site::{Download, Found, Level, Object, Site};

// These are round choices.
const MAX_SILENCE: Duration = Duration::from_secs(30);
/// Between one try and the next.
const PAUSES: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(1)];
/// A server that asks for a longer pause is given up on.
const MAX_PAUSE: Duration = Duration::from_secs(60);
const MAX_REDIRECTS: usize = 10;
const MAX_INDEX_BYTES: usize = 64 << 20;
/// An index page has its title within this many bytes.
const INDEX_HEAD_BYTES: usize = 1024;
/// It ends a circle of symbolic links on the server.
const MAX_FOLDERS: usize = 10_000;

pub(in crate::remote) struct Web {
    client: Client,
    /// As it was given. A signature may depend on its very spelling.
    url: Url,
    key: String,
    limits: Limits,
}

/// Why a try has failed.
enum Setback {
    /// Another may succeed, after the pause that the server has asked for.
    Passing(Error, Option<Duration>),
    Lasting(Error),
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Lasting(error)
    }
}

impl From<reqwest::Error> for Setback {
    fn from(fault: reqwest::Error) -> Self {
        let error = Error::failed(format!("it cannot be fetched: {}", root_cause(&fault)));
        Self::Passing(error.hint("check its URL and the network"), None)
    }
}

impl Web {
    pub fn open(url: &str, limits: Limits) -> Result<Self> {
        let url = Url::parse(url).map_err(|cause| {
            Error::invalid(format!("this is not a URL: {cause}")).hint("in a password, write / as %2F and ? as %3F")
        })?;
        let key = percent_decode_str(url.path().trim_start_matches('/')).decode_utf8_lossy().into_owned();
        Ok(Self { client: http_client(MAX_SILENCE)?, url, key, limits })
    }

    /// That of the URL that it was opened with.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// Another file gets the same user and query, since a token is often good for a whole folder.
    fn locate(&self, key: &str) -> Url {
        let mut url = self.url.clone();
        if key != self.key
            && let Ok(mut path) = url.path_segments_mut()
        {
            path.clear().extend(key.split('/'));
        }
        url
    }

    /// None if there is no such file.
    async fn get(&self, mut url: Url) -> Result<Option<Response>, Setback> {
        for _ in 0..=MAX_REDIRECTS {
            self.limits.check(&shown(&url))?;
            let answer = self.client.get(url.clone()).send().await?;
            let target = answer.headers().get(LOCATION).and_then(|target| url.join(target.to_str().ok()?).ok());
            match target {
                Some(target) if answer.status().is_redirection() => url = self.redirected(target)?,
                _ => return judged(answer),
            }
        }
        Err(Error::invalid(format!("it is redirected more than {MAX_REDIRECTS} times")).hint("check its URL").into())
    }

    fn redirected(&self, mut target: Url) -> Result<Url> {
        if target.scheme() != "https" {
            return Err(Error::invalid(format!("it is redirected to {}://, which is not followed", target.scheme()))
                .hint("fetch the file first, or name one that is served over https://"));
        }
        if target.origin() == self.url.origin() {
            // These fail only for a URL with no host.
            let _ = target.set_username(self.url.username());
            let _ = target.set_password(self.url.password());
        }
        Ok(target)
    }

    async fn try_download(&self, key: &str, to: &mut Download<'_>) -> Result<Found, Setback> {
        to.restart()?;
        let Some(mut answer) = self.get(self.locate(key)).await? else { return Ok(Found::Nothing) };
        to.expect(answer.content_length().unwrap_or(0))?;
        let mut head = Vec::new();
        while let Some(bytes) = answer.chunk().await? {
            head.extend(bytes.iter().take(INDEX_HEAD_BYTES - head.len()));
            to.add(&bytes)?;
        }
        let is_folder = answer.url().path().ends_with('/') && index_page::is_index(&String::from_utf8_lossy(&head));
        Ok(if is_folder { Found::Folder } else { Found::File })
    }

    /// Empty if the folder has no index page.
    async fn try_index(&self, folder: &str) -> Result<Vec<String>, Setback> {
        let Some(mut answer) = self.get(self.locate(folder)).await? else { return Ok(Vec::new()) };
        let mut page = Vec::new();
        while let Some(bytes) = answer.chunk().await? {
            page.extend_from_slice(&bytes);
            if page.len() > MAX_INDEX_BYTES {
                return Err(too_many_files().into());
            }
        }
        let page = String::from_utf8_lossy(&page);
        Ok(if index_page::is_index(&page) { index_page::names(&page) } else { Vec::new() })
    }
}

impl Site for Web {
    fn url_of(&self, key: &str) -> String {
        shown(&self.locate(key))
    }

    fn download(&self, object: &Object, to: &mut Download) -> Result<Found> {
        with_retries(|| block_on(async { Ok(self.try_download(&object.key, to).await) })?)
    }

    fn level(&self, folder: &str) -> Result<Level> {
        let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        let mut level = Level::default();
        for name in with_retries(|| block_on(async { Ok(self.try_index(&prefix).await) })?)? {
            match name.strip_suffix('/') {
                Some(inner) => level.folders.push(format!("{prefix}{inner}")),
                None => level.objects.push(Object { key: format!("{prefix}{name}"), ..Object::default() }),
            }
        }
        Ok(level)
    }

    fn below(&self, folder: &str) -> Result<Vec<Object>> {
        let mut objects = Vec::new();
        let mut unlisted = vec![folder.to_owned()];
        for _ in 0..MAX_FOLDERS {
            let Some(folder) = unlisted.pop() else { return Ok(objects) };
            let level = self.level(&folder)?;
            objects.extend(level.objects);
            unlisted.extend(level.folders);
        }
        Err(too_many_files())
    }
}

fn with_retries<T>(mut attempt: impl FnMut() -> Result<T, Setback>) -> Result<T> {
    let mut pauses = PAUSES.into_iter();
    loop {
        match attempt() {
            Ok(done) => return Ok(done),
            Err(Setback::Lasting(error)) => return Err(error),
            Err(Setback::Passing(error, asked)) => match pauses.next().map(|usual| asked.unwrap_or(usual)) {
                Some(pause) if pause <= MAX_PAUSE => std::thread::sleep(pause),
                _ => return Err(error),
            },
        }
    }
}

/// Only 200 brings a whole file.
fn judged(answer: Response) -> Result<Option<Response>, Setback> {
    let status = answer.status();
    let cause = format!("the server answered {status}");
    match status {
        StatusCode::OK => Ok(Some(answer)),
        StatusCode::NOT_FOUND | StatusCode::GONE => Ok(None),
        StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => Err(Error::invalid(cause)
            .hint("check the URL's user and password, or whether its signature has expired")
            .into()),
        _ if status.is_server_error()
            || [StatusCode::TOO_MANY_REQUESTS, StatusCode::REQUEST_TIMEOUT].contains(&status) =>
        {
            Err(Setback::Passing(Error::failed(cause).hint("try again later"), retry_after(answer.headers())))
        }
        _ => Err(Error::invalid(cause).hint("check its URL").into()),
    }
}

fn too_many_files() -> Error {
    Error::invalid("the server lists more files or folders here than are read").hint("name a folder further down")
}

fn shown(url: &Url) -> String {
    format!("https://{}", &url[Position::BeforeHost..Position::AfterPath])
}
