//! Asking for a role or a membership, and seeing what has been asked. Nothing here gives access: an approval does that
//! as the approver's own assignment.

mod approvers;
pub mod decide;
mod mail;
pub mod policies;
pub mod suggest;

use foldhash::HashMap;
use jiff::{SignedDuration, Timestamp};

use crate::auth::secrets;
use crate::model::audit::{Event, Target, kind};
use crate::model::duration::span;
use crate::model::holding::{Holdable, Holding};
use crate::model::limits::{APPROVERS_MAILED, WAITING_REQUESTS_PER_USER};
use crate::model::request::{AccessRequest, RequestPolicy, RequestState};
use crate::model::user::User;
use crate::model::words::quoted;
use crate::model::{Error, Page, Result, Window, names};
use crate::service::assignments::effects::{Effects, Tally};
use crate::service::assignments::holdings::LONGEST;
use crate::service::authority::caller::Inbox;
use crate::service::authority::edit::{Edit, Governance};
use crate::service::{Caller, HoldingOf, Service};
use crate::store::Db;

/// Each may send many mails.
const REQUESTS_PER_HOUR: i64 = 30;
const OWN_LISTED: usize = 100;
/// The side bar counts no further.
const COUNTED: usize = 100;
const AT_ONCE: usize = 500;

#[derive(Clone, Copy, Debug)]
pub struct NewRequest<'a> {
    pub of: HoldingOf<'a>,
    /// Without one, the longest that the policy allows.
    pub duration: Option<SignedDuration>,
    pub justification: &'a str,
}

#[derive(Clone, Debug)]
pub struct ListedRequest {
    /// With its state and its name as they are now.
    pub request: AccessRequest,
    pub requester: User,
    /// `None` once it is no longer requestable.
    pub approvals_needed: Option<usize>,
    pub may_decide: bool,
    /// Differs whenever a role that it would give does.
    pub revision: i64,
}

/// One request, for its page.
#[derive(Clone, Debug)]
pub struct RequestDetails {
    pub listed: ListedRequest,
    /// What it is for, while it waits.
    pub description: String,
    /// The positions of the steps that are approvals and still count, while it waits.
    pub counting: Vec<usize>,
    /// For someone who may decide it: what approving would do, or why it would be refused.
    pub effects: Option<Result<Effects>>,
}

impl Caller {
    /// The caller, if they are a user of the organization that they act in.
    fn insider(&self) -> Result<&User> {
        let me = Some(&self.me()?.user).filter(|me| me.org_id == self.org().id);
        me.ok_or_else(|| Error::Forbidden("Only the organization's own users can request access.".into()))
    }

    fn listed(&self, mut request: AccessRequest, requester: &User, policy: Option<&RequestPolicy>) -> ListedRequest {
        let what = self.definition().holdable(&request.key);
        request.state = request.state_at(self.now());
        request.name = what.as_ref().map_or(request.name, |what| what.name().into());
        let may_decide = request.state == RequestState::Pending
            && policy
                .zip(what.as_ref())
                .is_some_and(|(policy, what)| self.require_approving(policy, what, requester).is_ok());
        let revision = what.map_or(0, |what| decide::revision_of(&self.approved_roles(&what)));
        let approvals_needed = policy.map(|policy| policy.approvals);
        ListedRequest { request, requester: requester.clone(), approvals_needed, may_decide, revision }
    }
}

/// Refuses what would add nothing, or take an eligibility away.
fn require_new(user: &User, what: &Holdable, now: Timestamp) -> Result<()> {
    let (held, name) = (user.holding(what, now), what.in_words());
    match held {
        Some(Holding { max_duration: Some(_), .. }) => {
            Err(Error::Conflict(format!("{} is eligible for {name}, and can turn it on without asking.", user.label())))
        }
        _ if user.role_key == what.key() || held.is_some_and(|held| held.expires_at.is_none()) => {
            Err(Error::Conflict(format!("{} already has {name}.", user.label())))
        }
        _ => Ok(()),
    }
}

fn no_such_request(id: &str) -> Error {
    Error::NotFound(format!("There is no request {} that is yours, or yours to decide.", quoted(id)))
}

