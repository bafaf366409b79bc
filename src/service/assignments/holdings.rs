//! Giving and taking extra roles and memberships.

use std::sync::Arc;

use foldhash::HashMap;
use indexmap::IndexSet;
use jiff::{SignedDuration, Timestamp};

use super::effects::{Effects, Tally};
use super::fingerprint;
use crate::model::audit::{Event, Target, kind};
use crate::model::built_in::{ASSIGN_ROLE, MODIFY_MEMBERS};
use crate::model::clock::{after, days};
use crate::model::duration::span;
use crate::model::holding::{Holdable, Holding, distinct_roles};
use crate::model::limits::{EXTRA_ROLES_PER_USER, GROUPS_PER_USER, USERS_PER_ASSIGNMENT};
use crate::model::role::Role;
use crate::model::user::{User, UserQuery};
use crate::model::words::{number, quoted};
use crate::model::{Error, Result, Window};
use crate::policy::Filter;
use crate::service::authority::edit::{HoldingStep, HoldingsChange};
use crate::service::authority::judge::Passage;
use crate::service::authority::{Authority, Edit, judge};
use crate::service::change::Change;
use crate::service::change::revival::without_revived;
use crate::service::not_found::no_such_user;
use crate::service::{Caller, Service, run_blocking};
use crate::store::Db;

pub(in crate::service) const LONGEST: SignedDuration = days(3_660);

/// An extra role or a membership, for some users, all or none.
#[derive(Clone, Copy, Debug)]
pub struct HoldingRequest<'a> {
    pub of: HoldingOf<'a>,
    pub user_ids: &'a [String],
    pub action: HoldingAction,
}

