//! Opening, closing and repeating reviews.

pub mod decide;
pub mod export;

use std::collections::BTreeMap;

use jiff::{SignedDuration, Timestamp};

use crate::auth::secrets;
use crate::model::audit::{Event, Target, kind};
use crate::model::built_in::{GET_AUDIT_LOG, MODIFY_REVIEWS, USER_ROLE};
use crate::model::clock::{after, days};
use crate::model::definition::Definition;
use crate::model::error::Faults;
use crate::model::holding::Holders;
use crate::model::limits::{OPEN_REVIEWS, REVIEWERS, SUBJECTS_PER_REVIEW};
use crate::model::mail::Mail;
use crate::model::review::{Review, ReviewProgress};
use crate::model::words::{counted, quoted};
use crate::model::{Error, Page, Result, Window, names};
use crate::service::authority::Authority;
use crate::service::authority::edit::{Edit, Governance};
use crate::service::change::{AuditedTransaction, Author};
use crate::service::snapshot::OrgSnapshot;
use crate::service::{ActionTarget, Arc, Caller, Service};
use crate::store::Db;

const LONGEST: SignedDuration = days(366);

#[derive(Clone, Debug, Default)]
pub struct NewReview {
    pub name: String,
    pub role_names: Vec<String>,
    pub group_names: Vec<String>,
    /// Ids or emails.
    pub reviewers: Vec<String>,
    pub due_at: Timestamp,
    /// How long after this one the next opens.
    pub repeat: Option<SignedDuration>,
    /// What takes the place of a primary role that is removed. Without one, the default users' role.
    pub replacement_role_name: Option<String>,
}

fn target(review: &Review) -> Target {
    Target::new("review", &review.id, &review.name)
}

fn no_such_review(id: &str) -> Error {
    Error::NotFound(format!("There is no review {} that you may see.", quoted(id)))
}

impl Caller {
    /// Those who run reviews, auditors, and its own reviewers.
    pub fn sees_review(&self, review: &Review) -> bool {
        self.sees_all_reviews()
            || self.me().is_ok_and(|me| me.user.org_id == self.org().id && review.has_reviewer(&me.user.id))
    }

    pub fn sees_all_reviews(&self) -> bool {
        [MODIFY_REVIEWS, GET_AUDIT_LOG].iter().any(|permission| self.may(permission, ActionTarget::ORG))
    }
}

impl NewReview {
    async fn checked(&self, db: &mut Db, caller: &Caller, now: Timestamp) -> Result<Review> {
        let (mut faults, definition) = (Faults::default(), caller.definition());
        let name = faults.check("name", names::line(&self.name));
        let mut roles = BTreeMap::new();
        for (at, name) in self.role_names.iter().enumerate().take(SUBJECTS_PER_REVIEW) {
            let role = caller.seen_role(name, format!("role_names[{at}]"), &mut faults);
            roles.extend(role.map(|role| (role.name.clone(), role.key.clone())));
        }
        let group_ids = caller.group_ids(definition, &self.group_names, "group_names", &mut faults);
        if !(1..=SUBJECTS_PER_REVIEW).contains(&(self.role_names.len() + self.group_names.len())) {
            faults.add("role_names", format!("A review is of 1 to {SUBJECTS_PER_REVIEW} roles and groups."));
        }
        if !(1..=REVIEWERS).contains(&self.reviewers.len()) {
            faults.add("reviewers", format!("Name from 1 to {REVIEWERS} reviewers."));
        }
        let mut reviewers = BTreeMap::new();
        for (at, text) in self.reviewers.iter().enumerate().take(REVIEWERS) {
            match db.user_by_id_or_email(&caller.org().id, text.trim()).await?.filter(|user| caller.sees_user(user)) {
                Some(user) if user.active && !user.is_service_account() => drop(reviewers.insert(user.email, user.id)),
                Some(user) => {
                    faults.add(format!("reviewers[{at}]"), format!("{} is not an active person.", user.label()))
                }
                None => faults.add(format!("reviewers[{at}]"), format!("There is no user {}.", quoted(text))),
            }
        }
        let lasts = now.duration_until(self.due_at);
        if !lasts.is_positive() || lasts > LONGEST {
            faults.add("due_at", "A review is due in the future, and within a year.");
        } else if self.repeat.is_some_and(|repeat| repeat < lasts.max(days(1)) || repeat > LONGEST) {
            faults
                .add("repeat", "The next one opens after at least a day and once this one is due, and within a year.");
        }
        let replacement = match &self.replacement_role_name {
            Some(name) => caller.seen_role(name, "replacement_role_name".into(), &mut faults),
            None => definition.find(USER_ROLE),
        };
        faults.finish()?;
        let by_key = |by_name: BTreeMap<String, String>| by_name.into_iter().map(|(name, key)| (key, name)).collect();
        Ok(Review {
            id: secrets::new_id()?,
            name,
            roles: by_key(roles),
            groups: group_ids
                .into_iter()
                .filter_map(|id| Some((id.clone(), definition.group(&id)?.name.clone())))
                .collect(),
            reviewers: by_key(reviewers),
            replacement_key: replacement.map(|role| role.key.clone()).unwrap_or_default(),
            opened_by: caller.me()?.user.label().into(),
            opened_at: now,
            due_at: after(self.due_at, SignedDuration::ZERO),
            repeat: self.repeat,
            closed_at: None,
        })
    }
}

