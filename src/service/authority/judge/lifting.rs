//! Lifting a Deny is giving.
//!
//! Rank over a role settles what the role itself allows. But its Denies also hold back its holders' temporary grants,
//! and whoever lifts one hands out what it held back.

use std::sync::Arc;

use foldhash::HashMap;
use jiff::Timestamp;

use crate::model::rank::ComparisonContext;
use crate::model::temporary::TemporaryQuery;
use crate::model::user::{User, UserQuery};
use crate::model::{Error, Result, Window};
use crate::policy::{Action, Filter, Grant, Policy};
use crate::service::authority::caller::Caller;
use crate::service::authority::edit::{Edit, Move, Redefinition};
use crate::service::authority::held_role::within_budget;
use crate::service::run_blocking;
use crate::store::Db;

/// The Denies over someone before an edit and after it.
struct Lift {
    before: Vec<Grant>,
    after: Vec<Grant>,
}

impl Lift {
    /// `None` if every Deny stays as it is written.
    fn between(before: &[Grant], after: &[Grant]) -> Option<Arc<Self>> {
        let denies = |grants: &[Grant]| -> Vec<Grant> {
            grants.iter().filter(|grant| grant.action == Action::Deny).cloned().collect()
        };
        let (before, after) = (denies(before), denies(after));
        before.iter().any(|deny| !after.contains(deny)).then(|| Arc::new(Self { before, after }))
    }
}

/// Someone from whom a Deny is lifted, and who has temporary grants.
struct Freed {
    user: User,
    lift: Arc<Lift>,
    temporary: Vec<Grant>,
}

impl Freed {
    fn require_cover(&self, caller: &Caller) -> Result<()> {
        let under = |denies: &[Grant]| Policy::new([&self.temporary, denies].concat());
        let (before, after) = (under(&self.lift.before), under(&self.lift.after));
        for held in caller.held_roles() {
            let search = |context: ComparisonContext| held.rank(context).find_uncovered_lift(&before, &after);
            let Some(example) = within_budget(caller.comparison_context(), search)? else { continue };
            let whose = if caller.sees_user(&self.user) { &self.user.email } else { "a user" };
            let message = format!(
                "This would free a temporary grant of {whose}: it would allow {}, and your role does not. \
                 Lifting a limit is giving. Revoke the grant first, or ask someone who holds it.",
                example.text
            );
            return Err(Error::NotOutranked { message, witness: Some(Box::new(example.witness)) });
        }
        Ok(())
    }
}

pub async fn require_cover_of_lifted(db: &mut Db, now: Timestamp, caller: &Caller, edit: &Edit<'_>) -> Result<()> {
    let freed = match edit {
        Edit::Definition(redefinition) => freed_by_redefinition(db, now, caller, redefinition).await?,
        Edit::Assignments(moves) => freed_by_moves(db, now, caller, moves).await?,
        Edit::Account { before, after: Some(after) } if after.active && !before.active => {
            // Being deactivated is a Deny of everything.
            let role = caller.definition().keyed(&before.role_key)?;
            let lift = Lift::between(&[Grant::new(Action::Deny, "*")], role.policy().grants());
            with_temporary_grants(db, now, caller, lift.map(|lift| (*before, lift)).into_iter().collect()).await?
        }
        _ => return Ok(()),
    };
    if freed.is_empty() {
        return Ok(());
    }
    run_blocking(|| freed.iter().try_for_each(|each| each.require_cover(caller)))
}

/// Every user whose move this rule refuses, by id, for a preview that marks each.
pub async fn refused_moves(
    db: &mut Db,
    now: Timestamp,
    caller: &Caller,
    moves: &[Move],
) -> Result<Vec<(String, Error)>> {
    let freed = freed_by_moves(db, now, caller, moves).await?;
    let refusal = |each: &Freed| Some((each.user.id.clone(), each.require_cover(caller).err()?));
    Ok(run_blocking(|| freed.iter().filter_map(refusal).collect()))
}

async fn freed_by_moves(db: &mut Db, now: Timestamp, caller: &Caller, moves: &[Move]) -> Result<Vec<Freed>> {
    let mut lifts: HashMap<(&str, &str), Option<Arc<Lift>>> = HashMap::default();
    let mut lifted = Vec::new();
    for (user, role) in moves {
        let present = caller.definition().keyed(&user.role_key)?;
        let between = || Lift::between(present.policy().grants(), role.policy().grants());
        let lift = lifts.entry((&user.role_key, &role.key)).or_insert_with(between);
        lifted.extend(lift.clone().map(|lift| (user, lift)));
    }
    with_temporary_grants(db, now, caller, lifted).await
}

async fn with_temporary_grants(
    db: &mut Db,
    now: Timestamp,
    caller: &Caller,
    lifted: Vec<(&User, Arc<Lift>)>,
) -> Result<Vec<Freed>> {
    if lifted.is_empty() {
        return Ok(Vec::new());
    }
    let mut grants = live_grants(db, now, caller, lifted.iter().map(|(user, _)| user.id.clone()).collect()).await?;
    let freed =
        |(user, lift): (&User, _)| Some(Freed { temporary: grants.remove(&user.id)?, user: user.clone(), lift });
    Ok(lifted.into_iter().filter_map(freed).collect())
}

/// It starts from the temporary grants, which are few, and not from the roles' holders, who may be everyone.
async fn freed_by_redefinition(
    db: &mut Db,
    now: Timestamp,
    caller: &Caller,
    edit: &Redefinition,
) -> Result<Vec<Freed>> {
    let changed = edit.roles.iter().filter_map(|change| change.after.as_ref());
    let with_heirs = changed.flat_map(|role| edit.after.heirs(role).chain([role]));
    let lifts: HashMap<&str, Arc<Lift>> = with_heirs
        .filter_map(|after| {
            let before = caller.definition().get(&after.key)?;
            Some((after.key.as_str(), Lift::between(before.policy().grants(), after.policy().grants())?))
        })
        .collect();
    let mut grants =
        if lifts.is_empty() { HashMap::default() } else { live_grants(db, now, caller, Vec::new()).await? };
    if grants.is_empty() {
        return Ok(Vec::new());
    }
    let query = UserQuery { ids: grants.keys().cloned().collect(), ..UserQuery::default() };
    let users = db.users(&caller.org().id, &query, &Filter::Always, Window::ALL).await?.items;
    let freed = |user: User| {
        Some(Freed { lift: lifts.get(user.role_key.as_str())?.clone(), temporary: grants.remove(&user.id)?, user })
    };
    Ok(users.into_iter().filter_map(freed).collect())
}

/// By user id. Without `user_ids`, everyone's.
async fn live_grants(
    db: &mut Db,
    now: Timestamp,
    caller: &Caller,
    user_ids: Vec<String>,
) -> Result<HashMap<String, Vec<Grant>>> {
    let query = TemporaryQuery { user_ids, is_expired: Some(false), ..TemporaryQuery::default() };
    let mut grants: HashMap<String, Vec<Grant>> = HashMap::default();
    for each in db.temporary_grants(&caller.org().id, &query, &Filter::Always, now, Window::ALL).await?.items {
        grants.entry(each.user.user_id).or_default().push(each.grant);
    }
    Ok(grants)
}
