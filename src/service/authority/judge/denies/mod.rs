//! Lifting a Deny is giving, and no Deny goes upward.
//!
//! Rank over a role settles what the role itself allows. But its Denies also act on its holders' other roles and
//! temporary grants. Whoever lifts one hands out what it held back, and whoever imposes one acts on the person.

mod inquiry;
mod shift;
mod suspects;

use jiff::Timestamp;

use self::inquiry::{Inquiry, Transition};
use super::live_grants;
use crate::model::holding::{HeldRole, Holders};
use crate::model::user::{User, UserQuery};
use crate::model::{Error, Result};
use crate::policy::Filter;
use crate::service::authority::caller::Caller;
use crate::service::authority::edit::{AttributesChange, Edit, HoldingsChange, Redefinition};
use crate::service::run_blocking;
use crate::service::user_pages::{UserPages, among_all};
use crate::store::Db;

/// So many people are judged sooner than the roles are searched for suspects.
const FEW_PEOPLE: usize = 200;

pub async fn require_rights_over_denies(db: &mut Db, now: Timestamp, caller: &Caller, edit: &Edit<'_>) -> Result<()> {
    match edit {
        _ if caller.is_owner() => Ok(()),
        Edit::Definition(redefinition) => require_for_holders(db, now, caller, redefinition).await,
        Edit::Account { before, after: Some(after) } if after.active && !before.active => {
            let temporary = live_grants(db, now, caller, vec![before.id.clone()]).await?;
            Inquiry::new(caller, temporary).require_reactivation(before)
        }
        Edit::Assignments(_) | Edit::Holdings(_) | Edit::Attributes(_) => {
            refusals(db, now, caller, edit, 1).await?.pop().map_or(Ok(()), |(_, error)| Err(error))
        }
        // Listed, so that a new kind of edit must say whether it moves a Deny.
        Edit::Account { .. }
        | Edit::Renaming(_)
        | Edit::Invitations(_)
        | Edit::Email { .. }
        | Edit::TemporaryGrant(..)
        | Edit::Key(_)
        | Edit::ServiceKey(..)
        | Edit::PasswordLink(..)
        | Edit::Password { .. }
        | Edit::MailedLink(_)
        | Edit::SetUp(_)
        | Edit::SignIn(_)
        // The Denies of an eligible role were judged when it was given.
        | Edit::Governance(_)
        | Edit::Resources(_)
        | Edit::OrgName(_)
        | Edit::SubjectTypes(_)
        | Edit::Founding { .. } => Ok(()),
    }
}

/// Every user, by id, for whom these rules refuse a change of roles, groups or attributes: for a preview that marks each.
pub async fn refused_for_denies(
    db: &mut Db,
    now: Timestamp,
    caller: &Caller,
    edit: &Edit<'_>,
) -> Result<Vec<(String, Error)>> {
    if caller.is_owner() { Ok(Vec::new()) } else { refusals(db, now, caller, edit, usize::MAX).await }
}

async fn refusals(
    db: &mut Db,
    now: Timestamp,
    caller: &Caller,
    edit: &Edit<'_>,
    at_most: usize,
) -> Result<Vec<(String, Error)>> {
    let mut transitions = transitions(caller, edit, now)?;
    transitions.retain(Transition::moves_a_deny);
    if transitions.is_empty() {
        return Ok(Vec::new());
    }
    let ids = transitions.iter().map(|each| each.user.id.clone()).collect();
    let mut inquiry = Inquiry::new(caller, live_grants(db, now, caller, ids).await?);
    let refusal = |each: &Transition| Some((each.user.id.clone(), inquiry.require(each).err()?));
    Ok(run_blocking(|| transitions.iter().filter_map(refusal).take(at_most).collect()))
}

/// Each person stands with their own attribute values.
fn transitions<'a>(caller: &Caller, edit: &Edit<'a>, now: Timestamp) -> Result<Vec<Transition<'a>>> {
    let held_by = |user: &User| -> Result<Vec<HeldRole>> {
        let bound = |held: HeldRole| HeldRole { role: caller.bound(&held.role, &user.attributes), ..held };
        Ok(caller.definition().held_by(user, now)?.into_iter().map(bound).collect())
    };
    let between = |before: &'a User, after: &'a User| -> Result<Transition<'a>> {
        let attributes = Some(&after.attributes);
        Ok(Transition { user: before, before: held_by(before)?, after: held_by(after)?, attributes })
    };
    match *edit {
        Edit::Assignments(moves) => (moves.iter())
            .map(|(user, role)| {
                let mut transition = between(user, user)?;
                transition.after[0].role = caller.bound(role, &user.attributes);
                Ok(transition)
            })
            .collect(),
        Edit::Holdings(changes) => {
            changes.iter().map(|HoldingsChange { before, after }| between(before, after)).collect()
        }
        Edit::Attributes(changes) => {
            changes.iter().map(|AttributesChange { before, after }| between(before, after)).collect()
        }
        _ => Ok(Vec::new()),
    }
}

async fn require_for_holders(db: &mut Db, now: Timestamp, caller: &Caller, edit: &Redefinition) -> Result<()> {
    let shifts = run_blocking(|| suspects::shifts(caller, edit));
    if shifts.is_empty() {
        return Ok(());
    }
    let temporary = live_grants(db, now, caller, Vec::new()).await?;
    let mut searches = Vec::new();
    if !temporary.is_empty() {
        searches.push((UserQuery { ids: temporary.keys().cloned().collect(), ..UserQuery::default() }, Filter::Always));
    }
    for (shift, reached) in shifts.into_iter().filter(|_| caller.org_snapshot().has_holdings()) {
        let mut among: Vec<(usize, Holders)> = vec![(db.estimate(&reached).await?, reached)];
        if among[0].0 > FEW_PEOPLE {
            for holders in run_blocking(|| suspects::narrowed(caller, edit, &shift))? {
                among.push((db.estimate(&holders).await?, holders));
            }
        }
        searches.extend(among_all(among));
    }

    let mut inquiry = Inquiry::new(caller, temporary);
    for (query, filter) in searches {
        let mut pages = UserPages::of(&caller.org().id, query, filter, now);
        while let Some(users) = pages.next(db).await? {
            run_blocking(|| {
                users.iter().try_for_each(|user| {
                    let (before, after) =
                        (caller.definition().held_by(user, now)?, edit.after.still_held_by(user, now));
                    inquiry.require(&Transition { user, before, after, attributes: None })
                })
            })?;
        }
    }
    Ok(())
}
