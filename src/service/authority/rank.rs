//! Whether a caller outranks a role, or a person.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;

use super::caller::Caller;
use super::held_access::within_budget;
use super::permission::ActionTarget;
use crate::model::holding::distinct_roles;
use crate::model::rank::{CallerRank, ComparisonContext, Rank};
use crate::model::role::Role;
use crate::model::user::User;
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::policy::{Policy, UserAttributes};

/// So many ranks and bound roles are kept for one caller. An attribute may have another value for every user.
const REMEMBERED: usize = 2_000;

fn remember<T: Clone>(known: &Mutex<HashMap<String, T>>, key: &str, work_out: impl FnOnce() -> T) -> T {
    let known = || known.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(found) = known().get(key) {
        return found.clone();
    }
    let (found, mut known) = (work_out(), known());
    if known.len() >= REMEMBERED {
        known.clear();
    }
    known.insert(key.into(), found.clone());
    found
}

impl Caller {
    /// For the editor, which ranks a draft in the browser.
    pub fn rank(&self) -> CallerRank<'_> {
        self.0.held.rank(self.comparison_context())
    }

    fn rank_over_policy(&self, other: &Policy) -> Result<Rank> {
        for held in self.held() {
            match held.rank_over(self.comparison_context(), other)? {
                Rank::Outranks => {}
                short => return Ok(short),
            }
        }
        Ok(Rank::Outranks)
    }

    /// Only these are remembered: they cannot change while this caller is in use.
    fn is_stored(&self, role: &Arc<Role>) -> bool {
        self.definition().get(&role.key).is_some_and(|stored| Arc::ptr_eq(stored, role))
    }

    /// Whoever holds it, whatever their attributes.
    pub fn rank_over(&self, role: &Arc<Role>) -> Result<Rank> {
        // A change to a base is ranked for every heir, and compiling and searching each would add up.
        if self.held().all(|held| held.rank(self.comparison_context()).plainly_outranks(role.grants())) {
            return Ok(Rank::Outranks);
        }
        let rank = || self.rank_over_policy(role.policy());
        if self.is_stored(role) { remember(&self.0.known.ranks, &role.key, rank) } else { rank() }
    }

    /// In the hands of someone with these attributes.
    fn rank_over_held(&self, role: &Arc<Role>, attributes: &UserAttributes) -> Result<Rank> {
        let rank = || self.rank_over_policy(self.bound(role, attributes).policy());
        if self.is_stored(role) { remember(&self.0.known.ranks, &role.key_for(attributes), rank) } else { rank() }
    }

    /// The role as it is for someone with these attributes.
    pub(in crate::service) fn bound(&self, role: &Arc<Role>, attributes: &UserAttributes) -> Arc<Role> {
        let bind = || Arc::new(role.bound(attributes));
        match role.policy().user_attributes() {
            [] => role.clone(),
            _ if self.is_stored(role) => remember(&self.0.known.bound_roles, &role.key_for(attributes), bind),
            _ => bind(),
        }
    }

    /// Over stored roles that the caller outranks one by one. Each is taken alone, so that no Deny lowers their holder.
    fn rank_over_all(&self, roles: &[Arc<Role>], attributes: &UserAttributes) -> Result<Rank> {
        let mut keys: Vec<String> = roles.iter().map(|role| role.key_for(attributes)).collect();
        keys.sort_unstable();
        remember(&self.0.known.ranks, &keys.concat(), || {
            let roles: Vec<Arc<Role>> = roles.iter().map(|role| self.bound(role, attributes)).collect();
            let policies: Vec<&Policy> = roles.iter().map(|role| role.policy().as_ref()).collect();
            for held in self.held().filter(|held| !held.roles.is_owner()) {
                let exceeds = |context: ComparisonContext| {
                    let own = held.rank(context);
                    Ok(own.context.comparer().exceeds_all(own.role, &policies)?)
                };
                if !within_budget(self.comparison_context(), exceeds)? {
                    return Ok(Rank::Equal);
                }
            }
            Ok(Rank::Outranks)
        })
    }

    /// `subject` names the role in the refusal. The witness is for a caller who may see the role or `wrote` it.
    pub(in crate::service) fn require_rank(
        &self,
        role: &Arc<Role>,
        subject: impl FnOnce() -> String,
        wrote: bool,
    ) -> Result<()> {
        let may_know = || self.sees_role(role) || (wrote && role.base().is_none_or(|base| self.sees_role(base)));
        require_outranking(self.rank_over(role)?, subject, may_know)
    }

    /// The same for the role as it is, or would be, in this user's hands.
    pub(in crate::service) fn require_rank_for(
        &self,
        user: &User,
        role: &Arc<Role>,
        subject: impl FnOnce() -> String,
    ) -> Result<()> {
        let shows_no_attribute = role.policy().user_attributes().is_empty();
        let may_know = || self.sees_role(role) && (shows_no_attribute || self.sees_user(user));
        require_outranking(self.rank_over_held(role, &user.attributes)?, subject, may_know)
    }

    pub fn require_rank_over_role(&self, role: &Arc<Role>) -> Result<()> {
        self.require_rank(role, || quoted(&role.name), false)
    }

    pub(in crate::service) fn require_rank_to_give(&self, user: &User, role: &Arc<Role>) -> Result<()> {
        self.require_rank_for(user, role, || quoted(&role.name))
    }

    /// For offering a role before its holder is known: it takes them to have the caller's own attributes.
    pub fn require_rank_among_own_people(&self, role: &Arc<Role>) -> Result<()> {
        let rank = self.rank_over_held(role, &self.0.held.holder.attributes)?;
        require_outranking(rank, || quoted(&role.name), || self.sees_role(role))
    }

    /// Over each of their roles, and over all together.
    pub fn require_rank_over_user(&self, user: &User) -> Result<()> {
        let subject = || format!("{}, the role that this user has now", quoted(&user.role_name));
        self.require_rank_for(user, self.definition().keyed(&user.role_key)?, subject)?;
        if !user.has_holdings() {
            return Ok(());
        }
        let roles = distinct_roles(&self.definition().held_by(user, self.now())?);
        for role in &roles[1..] {
            let subject = || match self.sees_role(role) {
                true => format!("{}, another role that this user holds", quoted(&role.name)),
                false => "another role that this user holds".into(),
            };
            self.require_rank_for(user, role, subject)?;
        }
        if roles.len() == 1 || self.rank_over_all(&roles, &user.attributes)? == Rank::Outranks {
            return Ok(());
        }
        let message = "You do not outrank this user: their roles together give all the access that yours do.";
        Err(Error::NotOutranked { message: message.into(), witness: None })
    }

    pub(in crate::service) fn require_on_user(&self, permission: &str, user: &User) -> Result<()> {
        self.require(permission, ActionTarget::user(user))?;
        self.require_rank_over_user(user)
    }

    pub(in crate::service) fn require_on_role(&self, permission: &str, role: &Arc<Role>) -> Result<()> {
        self.require(permission, ActionTarget::role(&role.name))?;
        self.require_rank_over_role(role)
    }
}

/// The witness is only for a caller who `may_know` what it tells.
fn require_outranking(rank: Rank, subject: impl FnOnce() -> String, may_know: impl FnOnce() -> bool) -> Result<()> {
    if rank == Rank::Outranks {
        return Ok(());
    }
    let may_know = may_know();
    let message = rank.refusal(&subject(), may_know).unwrap_or_default();
    let witness = match rank {
        Rank::FallsShort(example) if may_know => Some(Box::new(example.witness)),
        _ => None,
    };
    Err(Error::NotOutranked { message, witness })
}
