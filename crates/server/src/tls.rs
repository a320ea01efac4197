//! The daemon's own certificate.

use std::path::Path;
use std::sync::Arc;

use rustls::ServerConfig;
use rustls::client::verify_server_name;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::{self, PemObject};
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use rustls::server::ParsedCertificate;
use tokio_rustls::TlsAcceptor;

pub(crate) struct Tls {
    pub(crate) acceptor: TlsAcceptor,
    certificate: CertificateDer<'static>,
}

impl Tls {
    /// Reads a chain, with the daemon's certificate first, and its key.
    pub(crate) fn load(chain: &Path, key: &Path) -> Result<Self, String> {
        let certificates = CertificateDer::pem_file_iter(chain)
            .and_then(Iterator::collect::<Result<Vec<_>, _>>)
            .and_then(|all| Ok((all.first().ok_or(pem::Error::NoItemsFound)?.clone(), all)));
        let (certificate, certificates) =
            certificates.map_err(|error| unreadable(chain, "certificate", error))?;
        let secret = PrivateKeyDer::from_pem_file(key);
        let secret = secret.map_err(|error| unreadable(key, "unencrypted private key", error))?;
        let config = ServerConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()
            .and_then(|tls| {
                tls.with_no_client_auth()
                    .with_single_cert(certificates, secret)
            })
            .map_err(|cause| {
                let (chain, key) = (chain.display(), key.display());
                format!("{chain} and {key} cannot be used: {cause}. Give a certificate and its key")
            })?;
        Ok(Self {
            acceptor: Arc::new(config).into(),
            certificate,
        })
    }

    /// Whether the certificate is for this host name or address.
    pub(crate) fn names(&self, host: &str) -> bool {
        let name = ServerName::try_from(host.trim_matches(['[', ']'])).ok();
        let certificate = ParsedCertificate::try_from(&self.certificate).ok();
        let both = certificate.zip(name);
        both.is_some_and(|(certificate, name)| verify_server_name(&certificate, &name).is_ok())
    }
}

#[allow(deprecated, reason = "the other provider needs cmake to build")]
pub(crate) fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

/// The parser's own message could quote a key.
fn unreadable(path: &Path, what: &str, error: pem::Error) -> String {
    match error {
        pem::Error::Io(cause) => format!("{} cannot be read: {cause}", path.display()),
        _ => format!("{} holds no {what} in PEM form", path.display()),
    }
}
