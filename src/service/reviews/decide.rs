//! A review's items: what stands beside each, and keeping or removing them.

use foldhash::HashMap;
use indexmap::IndexMap;

use super::seen;
use crate::model::audit::{Event, Target, kind};
use crate::model::built_in::GET_USAGE;
use crate::model::holding::Holdable;
use crate::model::limits::DECISIONS_AT_ONCE;
use crate::model::paging::{Continued, PageRequest, SortValue};
use crate::model::review::{Evidence, Review, ReviewDecision, ReviewItem, ReviewOutcome};
use crate::model::user::User;
use crate::model::words::{number, quoted};
use crate::model::{Error, Page, Result, Window, names};
use crate::service::assignments::{self, holdings};
use crate::service::authority::edit::{Edit, Governance, HoldingsChange, Move};
use crate::service::change::Change;
use crate::service::{ActionTarget, Caller, Service};
use crate::store::{Db, ItemQuery};

#[derive(Clone, Debug, Default)]
pub struct NewDecisions {
    pub numbers: Vec<i64>,
    /// Otherwise they are kept.
    pub are_removed: bool,
    pub comment: String,
}

#[derive(Clone, Debug)]
pub struct ReviewedItem {
    pub item: ReviewItem,
    /// As it was for the decision, and without one as it is now.
    pub evidence: Evidence,
    pub is_still_held: bool,
    pub may_decide: bool,
}

/// What the item is of, if the user still holds it in that way.
fn still_held(item: &ReviewItem, user: &User, caller: &Caller) -> Option<Holdable> {
    let is_held = |what: &Holdable| match item.via.as_str() {
        "primary" => user.role_key == item.key,
        _ => user.holding(what, caller.now()).is_some(),
    };
    caller.definition().holdable(&item.key).filter(is_held)
}

impl Service {
    /// Of the users whom the caller may see, by email.
    pub async fn review_items(
        &self,
        caller: &Caller,
        id: &str,
        is_undecided: bool,
        request: PageRequest,
    ) -> Result<Continued<ReviewedItem>> {
        let (org_id, now, mut db) = (&caller.org().id, self.now(), self.store.reader());
        let (review, start) =
            (seen(&mut db, caller, id).await?, self.resume(caller, &format!("review {id}"), request).await?);
        let after = if let Some([SortValue::Integer(last)]) = start.after.as_deref() { *last } else { 0 };
        let query = ItemQuery { is_undecided, after, ..ItemQuery::default() };
        let page = db.review_items((org_id, id), &query, (&caller.visible_users(), now), start.window).await?;
        let (users, evidence) = self.evidence(&mut db, caller, &page.items).await?;
        let reviewed = |(item, present): (ReviewItem, Evidence)| ReviewedItem {
            evidence: item.decision.as_ref().map_or(present, |decision| caller.shown_evidence(&decision.evidence)),
            is_still_held: users.get(&item.user_id).is_some_and(|user| still_held(&item, user, caller).is_some()),
            may_decide: review.is_open(now) && is_open(&item) && caller.require_reviewing(&review, &item).is_ok(),
            item,
        };
        let page =
            Page { items: page.items.into_iter().zip(evidence).map(reviewed).collect(), has_more: page.has_more };
        self.continued(start, page, |reviewed| vec![SortValue::Integer(reviewed.item.number)]).await
    }

    /// The items' users by id, and what is known now about each item.
    async fn evidence(
        &self,
        db: &mut Db,
        caller: &Caller,
        items: &[ReviewItem],
    ) -> Result<(HashMap<String, User>, Vec<Evidence>)> {
        let users = db
            .users_by_id(&caller.org().id, items.iter().map(|item| item.user_id.clone()).collect(), self.now())
            .await?;
        let broken = self.guardrails_broken_by(db, caller, &users).await?;
        let uses = match caller.require_usage() {
            Ok(()) => Some(self.last_uses(db, caller, &users).await?),
            Err(_) => None,
        };
        let places: HashMap<&str, usize> =
            users.iter().enumerate().map(|(place, user)| (user.id.as_str(), place)).collect();
        let evidence = |item: &ReviewItem| {
            let Some(&place) = places.get(item.user_id.as_str()) else { return Evidence::default() };
            let what = caller.definition().holdable(&item.key);
            let roles = what.as_ref().map(|what| caller.definition().roles_in(what)).unwrap_or_default();
            let last_used_at = uses
                .as_ref()
                .and_then(|uses| roles.iter().filter_map(|role| uses[place].get(&role.key)).max())
                .copied();
            let is_all_recorded =
                !roles.is_empty() && roles.iter().all(|role| caller.definition().records_all_use_of(role));
            let is_use_known = last_used_at.is_some() || (uses.is_some() && is_all_recorded);
            Evidence { is_use_known, last_used_at, guardrails: broken[place].clone() }
        };
        let evidence = items.iter().map(evidence).collect();
        Ok((users.into_iter().map(|user| (user.id.clone(), user)).collect(), evidence))
    }

