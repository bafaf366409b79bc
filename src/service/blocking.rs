//! Long computations inside a request.

use tokio::runtime::{Handle, RuntimeFlavor};

/// Runs work that may take a second, such as a comparison, without holding up this thread's other requests.
pub fn run_blocking<T>(work: impl FnOnce() -> T) -> T {
    match Handle::try_current().map(|runtime| runtime.runtime_flavor()) {
        Ok(RuntimeFlavor::MultiThread) => tokio::task::block_in_place(work),
        _ => work(),
    }
}
