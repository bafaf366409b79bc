//! All SQL, for SQLite and Postgres. Reads are methods of [`Db`], writes of [`Writer`].

mod assignments;
mod audit;
mod catalog;
mod directory;
mod engine;
mod groups;
mod guardrails;
mod history;
mod keys;
mod mail;
mod operations;
mod orgs;
mod outbox;
mod paging;
mod requests;
mod resources;
mod reviews;
mod revisions;
mod roles;
mod service_accounts;
mod set_up;
mod sign_in;
mod usage;
mod users;
mod webhooks;

pub use audit::AuditHead;
pub use engine::db::{Db, Transaction, Writer};
pub use engine::local_counters::Count;
pub use engine::open::Store;
pub use engine::schema::SCHEMA_VERSION;
pub use engine::waiting::waiting_for;
#[cfg(feature = "internals")]
pub use engine::{db::count_statements, sql::Sql};
pub use history::{PastGroup, PastHolding, PastKind};
pub use mail::{Ending, EndingThing};
pub use operations::copy::Table;
pub use reviews::ItemQuery;
pub use revisions::Touched;
