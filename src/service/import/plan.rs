//! The edits that a file asks for, and the judge's word on each row.

use std::borrow::Cow;

use foldhash::HashMap;
use indexmap::IndexMap;
use jiff::Timestamp;

use super::lookup::KnownUsers;
use super::report::{ImportRow, RowOutcome};
use super::rows::{Person, resolve};
use crate::model::built_in::OWNER_ROLE;
use crate::model::user::User;
use crate::model::{Error, Result};
use crate::service::assignments::holdings::require_within_limits;
use crate::service::authority::edit::{AttributesChange, Edit, HoldingsChange, Invited, Move};
use crate::service::authority::judge::{Cleared, Passage, clear_as_a_whole, refused_users, require_an_owner_after};
use crate::service::users::taken::taken_names;
use crate::service::{Caller, run_blocking};
use crate::sheet::Reading;
use crate::store::Db;

/// The edits are made in this order, and each has its users as those before it leave them.
#[derive(Default)]
pub struct Plan {
    pub invited: Vec<Invited>,
    pub attributes: Vec<AttributesChange>,
    pub moves: Vec<Move>,
    pub holdings: Vec<HoldingsChange>,
    /// Set if nobody ends up breaking a guardrail.
    pub cleared: Option<Cleared>,
    /// Set if somebody does, and nothing else is wrong with the file.
    pub breach: Option<Error>,
}

impl Plan {
    pub fn edits(&self) -> [Edit<'_>; 4] {
        [
            Edit::Invitations(&self.invited),
            Edit::Attributes(&self.attributes),
            Edit::Assignments(&self.moves),
            Edit::Holdings(&self.holdings),
        ]
    }

    /// Each person who changes, before the first edit and after the last.
    fn passages(&self) -> Vec<Passage<'_>> {
        let invited = self.invited.iter().map(|each| Passage { before: None, after: Cow::Borrowed(&each.user) });
        let set = self.attributes.iter().map(|change| Passage::between(&change.before, &change.after));
        let moved = self.moves.iter().map(|(user, role)| Passage {
            before: Some(user),
            after: Cow::Owned(User { role_key: role.key.clone(), ..user.clone() }),
        });
        let listed = self.holdings.iter().map(|change| Passage::between(&change.before, &change.after));
        let mut by_id: IndexMap<String, Passage> = IndexMap::new();
        for passage in invited.chain(set).chain(moved).chain(listed) {
            let before = by_id.get(&passage.after.id).map_or(passage.before, |earlier| earlier.before);
            by_id.insert(passage.after.id.clone(), Passage { before, ..passage });
        }
        by_id.into_values().collect()
    }

    fn of(people: &[Person], rows: &[ImportRow]) -> Self {
        let mut plan = Self::default();
        for person in people {
            let user = || User::clone(&person.user);
            if let Some(invitation) = &person.invitation {
                plan.invited.push(Invited { user: user(), has_chosen_id: invitation.has_chosen_id, link: None });
            }
            if let Some(attributes) = person.stored_attributes.clone().filter(|_| person.invitation.is_none()) {
                plan.attributes.push(AttributesChange { before: User { attributes, ..user() }, after: user() });
            }
            plan.moves.extend(person.new_role.map(|role| (user(), role.clone())));
            let is_changed = person.rows.iter().any(|&row| rows[row].changes_lists());
            if let Some(lists) = person.lists.as_ref().filter(|_| is_changed) {
                let before = person.moved().into_owned();
                let (extra_roles, groups) = (lists.after.extra_roles.clone(), lists.after.groups.clone());
                plan.holdings.push(HoldingsChange { after: User { extra_roles, groups, ..before.clone() }, before });
            }
        }
        plan
    }
}

/// Each row's outcome, and the edits to make if none is an error.
pub async fn plan(db: &mut Db, now: Timestamp, caller: &Caller, reading: &Reading) -> Result<(Vec<ImportRow>, Plan)> {
    let users = KnownUsers::load(db, now, caller, reading).await?;
    let (mut rows, people) = run_blocking(|| resolve(caller, now, reading, &users))?;
    let mut plan = run_blocking(|| Plan::of(&people, &rows));

    let [invitations, attributes, assignments, holdings] = plan.edits();
    let not_invited = refused_users(db, now, caller, &invitations).await?;
    let not_set = refused_users(db, now, caller, &attributes).await?;
    let not_moved = refused_users(db, now, caller, &assignments).await?;
    let mut not_listed = refused_users(db, now, caller, &holdings).await?;
    for HoldingsChange { after, .. } in &plan.holdings {
        if let Err(error) = require_within_limits(caller, after, now) {
            not_listed.entry(after.id.clone()).or_insert(error);
        }
    }
    let newcomers: Vec<&User> = plan.invited.iter().map(|each| &each.user).collect();
    let mut clashes: HashMap<&str, Error> = HashMap::default();
    if !newcomers.is_empty() {
        for (position, error) in taken_names(db, caller, &newcomers).await? {
            clashes.entry(&newcomers[position].email).or_insert(error);
        }
    }
    let last_owner = match require_an_owner_after(db, caller, &assignments).await {
        Err(error @ Error::Conflict(_)) => Some(error),
        other => other.map(|()| None)?,
    };

    for person in &people {
        let (user, is_new) = (&person.user, person.invitation.is_some());
        let demotion = last_owner.as_ref().filter(|_| user.role_name == OWNER_ROLE);
        for &position in &person.rows {
            let row = &mut rows[position];
            let of_invitation = not_invited.get(&user.id).or(clashes.get(user.email.as_str())).filter(|_| is_new);
            let of_attributes = not_set.get(&user.id).filter(|_| !row.attributes.is_empty());
            let of_move = not_moved.get(&user.id).or(demotion).filter(|_| row.changes_role);
            let of_lists = not_listed.get(&user.id).filter(|_| row.changes_lists());
            if let Some(error) =
                of_invitation.filter(|_| row.outcome == RowOutcome::Change).or(of_attributes).or(of_move).or(of_lists)
            {
                row.refuse(in_a_row(error)?);
            }
        }
    }
    let passages = if caller.definition().guardrails().is_empty() { Vec::new() } else { plan.passages() };
    match clear_as_a_whole(db, now, caller, &passages).await? {
        Ok(cleared) => plan.cleared = Some(cleared),
        Err(offences) => {
            let is_sound = rows.iter().all(|row| row.outcome != RowOutcome::Error);
            let by_id: HashMap<&str, &Error> =
                offences.iter().map(|(at, error)| (&*passages[*at].after.id, error)).collect();
            for person in &people {
                let Some(error) = by_id.get(person.user.id.as_str()) else { continue };
                for &position in &person.rows {
                    if rows[position].outcome == RowOutcome::Change {
                        rows[position].refuse(in_a_row(error)?);
                    }
                }
            }
            plan.breach = offences.into_iter().next().map(|(_, error)| error).filter(|_| is_sound);
        }
    }
    Ok((rows, plan))
}

/// A fault of the server's is no row's error.
fn in_a_row(error: &Error) -> Result<String> {
    if error.hidden_cause().is_some() {
        return Err(error.clone());
    }
    Ok(error.fields().first().map_or_else(|| error.to_string(), |fault| fault.message.clone()))
}