impl Service {
    pub async fn open_review(&self, caller: &Caller, new: &NewReview) -> Result<Review> {
        let mut change = self.begin(caller, kind::OPEN_REVIEW, Target::new("review", "", &new.name)).await?;
        let (caller, now) = (change.caller.clone(), change.audited.now);
        let result = async {
            caller.require(MODIFY_REVIEWS, ActionTarget::ORG)?;
            let review = new.checked(change.db(), &caller, now).await?;
            if change.db().open_reviews(&caller.org().id, now).await?.len() >= OPEN_REVIEWS {
                return Err(Error::BadRequest(format!(
                    "An organization can have at most {OPEN_REVIEWS} reviews open."
                )));
            }
            self.begin_round(&mut change.audited, Authority::Role(&caller), caller.org_snapshot(), &review)
                .await
                .map(|()| review)
        }
        .await;
        change.finish(result).await
    }

    /// Judges and writes, and tells the reviewers.
    async fn begin_round(
        &self,
        audited: &mut AuditedTransaction,
        authority: Authority<'_>,
        snapshot: &OrgSnapshot,
        review: &Review,
    ) -> Result<()> {
        let roles = review.roles.iter().filter_map(|(key, _)| snapshot.definition.get(key)).map(Arc::as_ref);
        let groups =
            Holders { group_ids: review.groups.iter().map(|(id, _)| id.clone()).collect(), ..Holders::default() };
        let holders = snapshot.holders_of(roles).merged(groups);
        audited.make(authority, Edit::Governance(Governance::OpenReview(review, &holders))).await?;
        let holdings = counted(audited.transaction.review_progress(&review.id).await?.total(), "holding");
        let names = |all: &[(String, String)]| Vec::from_iter(all.iter().map(|(_, name)| name.as_str())).join(", ");
        let due = review.due_at.strftime("%Y-%m-%d at %H:%M UTC").to_string();
        let terms = [
            ("Roles", names(&review.roles)),
            ("Groups", names(&review.groups)),
            ("Reviewers", names(&review.reviewers)),
        ];
        let terms =
            Vec::from_iter(terms.iter().filter(|it| !it.1.is_empty()).map(|(what, names)| format!("{what}: {names}")));
        let summary = format!("Opened the review {} of {holdings}, due on {due}.", quoted(&review.name));
        audited.record(Event::new(kind::OPEN_REVIEW, target(review), summary).between("", terms.join("\n")));

        let ids = review.reviewers.iter().map(|(id, _)| id.clone()).collect();
        for reviewer in
            audited.transaction.users_by_id(&snapshot.org.id, ids, audited.now).await?.iter().filter(|it| it.active)
        {
            let mail = Mail {
                to: reviewer.email.clone(),
                subject: format!("Please review access: {}", review.name),
                paragraphs: vec![format!(
                    "You are a reviewer of {holdings} in {}. Keep or remove each by {due}.",
                    snapshot.org.name
                )],
                action: Some(("Open the review".into(), format!("{}/reviews/{}", self.public_url, review.id))),
                footnote: "What is not decided by then stays as it is, and is reported as undecided.".into(),
                ..Mail::default()
            };
            self.queue_mail(audited, &mail, review.due_at).await?;
        }
        Ok(())
    }

    /// Newest first.
    pub async fn reviews(&self, caller: &Caller, window: Window) -> Result<Page<(Review, ReviewProgress)>> {
        caller.require_reach()?;
        let mut db = self.store.reader();
        let page =
            window.of(db.reviews(&caller.org().id).await?.into_iter().filter(|review| caller.sees_review(review)));
        let mut items = Vec::new();
        for review in page.items {
            let progress = db.review_progress(&review.id).await?;
            items.push((review, progress));
        }
        Ok(Page { items, has_more: page.has_more })
    }