    /// All or none. What was kept can still be removed while the review is open.
    pub async fn decide_review(&self, caller: &Caller, id: &str, new: &NewDecisions) -> Result<()> {
        let comment = names::description(&new.comment).map_err(|cause| Error::invalid("comment", cause))?;
        if !(1..=DECISIONS_AT_ONCE).contains(&new.numbers.len()) {
            return Err(Error::invalid("items", format!("Choose from 1 to {} holdings.", number(DECISIONS_AT_ONCE))));
        }
        let mut change = self.begin(caller, kind::DECIDE_REVIEW, Target::new("review", id, id)).await?;
        let (caller, now) = (change.caller.clone(), change.audited.now);
        let result = async {
            let (review, me) = (seen(change.db(), &caller, id).await?, &caller.me()?.user);
            let mut items = open_items(change.db(), &caller, &review, &new.numbers).await?;
            let (users, evidence) = self.evidence(change.db(), &caller, &items).await?;
            let mut removed = Vec::new();
            for (item, evidence) in items.iter_mut().zip(evidence) {
                let held = users.get(&item.user_id).and_then(|user| Some((user, still_held(item, user, &caller)?)));
                let outcome = match (held, new.are_removed) {
                    (None, _) => ReviewOutcome::Gone,
                    (Some(_), false) => ReviewOutcome::Kept,
                    (Some((user, what)), true) => {
                        removed.push((user, what, item.via == "primary"));
                        ReviewOutcome::Removed
                    }
                };
                let (by, label, comment) = (me.reference(), me.label().into(), comment.clone());
                item.decision = Some(ReviewDecision { outcome, by, label, at: now, comment, evidence });
            }
            change.make(Edit::Governance(Governance::Decisions(&review, &items))).await?;
            items.iter().filter_map(|item| event(&review, item)).for_each(|event| change.record(event));
            remove(&mut change, &review, removed).await
        }
        .await;
        change.finish(result).await
    }
}

impl Caller {
    /// Without what the caller may not read of usage.
    pub(super) fn shown_evidence(&self, evidence: &Evidence) -> Evidence {
        match self.may(GET_USAGE, ActionTarget::ORG) {
            true => evidence.clone(),
            false => Evidence { guardrails: evidence.guardrails.clone(), ..Evidence::default() },
        }
    }
}

fn is_open(item: &ReviewItem) -> bool {
    item.decision.as_ref().is_none_or(|decision| decision.outcome == ReviewOutcome::Kept)
}

async fn open_items(db: &mut Db, caller: &Caller, review: &Review, numbers: &[i64]) -> Result<Vec<ReviewItem>> {
    if !review.is_open(caller.now()) {
        return Err(Error::Conflict("This review is closed, so nothing in it can be decided.".into()));
    }
    let (query, visible) = (ItemQuery { numbers: numbers.into(), ..ItemQuery::default() }, caller.visible_users());
    let items =
        db.review_items((&caller.org().id, &review.id), &query, (&visible, caller.now()), Window::ALL).await?.items;
    if let Some(unknown) =
        numbers.iter().find(|number| items.binary_search_by_key(*number, |item| item.number).is_err())
    {
        return Err(Error::invalid("items", format!("This review has no item {unknown} that you may see.")));
    }
    match items.iter().find(|item| !is_open(item)) {
        Some(item) => Err(Error::Conflict(format!(
            "{} no longer holds {}. Nothing was changed.",
            item.user_label,
            quoted(&item.name)
        ))),
        None => Ok(items),
    }
}

/// As the reviewer's own change. Each comes with whether it is a primary role, which is replaced.
async fn remove(change: &mut Change, review: &Review, removed: Vec<(&User, Holdable, bool)>) -> Result<()> {
    let (caller, mut moves, mut changes) =
        (change.caller.clone(), Vec::<Move>::new(), IndexMap::<&str, HoldingsChange>::new());
    for (user, what, _) in removed.iter().filter(|(.., is_primary)| !is_primary) {
        changes
            .entry(&user.id)
            .or_insert_with(|| HoldingsChange { before: User::clone(user), after: User::clone(user) })
            .after
            .take(what);
    }
    for (user, what, _) in removed.iter().filter(|(.., is_primary)| *is_primary) {
        let replacement = caller.definition().get(&review.replacement_key).filter(|role| role.key != what.key());
        let replacement = replacement.ok_or_else(|| {
            Error::Conflict(format!(
                "Everyone has a primary role, and this review has no other to put in the place of {}. Give {} another \
                 one on their page, or deactivate them.",
                quoted(what.name()),
                user.label()
            ))
        })?;
        moves.push((changes.get(user.id.as_str()).map_or(*user, |taken| &taken.after).clone(), replacement.clone()));
    }
    if !changes.is_empty() {
        holdings::apply(change, &Vec::from_iter(changes.into_values()), &|_| {}).await?;
    }
    if !moves.is_empty() {
        assignments::apply(change, moves, &|_| {}).await?;
    }
    Ok(())
}

fn event(review: &Review, item: &ReviewItem) -> Option<Event> {
    let ReviewDecision { outcome, comment, .. } = item.decision.as_ref()?;
    let (name, who) = (quoted(&item.name), &item.user_label);
    let finding = match outcome {
        ReviewOutcome::Kept => format!("kept {name} for {who}"),
        ReviewOutcome::Removed => format!("removed {name} from {who}"),
        ReviewOutcome::Gone => format!("found that {who} no longer holds {name}"),
    };
    let summary = format!("In the review {}, {finding}. {comment}", quoted(&review.name));
    let event = Event::new(kind::DECIDE_REVIEW, Target::new("user", &item.user_id, who), summary.trim_end());
    Some(event.between("", format!("Item {} of {}: {}", item.number, review.id, outcome.name())))
}
