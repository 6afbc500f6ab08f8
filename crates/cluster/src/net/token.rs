//! The secret that a cluster's machines share.

use std::path::Path;

use ring::rand::{SecureRandom, SystemRandom};
use ring::{hkdf, hmac};

use betwixt_engine::{Error, Result};
use betwixt_formats::read_text;

const VARIABLE: &str = "BETWIXT_TOKEN";
/// Whoever records a handshake can try guesses against it at leisure.
const SHORTEST: usize = 16;

/// Empty if there is none, which only loopback allows. It has no `Debug`, so that it cannot reach a log.
#[derive(Clone, Default)]
pub struct Token(String);

impl Token {
    /// From the file if one is named, else from the environment.
    pub fn find(file: Option<&Path>) -> Result<Self> {
        match (file, std::env::var_os(VARIABLE)) {
            (Some(file), _) => Self::parse(&read_text(file)?).map_err(|error| error.in_file(file.display())),
            (None, Some(text)) if !text.is_empty() => {
                Self::parse(&text.to_string_lossy()).map_err(|error| error.in_file(VARIABLE))
            }
            (None, _) => Ok(Self::default()),
        }
    }

    fn parse(text: &str) -> Result<Self> {
        match text.trim() {
            text if text.chars().count() >= SHORTEST => Ok(Self(text.into())),
            _ => Err(Error::invalid(format!("a token needs at least {SHORTEST} characters"))
                .hint("`betwixt token` makes a good one")),
        }
    }

    /// The text of a new one.
    pub fn generate() -> String {
        random_hex(32)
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
        hex(&self.derive("page")[..16])
    }

    /// Compares in constant time.
    pub(crate) fn opens_page(&self, password: &[u8]) -> bool {
        let key = hmac::Key::new(hmac::HMAC_SHA256, &self.derive("comparison"));
        self.is_set()
            && hmac::verify(&key, password, hmac::sign(&key, self.page_password().as_bytes()).as_ref()).is_ok()
    }

    pub fn is_set(&self) -> bool {
        !self.0.is_empty()
    }

    /// The pre-shared key of the handshake.
    pub(super) fn key(&self) -> [u8; 32] {
        self.derive("link")
    }

    /// HKDF (RFC 5869): a key for one purpose tells nothing of the token, or of the key for another.
    fn derive(&self, purpose: &str) -> [u8; 32] {
        let mut key = [0; 32];
        let secret = hkdf::Salt::new(hkdf::HKDF_SHA256, b"betwixt").extract(self.0.as_bytes());
        let filled = secret.expand(&[purpose.as_bytes()], hkdf::HKDF_SHA256).and_then(|bytes| bytes.fill(&mut key));
        filled.expect("SHA-256 gives 32 bytes");
        key
    }
}

pub(crate) fn random_hex(bytes: usize) -> String {
    let mut random = vec![0; bytes];
    SystemRandom::new().fill(&mut random).expect("the system has random numbers");
    hex(&random)
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
