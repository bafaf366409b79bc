//! The transaction of a write: it holds the organization's lock, and commits only together with its audit entries.

use jiff::Timestamp;

use super::authority::caller::Permit;
use super::not_found::no_such_org;
use super::{Caller, Service};
use crate::auth::Credential;
use crate::model::audit::{Actor, Entry, Event, Target, channel};
use crate::model::org::Org;
use crate::model::user::User;
use crate::model::words::clipped;
use crate::model::{Error, Result};
use crate::store::{AuditHead, Db, Transaction, Writer};

/// A role's history keeps what is cut off here.
const ENTRY_CHARS: usize = 8_000;

#[derive(Clone, Debug)]
pub(super) struct Author {
    pub actor: Actor,
    pub channel: &'static str,
    pub api_key_id: String,
}

impl Author {
    pub fn command_line() -> Self {
        Self::unknown("command line", channel::CLI)
    }

    pub fn unknown(label: &str, channel: &'static str) -> Self {
        Self { actor: Actor { label: label.into(), ..Actor::default() }, channel, api_key_id: String::new() }
    }

    pub fn user(user: &User, channel: &'static str) -> Self {
        let actor = Actor { org_id: user.org_id.clone(), user_id: user.id.clone(), label: user.email.clone() };
        Self { actor, channel, api_key_id: String::new() }
    }

    fn of(caller: &Caller) -> Self {
        let channel = match caller.credential() {
            Credential::Login { .. } => channel::CONSOLE,
            Credential::Token { key_id: None, .. } => channel::API,
            Credential::Token { .. } | Credential::Key { .. } => channel::API_KEY,
            Credential::OnBehalfOf { .. } => channel::CLI,
        };
        let key = caller.0.key.as_ref();
        let author = match caller.me() {
            Ok(me) => Self::user(&me.user, channel),
            Err(_) => Self::unknown(&format!("API key {}", key.map_or("", |key| key.label())), channel),
        };
        Self { api_key_id: key.map(|key| key.id.clone()).unwrap_or_default(), ..author }
    }
}

/// Used directly only where no role applies: the command line, and acts on one's own account.
pub(super) struct AuditedTransaction {
    pub transaction: Transaction,
    /// As it will be once this is committed.
    pub org: Org,
    pub author: Author,
    pub now: Timestamp,
    events: Vec<Event>,
    head: Option<AuditHead>,
    has_written: bool,
}

impl AuditedTransaction {
    /// `org` was read under its lock.
    pub fn new(transaction: Transaction, org: &Org, author: Author, now: Timestamp) -> Self {
        let org = Org { revision: org.revision + 1, ..org.clone() };
        Self { transaction, org, author, now, events: Vec::new(), head: None, has_written: false }
    }

    pub fn writer(&mut self) -> Writer<'_> {
        self.has_written = true;
        self.transaction.writer()
    }

    pub fn record(&mut self, event: Event) {
        // The hash must be over the text as stored.
        let tidy = |text: &str| clipped(text, ENTRY_CHARS).replace('\0', "");
        let (summary, before, after) = (tidy(&event.summary), tidy(&event.before), tidy(&event.after));
        self.events.push(Event { summary, before, after, ..event });
    }

    /// Appends the events recorded so far, which keeps a large change's memory small.
    pub async fn flush(&mut self) -> Result<()> {
        if self.events.is_empty() {
            return Ok(());
        }
        let mut head = match self.head.take() {
            Some(head) => head,
            None => self.transaction.audit_head(&self.org.id).await?,
        };
        let Author { actor, channel, api_key_id } = &self.author;
        let chain = |event: Event| {
            let (actor, channel, api_key_id) = (actor.clone(), (*channel).into(), api_key_id.clone());
            let mut entry =
                Entry { seq: head.seq + 1, at: self.now, actor, channel, api_key_id, event, hash: "".into() };
            entry.hash = entry.chained_hash(&self.org.id, &head.hash);
            head = AuditHead { seq: entry.seq, hash: entry.hash.clone() };
            entry
        };
        let entries: Vec<Entry> = self.events.drain(..).map(chain).collect();
        self.head = Some(head);
        self.transaction.writer().append_entries(&self.org.id, &entries).await
    }

    pub async fn commit(mut self) -> Result<()> {
        self.flush().await?;
        if self.has_written {
            if self.head.is_none() {
                return Err(Error::internal("a write without an audit entry"));
            }
            self.transaction.writer().update_org(&self.org).await?;
        }
        self.transaction.commit().await
    }
}

/// A caller's write. The caller in it was checked under the lock.
pub(super) struct Change {
    pub caller: Caller,
    pub audited: AuditedTransaction,
    service: Service,
    /// What is being tried, for the entry that a refusal gets.
    attempt: Event,
}

impl Change {
    pub fn db(&mut self) -> &mut Db {
        &mut self.audited.transaction
    }

    pub fn writer(&mut self, _: Permit) -> Writer<'_> {
        self.audited.writer()
    }

    pub fn record(&mut self, event: Event) {
        self.audited.record(event);
    }

    /// The user that the change is about.
    pub async fn user(&mut self, id: &str) -> Result<User> {
        let user = self.audited.transaction.user(&self.audited.org.id, id).await?;
        let user = user.ok_or_else(|| super::not_found::no_such_user(id))?;
        if self.attempt.target.kind == Target::user_id(id).kind {
            self.attempt.target = Target::user(&user);
        }
        Ok(user)
    }

    /// Commits, or undoes everything and records the refusal.
    pub async fn finish<T>(self, result: Result<T>) -> Result<T> {
        let error = match result {
            Ok(value) => return self.audited.commit().await.map(|()| value),
            Err(error) => error,
        };
        let AuditedTransaction { transaction, org, author, .. } = self.audited;
        transaction.discard().await;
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
        Ok(Change { caller, audited, service: self.clone(), attempt: Event::new(kind, target, "") })
    }
}
