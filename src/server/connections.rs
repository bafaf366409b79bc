//! Accepting connections, and letting go of them.

use std::convert::Infallible;
use std::net::IpAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

use super::front::Front;
use super::stall::StallGuard;

/// Further clients wait in the system's queue.
pub const CONNECTIONS: usize = 4_096;
const HEADER_BYTES: usize = 128 << 10;
/// How long the requests in flight get to finish.
const DRAIN: Duration = Duration::from_secs(30);
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(250);

pub async fn accept(listener: TcpListener, front: Arc<Front>, most: usize, stop: impl Future<Output = ()>) {
    let (graceful, mut connections, mut stop) = (GracefulShutdown::new(), JoinSet::new(), pin!(stop));
    loop {
        front.metrics.set_connections(connections.len());
        tokio::select! {
            () = &mut stop => break,
            Some(_) = connections.join_next() => {}
            accepted = listener.accept(), if connections.len() < most => match accepted {
                Ok((stream, peer)) => {
                    connections.spawn(converse(stream, peer.ip(), front.clone(), graceful.watcher()));
                }
                Err(cause) => {
                    tracing::warn!(%cause, "could not accept a connection");
                    tokio::time::sleep(PAUSE_AFTER_ERROR).await;
                }
            },
        }
    }
    drop(listener);
    tracing::info!(connections = connections.len(), "stopping once the requests in flight are answered");
    if tokio::time::timeout(DRAIN, graceful.shutdown()).await.is_err() {
        tracing::warn!("gave up on the requests still in flight");
    }
    connections.shutdown().await;
}

async fn converse(stream: TcpStream, peer: IpAddr, front: Arc<Front>, watcher: Watcher) {
    // This fails only for a connection that is already gone, as the first read will find.
    stream.set_nodelay(true).ok();
    let timeout = front.client_timeout;
    let service = service_fn(move |request| front.clone().answer(request, peer).map(Ok::<_, Infallible>));
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        // The clock also runs between requests, so it ends idle connections too.
        .header_read_timeout(timeout)
        .max_buf_size(HEADER_BYTES)
        .serve_connection(TokioIo::new(StallGuard::new(stream, timeout)), service);
    if let Err(cause) = watcher.watch(connection).await {
        tracing::debug!(%peer, %cause, "a connection ended early");
    }
}
