//! Which servers' certificates are trusted.
//!
//! The authorities are the system's, or in their place those of `SSL_CERT_FILE` and `SSL_CERT_DIR`; and beside them
//! those of `CURL_CA_BUNDLE` and `AWS_CA_BUNDLE`. Where there are none at all, as in the container image, they are
//! Mozilla's. They are read at the first handshake, so that plain HTTP needs none.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use betwixt_engine::Error;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{WebPkiServerVerifier, verify_server_name};
use rustls::crypto::{CryptoProvider, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use rustls_native_certs::{load_certs_from_paths, load_native_certs};

type TlsResult<T> = Result<T, rustls::Error>;

pub(super) fn tls_config() -> betwixt_engine::Result<ClientConfig> {
    #[expect(deprecated, reason = "ring has no post-quantum key exchange, but builds with a C compiler alone")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let verifier = Arc::new(Verifier { provider: provider.clone(), trusted: OnceLock::new() });
    let builder = ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let builder = builder.map_err(|cause| Error::failed(format!("TLS cannot be set up: {cause}")))?;
    Ok(builder.dangerous().with_custom_certificate_verifier(verifier).with_no_client_auth())
}

/// rustls's own verifier, which also takes a server whose very certificate is among the trusted ones, as curl does.
#[derive(Debug)]
struct Verifier {
    provider: Arc<CryptoProvider>,
    trusted: OnceLock<TlsResult<Trusted>>,
}

#[derive(Debug)]
struct Trusted {
    certificates: Vec<CertificateDer<'static>>,
    verifier: Arc<WebPkiServerVerifier>,
}

impl Trusted {
    fn load(provider: Arc<CryptoProvider>) -> TlsResult<Self> {
        let named = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty());
        let mut certificates = load_native_certs().certs;
        for file in ["CURL_CA_BUNDLE", "AWS_CA_BUNDLE"].into_iter().filter_map(named) {
            certificates.extend(load_certs_from_paths(Some(Path::new(&file)), None).certs);
        }
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(certificates.iter().cloned());
        // Whoever names the authorities does not want others in their place.
        if roots.is_empty() && named("SSL_CERT_FILE").or(named("SSL_CERT_DIR")).is_none() {
            roots.extend(webpki_roots::TLS_SERVER_ROOTS.iter().cloned());
        }
        let verifier = WebPkiServerVerifier::builder_with_provider(roots.into(), provider).build();
        let unread = |_| rustls::Error::General("no certificate can be read from SSL_CERT_FILE or SSL_CERT_DIR".into());
        Ok(Self { certificates, verifier: verifier.map_err(unread)? })
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        server: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp_response: &[u8],
        now: UnixTime,
    ) -> TlsResult<ServerCertVerified> {
        let trusted =
            self.trusted.get_or_init(|| Trusted::load(self.provider.clone())).as_ref().map_err(Clone::clone)?;
        match trusted.verifier.verify_server_cert(server, intermediates, name, ocsp_response, now) {
            Err(fault) if is_its_own_authority(&fault) && trusted.certificates.iter().any(|known| known == server) => {
                verify_server_name(&ParsedCertificate::try_from(server)?, name)
                    .map(|()| ServerCertVerified::assertion())
            }
            verdict => verdict,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        server: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> TlsResult<HandshakeSignatureValid> {
        verify_tls12_signature(message, server, signature, &self.provider.signature_verification_algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        server: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> TlsResult<HandshakeSignatureValid> {
        verify_tls13_signature(message, server, signature, &self.provider.signature_verification_algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.provider.signature_verification_algorithms.supported_schemes()
    }
}

/// `openssl req -x509` marks a certificate as an authority's, and webpki lets no server show such a one. It finds that
/// only after it has found the dates good. rustls has no variant for this fault.
fn is_its_own_authority(fault: &rustls::Error) -> bool {
    matches!(fault, rustls::Error::InvalidCertificate(CertificateError::Other(cause))
        if cause.to_string().contains("CaUsedAsEndEntity"))
}
