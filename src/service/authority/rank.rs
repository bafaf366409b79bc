//! Whether a caller outranks a role, or a person.

use std::sync::{Arc, PoisonError};

use super::caller::Caller;
use super::held_access::within_budget;
use super::permission::ActionTarget;
use crate::model::holding::distinct_roles;
use crate::model::rank::{CallerRank, ComparisonContext, Rank};
use crate::model::role::Role;
use crate::model::user::User;
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::policy::Policy;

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

    /// For the organization's stored roles, which cannot change while this caller is in use.
    fn remembered(&self, key: &str, rank: impl FnOnce() -> Result<Rank>) -> Result<Rank> {
        let ranks = || self.0.known.ranks.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = ranks().get(key) {
            return known.clone();
        }
        let rank = rank();
        ranks().insert(key.into(), rank.clone());
        rank
    }

    pub fn rank_over(&self, role: &Arc<Role>) -> Result<Rank> {
        let is_stored = self.definition().get(&role.key).is_some_and(|stored| Arc::ptr_eq(stored, role));
        let rank = || self.rank_over_policy(role.policy());
        if is_stored { self.remembered(&role.key, rank) } else { rank() }
    }

    /// Over stored roles that the caller outranks one by one. Each is taken alone, so that no Deny lowers their holder.
    fn rank_over_all(&self, roles: &[Arc<Role>]) -> Result<Rank> {
        let mut keys: Vec<&str> = roles.iter().map(|role| role.key.as_str()).collect();
        keys.sort_unstable();
        self.remembered(&keys.concat(), || {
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
        let rank = self.rank_over(role)?;
        if rank == Rank::Outranks {
            return Ok(());
        }
        let may_know = self.sees_role(role) || (wrote && role.base().is_none_or(|base| self.sees_role(base)));
        let message = rank.refusal(&subject(), may_know).unwrap_or_default();
        let witness = match rank {
            Rank::FallsShort(example) if may_know => Some(Box::new(example.witness)),
            _ => None,
        };
        Err(Error::NotOutranked { message, witness })
    }

    pub fn require_rank_over_role(&self, role: &Arc<Role>) -> Result<()> {
        self.require_rank(role, || quoted(&role.name), false)
    }

    /// Over each of their roles, and over all together.
    pub fn require_rank_over_user(&self, user: &User) -> Result<()> {
        let subject = || format!("{}, the role that this user has now", quoted(&user.role_name));
        self.require_rank(self.definition().keyed(&user.role_key)?, subject, false)?;
        if !user.has_holdings() {
            return Ok(());
        }
        let roles = distinct_roles(&self.definition().held_by(user, self.now())?);
        for role in &roles[1..] {
            let subject = || match self.sees_role(role) {
                true => format!("{}, another role that this user holds", quoted(&role.name)),
                false => "another role that this user holds".into(),
            };
            self.require_rank(role, subject, false)?;
        }
        if roles.len() == 1 || self.rank_over_all(&roles)? == Rank::Outranks {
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
