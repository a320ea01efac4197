//! Takes connections, within limits that leave the station its files and sockets.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use crate::server::Shared;

/// Further clients wait. A process may usually have 1,024 files open.
const MOST_CONNECTIONS: u32 = 256;
/// For a TLS handshake, and for a request's headers to come; an idle connection ends then too.
const SLOWEST_HEAD: Duration = Duration::from_secs(15);
const LARGEST_HEAD: usize = 64 << 10;
/// How long answers that are under way may take once the daemon has closed.
const GRACE: Duration = Duration::from_secs(3);

/// Serves until the daemon has closed.
pub(crate) async fn serve(listener: TcpListener, router: Router, daemon: Shared) {
    let places = Arc::new(Semaphore::new(MOST_CONNECTIONS as usize));
    let accepting = async {
        while let Ok(place) = places.clone().acquire_owned().await {
            match listener.accept().await {
                Ok((stream, _)) => {
                    let greeted = greet(stream, router.clone(), daemon.clone());
                    tokio::spawn(async move { drop((greeted.await, place)) });
                }
                Err(cause) => {
                    tracing::warn!("cannot take a connection: {cause}");
                    sleep(Duration::from_secs(1)).await;
                }
            }
        }
    };
    tokio::select! {
        () = accepting => {}
        () = daemon.closed() => {}
    }
    drop(listener);
    let _ = timeout(GRACE, places.acquire_many(MOST_CONNECTIONS)).await;
}

/// Whatever goes wrong here is the client's doing, and the client sees it.
async fn greet(stream: TcpStream, router: Router, daemon: Shared) -> Option<()> {
    stream.set_nodelay(true).ok()?;
    match &daemon.policy.tls {
        Some(tls) => {
            let handshake = timeout(SLOWEST_HEAD, tls.acceptor.accept(stream));
            converse(handshake.await.ok()?.ok()?, router, &daemon).await
        }
        None => converse(stream, router, &daemon).await,
    }
}

async fn converse(
    stream: impl AsyncRead + AsyncWrite + Unpin,
    router: Router,
    daemon: &Shared,
) -> Option<()> {
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(SLOWEST_HEAD)
        .max_header_size(LARGEST_HEAD)
        .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router));
    tokio::pin!(connection);
    tokio::select! {
        ended = connection.as_mut() => return ended.ok(),
        () = daemon.closed() => connection.as_mut().graceful_shutdown(),
    }
    connection.await.ok()
}