impl Service {
    pub async fn create_request(&self, caller: &Caller, new: NewRequest<'_>) -> Result<AccessRequest> {
        let justification =
            names::justification(new.justification).map_err(|cause| Error::invalid("justification", cause))?;
        let (me, mut db) = (caller.insider()?, self.store.reader());
        let (what, policy) = requestable(&mut db, caller, new.of).await?;
        let bucket = format!("requests {} {}", me.org_id, me.id);
        self.within(self.count(&bucket, 1, SignedDuration::from_hours(1)).await?, REQUESTS_PER_HOUR)?;
        // Before the lock, since it compares roles. They are only told, and are judged when they act.
        let told = if self.sends_mail() { APPROVERS_MAILED } else { 0 };
        let approvers = self.approvers(caller, &policy, &what, Some(me), told).await?;

        let mut change = self.begin(caller, kind::CREATE_REQUEST, Target::user(me)).await?;
        let (caller, now) = (change.caller.clone(), change.audited.now);
        let result = async {
            let (me, (what, policy)) = (caller.insider()?, requestable(change.db(), &caller, new.of).await?);
            let most = policy.max_duration.unwrap_or(LONGEST);
            if new.duration.is_some_and(|duration| !duration.is_positive() || duration > most) {
                return Err(Error::invalid(
                    "duration",
                    format!("It lasts more than no time, and at most {}.", span(most)),
                ));
            }
            let request = AccessRequest {
                id: secrets::new_id()?,
                user_id: me.id.clone(),
                key: what.key().into(),
                name: what.name().into(),
                is_group: what.is_group(),
                duration: policy.limited(new.duration),
                justification,
                created_at: now,
                state: RequestState::Pending,
                steps: Vec::new(),
                expires_at: None,
            };
            let permit =
                change.judge(Edit::Governance(Governance::Request { request: &request, requester: me })).await?;
            require_new(me, &what, now)?;
            let mut waiting = change.db().requests_of(me, OWN_LISTED).await?;
            waiting.retain(|other| other.state_at(now) == RequestState::Pending);
            if waiting.iter().any(|other| other.key == request.key) {
                return Err(Error::Conflict(format!(
                    "You have asked for {} already, and that waits.",
                    what.in_words()
                )));
            } else if waiting.len() >= WAITING_REQUESTS_PER_USER {
                return Err(Error::BadRequest(format!(
                    "You can have at most {WAITING_REQUESTS_PER_USER} requests waiting."
                )));
            }
            change.write(permit).await?;
            let summary =
                format!("Requested {}{}: {}", what.in_words(), mail::how_long(&request), request.justification);
            change.record(Event::new(kind::CREATE_REQUEST, Target::user(me), summary).between("", &request.id));
            self.mail_approvers(&mut change, &request, me, &approvers).await?;
            Ok(request)
        }
        .await;
        change.finish(result).await
    }

    /// Those that the caller could decide, oldest first, and then their own, of which those that wait come first.
    pub async fn requests(&self, caller: &Caller, window: Window) -> Result<Page<ListedRequest>> {
        caller.require_reach()?;
        let mut db = self.store.reader();
        let policies = db.request_policies(&caller.org().id).await?;
        let enough = window.offset.saturating_add(window.limit).saturating_add(1);
        let mut all = self.to_decide(&mut db, caller, &policies, enough).await?;
        if let Ok(me) = caller.insider() {
            let own = db.requests_of(me, OWN_LISTED).await?.into_iter().map(|request| {
                let policy = policies.iter().find(|policy| policy.key == request.key);
                caller.listed(request, me, policy)
            });
            all.extend(own);
        }
        Ok(window.of(all))
    }

    async fn to_decide(
        &self,
        db: &mut Db,
        caller: &Caller,
        policies: &[RequestPolicy],
        most: usize,
    ) -> Result<Vec<ListedRequest>> {
        let (org_id, now, mut found) = (&caller.org().id, self.now(), Vec::new());
        let policies = policies.iter().filter(|policy| caller.could_approve_some(policy));
        let policies: HashMap<&str, &RequestPolicy> = policies.map(|policy| (policy.key.as_str(), policy)).collect();
        let (keys, mut window) = (Vec::from_iter(policies.keys().copied()), Window { offset: 0, limit: AT_ONCE });
        let mut has_more = !keys.is_empty();
        while has_more && found.len() < most {
            let page = db.pending_requests(org_id, &keys, now, window).await?;
            let users =
                db.users_by_id(org_id, page.items.iter().map(|each| each.user_id.clone()).collect(), now).await?;
            let users: HashMap<&str, &User> = users.iter().map(|user| (user.id.as_str(), user)).collect();
            let listed = page.items.into_iter().filter_map(|request| {
                let (requester, policy) =
                    (users.get(request.user_id.as_str())?, policies.get(request.key.as_str()).copied());
                Some(caller.listed(request, requester, policy)).filter(|listed| listed.may_decide && requester.active)
            });
            found.extend(listed.take(most - found.len()));
            (has_more, window.offset) = (page.has_more, window.offset + AT_ONCE);
        }
        Ok(found)
    }

