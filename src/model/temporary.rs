//! One Allow for one user, until a set time.

use indexmap::IndexMap;
use jiff::Timestamp;

use super::paging::{Position, SortValue};
use super::user::UserRef;
use crate::policy::Grant;

pub type Tags = IndexMap<String, Option<String>>;

#[derive(Clone, Debug)]
pub struct TemporaryGrant {
    pub id: String,
    pub user: UserRef,
    pub grant: Grant,
    pub justification: String,
    pub tags: Tags,
    pub creator: UserRef,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
}

/// Which temporary grants to list. Empty parts do not narrow it.
#[derive(Clone, Debug, Default)]
pub struct TemporaryQuery {
    pub ids: Vec<String>,
    pub user_ids: Vec<String>,
    pub creator_ids: Vec<String>,
    pub permission_name: Option<String>,
    pub is_expired: Option<bool>,
    /// All must match.
    pub tags: Vec<(String, TagMatch)>,
    /// Each with whether it descends. Ties go by creation.
    pub sort: Vec<(TemporaryOrder, bool)>,
    pub after: Option<Position>,
}

impl TemporaryQuery {
    pub fn position_of(&self, each: &TemporaryGrant) -> Position {
        let time = |time: Timestamp| SortValue::Integer(time.as_microsecond());
        let value = |&(order, _): &(TemporaryOrder, bool)| match order {
            TemporaryOrder::UserId => SortValue::Text(each.user.user_id.clone()),
            TemporaryOrder::ExpiresAt => time(each.expires_at),
            TemporaryOrder::PermissionName => SortValue::Text(each.grant.permission_name.clone()),
        };
        self.sort.iter().map(value).chain([time(each.created_at), SortValue::Text(each.id.clone())]).collect()
    }
}

#[derive(Clone, Debug)]
pub enum TagMatch {
    Present,
    Is(Option<String>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TemporaryOrder {
    UserId,
    ExpiresAt,
    PermissionName,
}