/// By name.
#[derive(Clone, Copy, Debug)]
pub enum HoldingOf<'a> {
    Role(&'a str),
    Group(&'a str),
}

impl HoldingOf<'_> {
    pub(in crate::service) fn resolve(self, caller: &Caller) -> Result<Holdable> {
        Ok(match self {
            Self::Role(name) => Holdable::Role(caller.definition().named(name)?.clone()),
            Self::Group(name) => Holdable::Group(caller.definition().group_named(name)?.clone()),
        })
    }

    pub(in crate::service) fn target(self) -> Target {
        match self {
            Self::Role(name) => Target::role(name),
            Self::Group(name) => Target::group(name),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum HoldingAction {
    /// From now, for so long or without an end. For someone who has it, that is the new end.
    Give(Option<SignedDuration>),
    /// The same for an extra role that counts only while its holder has it on.
    MakeEligible {
        lasts: Option<SignedDuration>,
        max_duration: SignedDuration,
    },
    Take,
}

#[derive(Clone, Copy, Debug)]
pub struct HoldingOutcome {
    /// Without those for whom it was already so.
    pub changed: usize,
    pub expires_at: Option<Timestamp>,
}

/// What a [`HoldingRequest`] would do.
#[derive(Clone, Debug)]
pub struct HoldingPreview {
    /// Without those for whom it is already so.
    pub changing: Vec<User>,
    pub expires_at: Option<Timestamp>,
    pub effects: Effects,
    /// Tells whether the users and the group are still as they were.
    pub fingerprint: String,
}

impl HoldingRequest<'_> {
    fn fingerprint(&self, caller: &Caller, changes: &[HoldingsChange]) -> String {
        let revision = match self.of {
            HoldingOf::Role(name) => caller.definition().find(name).map(|role| role.revision),
            HoldingOf::Group(name) => caller.definition().find_group(name).map(|group| group.revision),
        };
        format!("{}.{}", revision.unwrap_or_default(), fingerprint(changes.iter().map(|change| &change.before)))
    }

    fn expires_at(&self, now: Timestamp) -> Result<Option<Timestamp>> {
        if let HoldingAction::MakeEligible { max_duration, .. } = self.action {
            check_max_duration(max_duration).map_err(|cause| Error::invalid("max_duration", cause))?;
        }
        let (HoldingAction::Give(lasts) | HoldingAction::MakeEligible { lasts, .. }) = self.action else {
            return Ok(None);
        };
        match lasts {
            Some(duration) if !duration.is_positive() || duration > LONGEST => Err(Error::invalid(
                "duration",
                "It lasts more than no time, and at most ten years. For no end, leave it out.",
            )),
            _ => Ok(lasts.map(|duration| after(now, duration))),
        }
    }

    /// What an entry for a refusal is filed under.
    fn attempt(&self) -> (&'static str, Target) {
        let is_given = !matches!(self.action, HoldingAction::Take);
        let kind = match self.of {
            HoldingOf::Role(_) => {
                if is_given {
                    kind::GIVE_ROLE
                } else {
                    kind::TAKE_ROLE
                }
            }
            HoldingOf::Group(_) => {
                if is_given {
                    kind::ADD_MEMBER
                } else {
                    kind::REMOVE_MEMBER
                }
            }
        };
        (kind, if let [only] = self.user_ids { Target::user_id(only) } else { self.of.target() })
    }

    /// Asking for what is already so takes the same rights as changing it, and is then left out.
    async fn changes(&self, db: &mut Db, caller: &Caller, now: Timestamp) -> Result<Vec<HoldingsChange>> {
        let expires_at = self.expires_at(now)?;
        let is_own = matches!(self.user_ids, [only] if caller.me().is_ok_and(|me| me.user.id == *only));
        if !is_own {
            caller.require_at_all(if matches!(self.of, HoldingOf::Role(_)) { ASSIGN_ROLE } else { MODIFY_MEMBERS })?;
        }
        let what = self.of.resolve(caller)?;
        let mut changes = Vec::new();
        for before in listed_users(db, caller, self.user_ids).await? {
            let mut after = before.clone();
            match (self.action, before.holding(&what, now)) {
                (HoldingAction::MakeEligible { .. }, _) if what.is_group() => {
                    return Err(Error::invalid("eligible", "A membership cannot be eligible, but a group's role can."));
                }
                (HoldingAction::MakeEligible { max_duration, .. }, _) => {
                    after.make_eligible(what.key(), expires_at, max_duration);
                }
                (HoldingAction::Give(_), _) => after.give(&what, expires_at),
                (HoldingAction::Take, Some(_)) => after.take(&what),
                (HoldingAction::Take, None) => return caller.require_taking(&before, &what).and(Err(not_held(&what))),
            }
            if after.holding(&what, now) == before.holding(&what, now) {
                caller.require_giving(&before, &what)?;
                continue;
            }
            changes.push(HoldingsChange { before, after });
        }
        Ok(changes)
    }
}

/// For how long an eligible role can be turned on at a time.
pub(in crate::service) fn check_max_duration(duration: SignedDuration) -> Result<(), String> {
    match (SignedDuration::from_mins(1)..=days(30)).contains(&duration) {
        true => Ok(()),
        false => Err("An eligible role stays on for at least a minute, and at most 30 days.".into()),
    }
}

fn not_held(what: &Holdable) -> Error {
    let name = quoted(what.name());
    Error::NotFound(match what {
        Holdable::Role(_) => format!(
            "{name} is not an extra role of this user. A primary role is replaced by assigning another, and a group's \
             role goes with the membership."
        ),
        Holdable::Group(_) => format!("This user is not a member of {name}."),
    })
}

async fn listed_users(db: &mut Db, caller: &Caller, ids: &[String]) -> Result<Vec<User>> {
    if !(1..=USERS_PER_ASSIGNMENT).contains(&ids.len()) {
        return Err(Error::invalid("user_ids", format!("Name from 1 to {} users.", number(USERS_PER_ASSIGNMENT))));
    }
    if let Some(id) = ids.iter().find(|id| id.contains('\0')) {
        return Err(no_such_user(id));
    }
    let query = UserQuery { ids: ids.to_vec(), ..UserQuery::default() };
    let found = db.users(&caller.org().id, &query, &Filter::Always, caller.now(), Window::ALL).await?.items;
    let mut by_id: HashMap<String, User> = found.into_iter().map(|user| (user.id.clone(), user)).collect();
    IndexSet::<&String>::from_iter(ids).into_iter().map(|id| by_id.remove(id).ok_or_else(|| no_such_user(id))).collect()
}

impl Caller {
    /// Every role of the user, the primary one first.
    pub fn roles_held_by(&self, user: &User) -> Vec<Arc<Role>> {
        distinct_roles(&self.definition().still_held_by(user, self.now()))
    }

    /// The eligible ones that decide nothing now: they are off, and not held in another way.
    pub fn roles_turned_off(&self, user: &User) -> Vec<Arc<Role>> {
        let held = self.definition().still_held_by(user, self.now());
        let is_on = |key: &str| held.iter().any(|each| each.is_in_effect() && each.role.key == key);
        distinct_roles(held.iter().filter(|each| !each.is_in_effect() && !is_on(&each.role.key)))
    }

    /// Whether anyone in the organization can hold more than their primary role.
    pub fn org_has_holdings(&self) -> bool {
        self.org_snapshot().has_holdings()
    }
}

impl Service {
    pub async fn change_holding(&self, caller: &Caller, request: HoldingRequest<'_>) -> Result<HoldingOutcome> {
        self.change_holding_as_shown(caller, request, None).await
    }

    /// `if_shown` is the fingerprint of the preview that the caller saw.
    pub async fn change_holding_as_shown(
        &self,
        caller: &Caller,
        request: HoldingRequest<'_>,
        if_shown: Option<&str>,
    ) -> Result<HoldingOutcome> {
        let (kind, target) = request.attempt();
        let mut change = self.begin(caller, kind, target).await?;
        let (caller, now) = (change.caller.clone(), change.audited.now);
        let result = async {
            let changes = request.changes(change.db(), &caller, now).await?;
            if if_shown.is_some_and(|shown| shown != request.fingerprint(&caller, &changes)) {
                let message = "Someone changed a user, the role or the group after the preview. Nothing was changed.";
                return Err(Error::Stale(message.into()));
            }
            apply(&mut change, &changes, &|_| {}).await?;
            Ok(HoldingOutcome { changed: changes.len(), expires_at: request.expires_at(now)? })
        }
        .await;
        if let (true, [only]) = (result.as_ref().is_err_and(Error::is_refusal), request.user_ids)
            && !only.contains('\0')
        {
            // So that the refusal's entry names them, if they exist, and not only their id.
            _ = change.user(only).await;
        }
        change.finish(result).await
    }

    /// Fails as the change would.
    pub async fn preview_holding(&self, caller: &Caller, request: HoldingRequest<'_>) -> Result<HoldingPreview> {
        caller.require_reach()?;
        let (mut db, now) = (self.store.reader(), self.now());
        let changes = request.changes(&mut db, caller, now).await?;
        judge(&mut db, now, Authority::Role(caller), Edit::Holdings(&changes)).await?;
        changes.iter().try_for_each(|each| require_within_limits(caller, &each.after, now))?;

        let mut tally = Tally::new(caller, caller.definition());
        run_blocking(|| changes.iter().for_each(|change| tally.add(&change.before, &change.after)));
        let changed = |creator: &mut User| {
            if let Some(change) = changes.iter().find(|change| change.before.id == creator.id) {
                *creator = change.after.clone();
            }
        };
        let effects = tally.effects(self, self.keys_stopped(caller, caller.org_snapshot(), &changed).await?).await?;
        let (fingerprint, expires_at) = (request.fingerprint(caller, &changes), request.expires_at(now)?);
        let changing = changes.into_iter().map(|change| change.before).collect();
        Ok(HoldingPreview { changing, expires_at, effects, fingerprint })
    }
}

pub(in crate::service) fn require_within_limits(caller: &Caller, user: &User, now: Timestamp) -> Result<()> {
    let live = |holdings: &[Holding]| holdings.iter().filter(|holding| holding.is_live(now)).count();
    let limit = match () {
        () if live(&user.extra_roles) > EXTRA_ROLES_PER_USER => {
            format!("have at most {EXTRA_ROLES_PER_USER} extra roles")
        }
        () if live(&user.groups) > GROUPS_PER_USER => format!("be in at most {GROUPS_PER_USER} groups"),
        () => return Ok(()),
    };
    let who = if caller.sees_user(user) { user.label() } else { "one of these" };
    Err(Error::BadRequest(format!("A user can {limit}, and this would be more for {who}.")))
}

/// Judges and writes. No user occurs twice. `progress` hears how many users are done.
pub(in crate::service) async fn apply(
    change: &mut Change,
    changes: &[HoldingsChange],
    progress: &(dyn Fn(usize) + Sync),
) -> Result<()> {
    let passages = Vec::from_iter(changes.iter().map(|change| Passage::between(&change.before, &change.after)));
    let within_guardrails = change.without_offences(&passages).await?.map(|users| {
        let all =
            changes.iter().zip(users).map(|(wanted, after)| HoldingsChange { before: wanted.before.clone(), after });
        Vec::from_iter(all.filter(|change| change.before != change.after))
    });
    let changes = within_guardrails.as_deref().unwrap_or(changes);
    let (caller, now) = (change.caller.clone(), change.audited.now);
    let cleaned = without_revived(caller.definition(), changes, now);
    let changes = cleaned.as_deref().unwrap_or(changes);
    let events = |row: usize| {
        require_within_limits(&caller, &changes[row].after, now)?;
        Ok(changes[row].steps(caller.definition(), now)?.iter().map(|step| event(&changes[row].before, step)).collect())
    };
    change.make_in_strides(Edit::Holdings(changes), events, progress).await
}

fn event(user: &User, HoldingStep { what, before, after }: &HoldingStep) -> Event {
    let (who, name) = (user.label(), quoted(what.name()));
    let (kind, summary) = match (what, before, after) {
        (Holdable::Role(_), _, None) => (kind::TAKE_ROLE, format!("Took the extra role {name} from {who}.")),
        (Holdable::Role(_), _, Some(Holding { max_duration: Some(_), .. })) => {
            (kind::GIVE_ROLE, format!("Made {who} eligible for the role {name}."))
        }
        (Holdable::Role(_), None | Some(Holding { max_duration: Some(_), .. }), _) => {
            (kind::GIVE_ROLE, format!("Gave {who} the extra role {name}."))
        }
        (Holdable::Role(_), ..) => (kind::GIVE_ROLE, format!("Changed when the extra role {name} of {who} ends.")),
        (Holdable::Group(_), _, None) => (kind::REMOVE_MEMBER, format!("Removed {who} from the group {name}.")),
        (Holdable::Group(_), None, _) => (kind::ADD_MEMBER, format!("Added {who} to the group {name}.")),
        (Holdable::Group(_), ..) => (kind::ADD_MEMBER, format!("Changed when {who} leaves the group {name}.")),
    };
    let in_words = |holding: &Option<Holding>| {
        let Some(Holding { expires_at, max_duration, .. }) = holding else { return String::new() };
        let eligible = max_duration.map(|most| format!(", eligible for {} at a time", span(most)));
        let until = expires_at.map(|end| format!(", until {end:.0}"));
        [Some(what.name().to_owned()), eligible, until].into_iter().flatten().collect()
    };
    Event::new(kind, Target::user(user), summary).between(in_words(before), in_words(after))
}
