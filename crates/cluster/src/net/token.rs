//! The secret that a cluster's machines share. It is never sent: each use has a key of its own, derived from it.

use std::path::Path;

use ring::{hkdf, hmac};

use crate::hex::{hex, random_hex};
use betwixt_engine::{Error, Result};
use betwixt_formats::read_text;

pub(crate) const VARIABLE: &str = "BETWIXT_TOKEN";
/// Whoever records a handshake can try guesses against it at leisure.
const MIN_CHARACTERS: usize = 16;
const KEY_BYTES: usize = 32;
const PASSWORD_BYTES: usize = 16;

/// The cluster's secret. It is empty if there is none, which only loopback allows. It has no `Debug`, so that it
/// cannot reach a log.
#[derive(Clone, Default)]
pub struct Token(String);

impl Token {
    /// Reads it from the file if one is named, else from the variable `BETWIXT_TOKEN`. With neither, it is not set.
    pub fn find(file: Option<&Path>) -> Result<Self> {
        if let Some(file) = file {
            return Self::parse(&read_text(file)?).map_err(|error| error.in_file(file.display()));
        }
        match std::env::var_os(VARIABLE) {
            Some(text) if !text.is_empty() => {
                Self::parse(&text.to_string_lossy()).map_err(|error| error.in_file(VARIABLE))
            }
            _ => Ok(Self::default()),
        }
    }

    fn parse(text: &str) -> Result<Self> {
        let text = text.trim();
        if text.chars().count() < MIN_CHARACTERS {
            return Err(Error::invalid(format!("a token needs at least {MIN_CHARACTERS} characters"))
                .hint("`betwixt token` makes a good one"));
        }
        Ok(Self(text.into()))
    }

    /// The text of a new one, with 256 random bits.
    pub fn generate() -> String {
        random_hex(KEY_BYTES)
    }

    /// Whether there is a token.
    pub fn is_set(&self) -> bool {
        !self.0.is_empty()
    }

    /// For handing it to a child process, and nothing else.
    pub(crate) fn secret(&self) -> &str {
        &self.0
    }

    pub(crate) fn from_secret(secret: &str) -> Self {
        Self(secret.into())
    }

    /// Browsers send a password as it is, so the page has one of its own, which can only read.
    pub fn page_password(&self) -> String {
        hex(&self.derive("page")[..PASSWORD_BYTES])
    }

    /// The key that can write over HTTP. It is sent as it is too, so it cannot join as a worker.
    pub fn api_key(&self) -> String {
        hex(&self.derive("api"))
    }

    pub(crate) fn is_page_password(&self, given: &[u8]) -> bool {
        self.is_same_secret(given, &self.page_password())
    }

    pub(crate) fn is_api_key(&self, given: &[u8]) -> bool {
        self.is_same_secret(given, &self.api_key())
    }

    /// Compares in constant time, which `ring` offers for the HMACs of two texts.
    fn is_same_secret(&self, given: &[u8], secret: &str) -> bool {
        let key = hmac::Key::new(hmac::HMAC_SHA256, &self.derive("comparison"));
        let expected = hmac::sign(&key, secret.as_bytes());
        self.is_set() && hmac::verify(&key, given, expected.as_ref()).is_ok()
    }

    /// The pre-shared key of the handshake.
    pub(super) fn handshake_key(&self) -> [u8; KEY_BYTES] {
        self.derive("link")
    }

    /// HKDF (RFC 5869): a key for one purpose tells nothing of the token, or of the key for another.
    fn derive(&self, purpose: &str) -> [u8; KEY_BYTES] {
        let mut key = [0; KEY_BYTES];
        let secret = hkdf::Salt::new(hkdf::HKDF_SHA256, b"betwixt").extract(self.0.as_bytes());
        let filled = secret.expand(&[purpose.as_bytes()], hkdf::HKDF_SHA256).and_then(|bytes| bytes.fill(&mut key));
        filled.expect("SHA-256 gives 32 bytes");
        key
    }
}