    pub async fn review_by_id(&self, caller: &Caller, id: &str) -> Result<(Review, ReviewProgress)> {
        let mut db = self.store.reader();
        Ok((seen(&mut db, caller, id).await?, db.review_progress(id).await?))
    }

    /// Before it is due. If it repeats, the next one still opens on time.
    pub async fn close_review(&self, caller: &Caller, id: &str) -> Result<()> {
        let mut change = self.begin(caller, kind::CLOSE_REVIEW, Target::new("review", id, id)).await?;
        let (caller, now) = (change.caller.clone(), change.audited.now);
        let result = async {
            let review = seen(change.db(), &caller, id).await?;
            caller.require(MODIFY_REVIEWS, ActionTarget::ORG)?;
            if !review.is_open(now) {
                return Err(Error::Conflict("This review is closed already.".into()));
            }
            close(&mut change.audited, Authority::Role(&caller), review).await.map(drop)
        }
        .await;
        change.finish(result).await
    }

    pub async fn stop_repeating(&self, caller: &Caller, id: &str) -> Result<()> {
        let mut change = self.begin(caller, kind::STOP_REVIEW, Target::new("review", id, id)).await?;
        let caller = change.caller.clone();
        let result = async {
            let stored = seen(change.db(), &caller, id).await?;
            let review = Review { repeat: None, ..stored.clone() };
            let permit = change.judge(Edit::Governance(Governance::Review(&review))).await?;
            stored.repeat.ok_or_else(|| Error::NotFound("No review is to follow this one.".into()))?;
            change.record(Event::new(
                kind::STOP_REVIEW,
                target(&review),
                format!("Stopped repeating {}.", quoted(&review.name)),
            ));
            change.write(permit).await
        }
        .await;
        change.finish(result).await
    }

    /// Closes those that are due, and opens those that follow. Each is read again under its organization's lock, so
    /// that one server does it.
    pub async fn advance_reviews(&self) -> Result<()> {
        if self.in_maintenance() {
            return Ok(());
        }
        for (org_id, id) in self.store.reader().reviews_with_chores(self.now()).await? {
            let mut audited = self.begin_audited(&org_id, Author::schedule()).await?;
            let (snapshot, now) = (self.load_org_snapshot(&mut audited.transaction, &org_id).await?, audited.now);
            let Some((snapshot, mut review)) = snapshot.zip(audited.transaction.review(&org_id, &id).await?) else {
                continue;
            };
            if review.closed_at.is_none() && review.due_at <= now {
                review = close(&mut audited, Authority::Installation, review).await?;
            }
            if review.next_opens_at().is_some_and(|time| time <= now) {
                let followed = Review { repeat: None, ..review.clone() };
                audited.make(Authority::Installation, Edit::Governance(Governance::Review(&followed))).await?;
                self.begin_round(
                    &mut audited,
                    Authority::Installation,
                    &snapshot,
                    &next(review, &snapshot.definition, now)?,
                )
                .await?;
            }
            audited.commit().await?;
        }
        Ok(())
    }
}

/// It has as long as the one before had, and the roles and groups of that which still exist.
fn next(review: Review, definition: &Definition, now: Timestamp) -> Result<Review> {
    let renamed = |all: &[(String, String)]| {
        all.iter().filter_map(|(key, _)| Some((key.clone(), definition.holdable(key)?.name().into()))).collect()
    };
    let (roles, groups, due_at) =
        (renamed(&review.roles), renamed(&review.groups), now + review.opened_at.duration_until(review.due_at));
    Ok(Review { id: secrets::new_id()?, roles, groups, opened_at: now, due_at, closed_at: None, ..review })
}

async fn seen(db: &mut Db, caller: &Caller, id: &str) -> Result<Review> {
    caller.require_reach()?;
    db.review(&caller.org().id, id).await?.filter(|review| caller.sees_review(review)).ok_or_else(|| no_such_review(id))
}

async fn close(audited: &mut AuditedTransaction, authority: Authority<'_>, review: Review) -> Result<Review> {
    let review = Review { closed_at: Some(audited.now.min(review.due_at)), ..review };
    audited.make(authority, Edit::Governance(Governance::Review(&review))).await?;
    let progress = audited.transaction.review_progress(&review.id).await?;
    let summary = format!("Closed the review {}: {}.", quoted(&review.name), progress.in_words());
    audited.record(Event::new(kind::CLOSE_REVIEW, target(&review), summary));
    Ok(review)
}