    /// For its requester, for whoever could decide it, and for whoever has had a say in it.
    pub async fn request(&self, caller: &Caller, id: &str) -> Result<RequestDetails> {
        caller.require_reach()?;
        let (org_id, mut db) = (&caller.org().id, self.store.snapshot().await?);
        let request = db.access_request(org_id, id).await?.ok_or_else(|| no_such_request(id))?;
        let requester = db.user(org_id, &request.user_id).await?.ok_or_else(|| no_such_request(id))?;
        let terms = db.request_policy(org_id, &request.key).await?.zip(caller.definition().holdable(&request.key));
        let (me, listed) = (caller.reference()?, caller.listed(request, &requester, terms.as_ref().map(|it| &it.0)));
        let is_party = caller.is(&requester)
            || listed.request.steps.iter().any(|step| step.by == me)
            || terms.as_ref().is_some_and(|(policy, what)| caller.require_approving(policy, what, &requester).is_ok());
        let mut details = RequestDetails { listed, description: String::new(), counting: Vec::new(), effects: None };
        let request = &details.listed.request;
        let Some((policy, what)) = terms.filter(|_| is_party && request.state == RequestState::Pending) else {
            db.discard().await;
            return if is_party { Ok(details) } else { Err(no_such_request(id)) };
        };
        let giving = decide::Giving::of(request, &policy, &what, &requester, self.now());
        details.counting = self.approvals_that_count(&mut db, caller, request, &giving).await?;
        let verdict = match details.listed.may_decide {
            true => Some(giving.require_of(&mut db, caller).await),
            false => None,
        };
        db.discard().await;
        if let Some(verdict) = verdict {
            let mut tally = Tally::new(caller, caller.definition());
            tally.add(&giving.change.before, &giving.change.after);
            details.effects = Some(verdict.and(Ok(tally.effects(self, Vec::new()).await?)));
        }
        Ok(RequestDetails { description: what.description().into(), ..details })
    }

    /// It is worked out once for each caller and revision.
    pub async fn inbox(&self, caller: &Caller) -> Result<Inbox> {
        let (org, now) = (caller.org(), self.now());
        if org.has_inbox && caller.0.known.inbox.get().is_none() {
            let (mut db, me) = (self.store.reader(), caller.insider().ok());
            let (policies, own) = (db.request_policies(&org.id).await?, caller.reference().ok());
            let mut waiting = self.to_decide(&mut db, caller, &policies, COUNTED).await?;
            waiting.retain(|listed| listed.request.steps.iter().all(|step| Some(&step.by) != own.as_ref()));
            let mut reviews = db.open_reviews(&org.id, now).await?;
            reviews.retain(|review| me.is_some_and(|me| review.has_reviewer(&me.id)));
            caller.0.known.inbox.get_or_init(|| Inbox {
                requests: waiting.iter().map(|listed| listed.request.lapses_at()).collect(),
                reviews: reviews.iter().map(|review| review.due_at).collect(),
                has_offers: me.is_some_and(|me| policies.iter().any(|policy| policy.admits_requester(me, now))),
            });
        }
        let mut inbox = caller.0.known.inbox.get().cloned().unwrap_or_default();
        [&mut inbox.requests, &mut inbox.reviews].into_iter().for_each(|ends| ends.retain(|&end| now < end));
        Ok(inbox)
    }
}

/// The answer is the same whether it does not exist or is not requestable, so that nobody learns which names do.
async fn requestable(db: &mut Db, caller: &Caller, of: HoldingOf<'_>) -> Result<(Holdable, RequestPolicy)> {
    let none = || {
        Error::NotFound(format!(
            "There is no {} named {} that can be requested.",
            of.target().kind,
            quoted(&of.target().id)
        ))
    };
    let what = of.resolve(caller).map_err(|_| none())?;
    let policy = db.request_policy(&caller.org().id, what.key()).await?.ok_or_else(none)?;
    Ok((what, policy))
}
