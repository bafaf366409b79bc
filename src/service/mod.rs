//! The use cases. Each one authorizes, validates, writes and audits in one transaction.

mod applications;
mod assignments;
mod audit;
mod authority;
mod blocking;
mod cache;
mod catalog;
mod change;
mod checks;
mod directory;
mod first_steps;
mod groups;
mod guardrails;
mod history;
mod import;
mod keys;
mod mail;
mod not_found;
mod operations;
mod operator;
mod orgs;
mod outbox;
mod overview;
mod paging;
mod requests;
mod resources;
mod reviews;
mod roles;
mod roles_file;
mod roster;
mod service_accounts;
mod set_up;
mod sign_in;
mod snapshot;
mod stale;
mod usage;
mod user_pages;
mod users;
mod webhooks;

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

pub use applications::sample::SampleCheck;
pub use assignments::activations::NewActivation;
pub use assignments::effects::{Cohort, Effects};
pub use assignments::holdings::{HoldingAction, HoldingOf, HoldingPreview, HoldingRequest};
pub use assignments::temporary::NewTemporaryGrant;
pub use assignments::{Assignment, AssignmentPreview, Selection};
pub use audit::archive::Trimming;
pub use audit::chain::Chain;
pub use audit::export::AuditFormat;
pub use authority::{ActionTarget, Caller, Inbox, RequestedOrg, UserAccess};
pub use blocking::{run_apart, run_blocking};
pub use catalog::PermissionEdit;
pub use checks::explanation::Source;
pub use checks::{AskedValues, Decision, Question, Term};
pub use directory::set_up::{DirectoryStatus, ListedDirectoryToken};
pub use directory::{Directory, Found};
pub use first_steps::FirstSteps;
pub use groups::draft::{GroupEdit, NewGroup};
pub use guardrails::Violation;
pub use guardrails::draft::WrittenGuardrail;
pub use import::{ImportReport, ImportRow, ListAction, ListChange, RowOutcome};
use jiff::Timestamp;
pub use keys::{ListedKey, NewKey};
pub use operations::Maintenance;
pub use operations::backup_file::is_backup;
pub use operations::sent_forms::{EarlierSending, SentForm};
pub use orgs::NewOrg;
pub use overview::{EndingSoon, Overview};
pub use requests::decide::Verdict;
pub use requests::policies::{NewRequestPolicy, ShownPolicy};
pub use requests::suggest::Offer;
pub use requests::{ListedRequest, NewRequest, RequestDetails};
pub use resources::NewResource;
pub use reviews::NewReview;
pub use reviews::decide::{NewDecisions, ReviewedItem};
pub use reviews::export::REVIEW_COLUMNS;
pub use roles::Succession;
pub use roles::draft::{Base, NewRole, RoleEdit};
pub use roles::overview::{Extent, Ranking};
pub use roles::templates::Template;
pub use roles::together::Cancellation;
pub use roles_file::{ApplyOptions, Document, Plan, StepAction};
pub use service_accounts::{ListedServiceKey, NewServiceAccount, NewServiceKey};
pub use sign_in::SignIn;
pub use sign_in::accounts::WaysIn;
pub use sign_in::logins::SignedIn;
pub use sign_in::second_step::{Admission, Confirmation, Halfway};
pub use sign_in::sso::flow::{Arrival, SsoAnswer, SsoErrand};
pub use sign_in::sso::settings::{SsoSettings, SsoStatus};
pub use usage::survey::{RefusedQuestion, UnusedRole, UsageSummary};
pub use usage::unused::{GrantUse, HeldRoleUse, RoleUsage};
pub use users::UserEdit;
pub use users::invite::NewUser;
pub use webhooks::ListedWebhook;

use crate::auth::logins::Logins;
use crate::auth::passwords::Passwords;
use crate::auth::secrets;
use crate::auth::tokens::{SHORTEST_KEY_BYTES, Tokens};
use crate::auth::vault::Vault;
use crate::model::clock::Clock;
use crate::model::{Error, Result};
use crate::outbound::{Guard, Http, Mailer};
use crate::store::Store;
pub use crate::store::waiting_for;

