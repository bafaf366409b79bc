//! The transaction of a write: it holds the organization's lock, and commits only together with its audit entries.

#![expect(clippy::disallowed_methods, reason = "this is where a permit becomes a writer")]

use jiff::Timestamp;

use super::revival::end_revived;
use super::write::write;
use crate::auth::Credential;
use crate::model::audit::{Actor, Entry, Event, channel};
use crate::model::org::Org;
use crate::model::outbox::Delivery;
use crate::model::user::User;
use crate::model::words::clipped;
use crate::model::{Error, Result};
use crate::service::authority::{Authority, Caller, Edit, Permit, judge};
use crate::store::{AuditHead, Touched, Transaction};

/// A role's history keeps what is cut off here.
const ENTRY_CHARS: usize = 8_000;

#[derive(Clone, Debug)]
pub struct Author {
    pub actor: Actor,
    pub channel: &'static str,
    pub api_key_id: String,
}

impl Author {
    pub fn command_line() -> Self {
        Self::unknown("command line", channel::CLI)
    }

    pub fn schedule() -> Self {
        Self::unknown("schedule", channel::SCHEDULE)
    }

    pub fn unknown(label: &str, channel: &'static str) -> Self {
        Self { actor: Actor { label: label.into(), ..Actor::default() }, channel, api_key_id: String::new() }
    }

    pub fn user(user: &User, channel: &'static str) -> Self {
        let actor = Actor { org_id: user.org_id.clone(), user_id: user.id.clone(), label: user.label().into() };
        Self { actor, channel, api_key_id: String::new() }
    }

    pub fn of(caller: &Caller) -> Self {
        let channel = match caller.credential() {
            Credential::Login { .. } => channel::CONSOLE,
            Credential::Token { key_id: None, .. } => channel::API,
            Credential::Token { .. } | Credential::Key { .. } | Credential::ServiceKey { .. } => channel::API_KEY,
            Credential::OnBehalfOf { .. } => channel::CLI,
            Credential::Claims { .. } => return Self::unknown("single sign-on", channel::SSO),
            Credential::Directory { token_id, .. } => {
                return Self { api_key_id: token_id.clone(), ..Self::unknown("directory", channel::DIRECTORY) };
            }
        };
        let key = caller.0.key.as_ref();
        let author = match caller.me() {
            Ok(me) => Self::user(&me.user, channel),
            Err(_) => Self::unknown(&format!("API key {}", key.map_or("", |key| key.label())), channel),
        };
        Self { api_key_id: caller.credential().key_id().unwrap_or_default().into(), ..author }
    }
}

/// Used directly only where no role applies: the command line, and acts on one's own account.
pub struct AuditedTransaction {
    pub transaction: Transaction,
    /// As it was read under its lock.
    pub org: Org,
    pub author: Author,
    pub now: Timestamp,
    events: Vec<Event>,
    head: Option<AuditHead>,
    /// The organization as it will be, once anything has been written.
    next: Option<Org>,
    touched: Touched,
}

impl AuditedTransaction {
    pub fn new(transaction: Transaction, org: &Org, author: Author, now: Timestamp) -> Self {
        Self {
            transaction,
            org: org.clone(),
            author,
            now,
            events: Vec::new(),
            head: None,
            next: None,
            touched: Touched::default(),
        }
    }

    pub async fn judge<'a>(&mut self, authority: Authority<'_>, edit: Edit<'a>) -> Result<Permit<'a>> {
        judge(&mut self.transaction, self.now, authority, edit).await
    }

    pub async fn write(&mut self, permit: Permit<'_>) -> Result<()> {
        let edit = permit.edit_for(&self.org)?;
        let next = self.next.get_or_insert_with(|| self.org.clone());
        if edit.outdates_caches(&self.org) {
            next.revision = self.org.revision + 1;
        }
        edit.note_in(&mut self.touched);
        if let Edit::Definition(redefinition) = edit {
            self.touched
                .user_ids
                .extend(end_revived(&mut self.transaction, &self.org.id, redefinition, self.now).await?);
        }
        write(self.transaction.writer(), edit, next, &self.author.actor, self.now).await
    }

    pub async fn make(&mut self, authority: Authority<'_>, edit: Edit<'_>) -> Result<()> {
        let permit = self.judge(authority, edit).await?;
        self.write(permit).await
    }

    pub fn record(&mut self, event: Event) {
        // The hash must be over the text as stored.
        let tidy = |text: &str| clipped(text, ENTRY_CHARS).replace('\0', "");
        let (summary, before, after) = (tidy(&event.summary), tidy(&event.before), tidy(&event.after));
        self.events.push(Event { summary, before, after, ..event });
    }

    /// It is sent once the transaction commits, and otherwise never. `Service::queue_mail` makes one.
    pub async fn queue(&mut self, mail: Delivery) -> Result<()> {
        self.transaction.writer().queue_mail(&[mail]).await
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
            head = AuditHead::of(&entry);
            entry
        };
        let entries: Vec<Entry> = self.events.drain(..).map(chain).collect();
        self.head = Some(head);
        self.transaction.writer().append_entries(&self.org.id, &entries).await
    }

    pub async fn commit(mut self) -> Result<()> {
        self.flush().await?;
        if let Some(next) = &self.next {
            if self.head.is_none() {
                return Err(Error::internal("a write without an audit entry"));
            }
            self.transaction.writer().update_org(next).await?;
            if next.revision != self.org.revision {
                self.transaction.writer().insert_revision(next, &self.touched, self.now).await?;
            }
        }
        self.transaction.commit().await
    }

    /// Undoes everything, and gives what a refusal's entry needs.
    pub async fn discard(self) -> (Org, Author) {
        self.transaction.discard().await;
        (self.org, self.author)
    }
}
