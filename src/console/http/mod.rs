//! The console's side of axum: its routes, what stands in front of them, and its static files.

mod assets;
mod calls;
mod entering;
mod errors;
mod forms;
mod guard;
mod login;
mod pages;
mod routes;

pub use guard::not_found;
pub use routes::router;