const SIGNING_KEY: &str = "signing_key";

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub database_url: String,
    /// Where people reach the console, without a trailing slash. Links start with it.
    pub public_url: String,
    /// Without one, a key is generated once and kept in the database.
    pub signing_key: Option<String>,
    /// Without one, stored secrets are not encrypted.
    pub secret_key: Option<String>,
    pub allow_outbound: Guard,
    /// Without one, no mail is sent.
    pub mailer: Option<Mailer>,
    pub clock: Clock,
    pub capacity: Capacity,
}

/// How much a server keeps.
#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    /// Of people in memory, over all organizations.
    pub people_bytes: usize,
    /// Of recorded questions, for each organization.
    pub questions: usize,
}

impl Default for Capacity {
    fn default() -> Self {
        Self { people_bytes: 512 << 20, questions: 1_000_000 }
    }
}

#[derive(Clone)]
pub struct Service(Arc<Shared>);

pub struct Shared {
    store: Store,
    clock: Clock,
    public_url: String,
    tokens: Tokens,
    vault: Vault,
    /// For every address that a tenant gave.
    http: Http,
    mailer: Option<Mailer>,
    passwords: Passwords,
    caches: cache::Caches,
    recorder: usage::recorder::Recorder,
    questions_kept: usize,
    in_maintenance: AtomicBool,
    /// Whether they go on in maintenance.
    keeps_checks: AtomicBool,
}

impl Deref for Service {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl Service {
    /// A database that cannot be opened is a `BadRequest` whose message is for the operator.
    pub async fn open(settings: Settings) -> Result<Self> {
        Self::open_within(Duration::ZERO, settings).await
    }

    /// The same, for a database that may take `patience` to come up.
    pub async fn open_within(patience: Duration, settings: Settings) -> Result<Self> {
        let Settings { database_url, public_url, signing_key, secret_key, allow_outbound, mailer, clock, capacity } =
            settings;
        let (vault, http) = (Vault::new(secret_key.as_deref())?, Http::new(allow_outbound));
        if signing_key.as_ref().is_some_and(|key| key.len() < SHORTEST_KEY_BYTES) {
            return Err(Error::BadRequest(format!("The signing key must have at least {SHORTEST_KEY_BYTES} bytes.")));
        }
        let store = Store::open_within(patience, &database_url).await.map_err(Error::BadRequest)?;
        let signing_key = match signing_key {
            Some(key) => key,
            None => waiting_for("the signing key", store.setting_or(SIGNING_KEY, &secrets::new_secret()?)).await?,
        };
        let (tokens, passwords) = (Tokens::new(&signing_key)?, Passwords::default());
        let service = Self(Arc::new(Shared {
            store,
            clock,
            public_url,
            tokens,
            vault,
            http,
            mailer,
            passwords,
            caches: cache::Caches::new(capacity.people_bytes),
            recorder: Default::default(),
            questions_kept: capacity.questions,
            in_maintenance: AtomicBool::default(),
            keeps_checks: AtomicBool::default(),
        }));
        waiting_for("the database's settings", service.refresh_maintenance()).await?;
        Ok(service)
    }

    /// The SQLite file that opening `database_url` would create.
    pub fn missing_file(database_url: &str) -> Option<std::path::PathBuf> {
        Store::missing_file(database_url)
    }

    pub async fn close(&self) {
        self.store.close().await;
    }

    pub fn now(&self) -> Timestamp {
        self.clock.now()
    }

    pub fn public_url(&self) -> &str {
        &self.public_url
    }

    /// The public URL's scheme, host and port, as a browser writes them in `Origin`.
    pub fn public_origin(&self) -> &str {
        let path = self.public_url.match_indices('/').nth(2);
        path.map_or(&self.public_url, |(start, _)| &self.public_url[..start])
    }

    /// The public URL's path: empty, or such as `/remit`. Routes see requests without it, and must put it before every
    /// path that they give out.
    pub fn base_path(&self) -> &str {
        &self.public_url[self.public_origin().len()..]
    }

    pub fn logins(&self) -> Logins {
        Logins { store: self.store.clone(), clock: self.clock.clone() }
    }
}
