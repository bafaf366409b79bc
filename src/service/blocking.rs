//! Long computations inside a request.

use tokio::runtime::{Handle, RuntimeFlavor};

/// Runs work that may take a second, such as a comparison, without holding up this thread's other requests.
pub fn run_blocking<T>(work: impl FnOnce() -> T) -> T {
    match Handle::try_current().map(|runtime| runtime.runtime_flavor()) {
        Ok(RuntimeFlavor::MultiThread) => tokio::task::block_in_place(work),
        _ => work(),
    }
}

/// The same for work that computes between its queries, for seconds in all. Once begun, it runs to its end.
pub async fn run_apart<T>(work: impl Future<Output = T>) -> T {
    let (runtime, work) = (Handle::current(), Box::pin(work));
    match runtime.runtime_flavor() {
        RuntimeFlavor::MultiThread => tokio::task::block_in_place(|| runtime.block_on(work)),
        _ => work.await,
    }
}
