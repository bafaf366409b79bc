//! A role's rank and its number of holders, as the list and the role's own page show them.

use std::sync::Arc;

use crate::console::pages::prelude::*;
use crate::model::rank::Rank;
use crate::model::role::Role;
use crate::policy::Relation;

/// How a role ranks against the caller's.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum RelativeRank {
    Yours,
    /// One of the caller's roles, who has several.
    AmongYours,
    /// Below the caller's roles together, but not theirs to hand out.
    Colleague,
    Below,
    Equal,
    Above,
    Incomparable,
    TooComplex,
}

impl RelativeRank {
    pub fn of(caller: &Caller, role: &Arc<Role>) -> Self {
        let own = caller.me().map(|me| me.roles.as_slice()).unwrap_or_default();
        if own.iter().any(|held| held.role.key == role.key) {
            return if own.iter().all(|held| held.role.key == role.key) { Self::Yours } else { Self::AmongYours };
        }
        if caller.rank_over(role) == Ok(Rank::Colleague) {
            return Self::Colleague;
        }
        match caller.relation_to(role) {
            Ok(Relation::Greater) => Self::Below,
            Ok(Relation::Equal) => Self::Equal,
            Ok(Relation::Less) => Self::Above,
            Ok(Relation::Incomparable) => Self::Incomparable,
            Err(_) => Self::TooComplex,
        }
    }
}

#[component]
pub fn RankBadge(rank: RelativeRank) -> impl IntoView {
    let (kind, text) = match rank {
        RelativeRank::Yours => ("accent", "Your role"),
        RelativeRank::AmongYours => ("accent", "One of your roles"),
        RelativeRank::Colleague => ("", "A colleague's"),
        RelativeRank::Below => ("allow", "Below yours"),
        RelativeRank::Equal => ("", "Equal to yours"),
        RelativeRank::Above => ("", "Above yours"),
        RelativeRank::Incomparable => ("", "Has more in parts"),
        RelativeRank::TooComplex => ("", "Too complex to rank"),
    };
    view! { <Badge kind text /> }
}

pub fn holders_address(role_name: &str) -> Address {
    Address::from("/users").with("role", role_name)
}

#[component]
pub fn HoldersLink(role_name: String, count: usize) -> impl IntoView {
    let label = format!("{} with the role {role_name}", counted(count, "user"));
    view! {
        <a class="tally" href=holders_address(&role_name).href() aria-label=label>
            {number(count)}
        </a>
    }
}
