//! A caller's write: it begins under the organization's lock, and ends in a commit or a logged refusal.

pub mod audited;
pub mod revival;
pub mod skipping;
mod write;

pub use audited::{AuditedTransaction, Author};

use super::Service;
use super::authority::edit::SignInEdit;
use super::authority::judge::Cleared;
use super::authority::{Authority, Caller, Edit, Permit};
use super::not_found::{no_such_org, no_such_user};
use crate::model::Result;
use crate::model::audit::{Event, Target};
use crate::model::user::User;
use crate::store::Db;

/// Rows written between two reports of progress.
const STRIDE: usize = 2_000;

/// A caller's write. The caller in it was checked under the lock.
pub(super) struct Change {
    pub caller: Caller,
    pub audited: AuditedTransaction,
    /// Set for several edits whose outcome together has passed the guardrails.
    pub cleared: Option<Cleared>,
    /// What a provisioner has left out for a guardrail, in words.
    skipped: Vec<String>,
    service: Service,
    /// What is being tried, for the entry that a refusal gets.
    attempt: Event,
}

impl Change {
    pub fn db(&mut self) -> &mut Db {
        &mut self.audited.transaction
    }

    pub async fn judge<'a>(&mut self, edit: Edit<'a>) -> Result<Permit<'a>> {
        let authority = match &self.cleared {
            Some(cleared) => Authority::RoleCleared(&self.caller, cleared),
            None => Authority::Role(&self.caller),
        };
        self.audited.judge(authority, edit).await
    }

    /// Judges `edit` as a whole and writes it in strides, each with the audit entries that `events` gives for its rows.
    /// `progress` hears how many rows are done.
    pub async fn make_in_strides(
        &mut self,
        edit: Edit<'_>,
        events: impl Fn(usize) -> Result<Vec<Event>>,
        progress: &(dyn Fn(usize) + Sync),
    ) -> Result<()> {
        let permit = self.judge(edit).await?;
        self.write_in_strides(permit, events, progress).await
    }

    pub async fn write_in_strides(
        &mut self,
        permit: Permit<'_>,
        events: impl Fn(usize) -> Result<Vec<Event>>,
        progress: &(dyn Fn(usize) + Sync),
    ) -> Result<()> {
        for (permit, rows) in permit.in_strides(STRIDE) {
            self.write(permit).await?;
            for row in rows.clone() {
                events(row)?.into_iter().for_each(|event| self.record(event));
            }
            self.audited.flush().await?;
            progress(rows.end);
        }
        Ok(())
    }

    pub async fn write(&mut self, permit: Permit<'_>) -> Result<()> {
        self.audited.write(permit).await
    }

    /// Judges and writes, for an edit with nothing to check in between.
    pub async fn make(&mut self, edit: Edit<'_>) -> Result<()> {
        self.audited.make(Authority::Role(&self.caller), edit).await
    }

    /// The same for what `holder` does to their own account, which takes no role.
    pub async fn make_own(&mut self, holder: &User, edit: SignInEdit<'_>) -> Result<()> {
        self.audited.make(Authority::AccountHolder(holder), Edit::SignIn(edit)).await
    }

    pub fn record(&mut self, event: Event) {
        self.audited.record(event);
    }

    /// The user that the change is about.
    pub async fn user(&mut self, id: &str) -> Result<User> {
        let user = self.audited.transaction.user(&self.audited.org.id, id).await?;
        let user = user.ok_or_else(|| no_such_user(id))?;
        if self.attempt.target.kind == Target::user_id(id).kind {
            self.attempt.target = Target::user(&user);
        }
        Ok(user)
    }

    /// Commits, or undoes everything and records the refusal.
    pub async fn finish<T>(self, result: Result<T>) -> Result<T> {
        let error = match result {
            Ok(value) => {
                let org_id = self.audited.org.id.clone();
                self.audited.commit().await?;
                for note in &self.skipped {
                    self.service.note_failure(&org_id, skipping::SKIPPED, note).await;
                }
                return Ok(value);
            }
            Err(error) => error,
        };
        let (org, author) = self.audited.discard().await;
        if error.is_refusal() {
            let refusal = Event { refused: true, summary: error.to_string(), ..self.attempt };
            if let Err(failure) = self.service.log(&org.id, author, refusal).await {
                tracing::error!(cause = failure.hidden_cause(), "could not record a refusal");
            }
        }
        Err(error)
    }
}

impl Service {
    pub(super) async fn begin_audited(&self, org_id: &str, author: Author) -> Result<AuditedTransaction> {
        let mut transaction = self.store.begin().await?;
        let org = transaction.lock_org(org_id).await?.ok_or_else(|| no_such_org(org_id))?;
        Ok(AuditedTransaction::new(transaction, &org, author, self.now()))
    }

    /// Records something that changes nothing else.
    pub(super) async fn log(&self, org_id: &str, author: Author, event: Event) -> Result<()> {
        let mut audited = self.begin_audited(org_id, author).await?;
        audited.record(event);
        audited.commit().await
    }

    /// Locks the organizations that the caller depends on, and reads the caller again if any has changed.
    pub(super) async fn begin(&self, caller: &Caller, kind: &str, target: Target) -> Result<Change> {
        caller.require_reach()?;
        let mut transaction = self.store.begin().await?;
        let mut is_fresh = true;
        for org in &caller.0.sources {
            is_fresh &= transaction.lock_org(&org.id).await?.as_ref() == Some(org);
        }
        let now = self.now();
        let caller = match is_fresh && now < caller.0.valid_until {
            true => caller.clone(),
            false => self.identify(&mut transaction, caller.credential(), Some(&caller.org().id), None).await?,
        };
        let audited = AuditedTransaction::new(transaction, caller.org(), Author::of(&caller), now);
        let (service, attempt) = (self.clone(), Event::new(kind, target, ""));
        Ok(Change { caller, audited, cleared: None, skipped: Vec::new(), service, attempt })
    }
}
