//! The certificate with which a coordinator serves HTTPS.

use std::path::Path;
use std::sync::Arc;

use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::TlsAcceptor;

use betwixt_engine::{Error, Result};

/// A chain of certificates and its private key.
pub struct Tls(Arc<ServerConfig>);

impl Tls {
    /// Reads both from files in PEM.
    pub fn read(chain_file: &Path, key_file: &Path) -> Result<Self> {
        let certificates = CertificateDer::pem_file_iter(chain_file)
            .and_then(Iterator::collect)
            .map_err(|cause| unusable(chain_file, cause))?;
        let key = PrivateKeyDer::from_pem_file(key_file).map_err(|cause| unusable(key_file, cause))?;
        #[expect(deprecated, reason = "ring has no post-quantum key exchange, but builds with a C compiler alone")]
        let provider = rustls::crypto::ring::default_provider();
        let config = ServerConfig::builder_with_provider(provider.into())
            .with_safe_default_protocol_versions()
            .and_then(|builder| builder.with_no_client_auth().with_single_cert(certificates, key))
            .map_err(|cause| unusable(chain_file, cause))?;
        Ok(Self(Arc::new(config)))
    }

    pub(super) fn acceptor(&self) -> TlsAcceptor {
        Arc::clone(&self.0).into()
    }
}

fn unusable(file: &Path, cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("this cannot be used for TLS: {cause}"))
        .in_file(file.display())
        .hint("`tls-cert` takes certificates in PEM, and `tls-key` the first one's private key in PEM")
}
