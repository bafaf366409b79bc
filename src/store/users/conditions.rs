//! Conditions on a user `u`, joined to their primary role `r`.

use jiff::Timestamp;

use crate::model::built_in::USER_ID;
use crate::model::holding::{EXTRA_ROLE, GROUP, Holders, PRIMARY_ROLE, STANDING_ROLE};
use crate::policy::{Filter, OF_USER, ROLE_NAME};
use crate::store::engine::sql::{Sql, sql};

const COLUMNS: [(&str, &str); 3] = [(USER_ID, "u.id"), (ROLE_NAME, "r.folded_name"), (PRIMARY_ROLE, "u.role_key")];

impl Sql {
    pub(in crate::store) fn and_user_filter(&mut self, filter: &Filter, now: Timestamp) {
        self.and_filter_by(filter, &|select, leaf| match leaf.attribute().unwrap_or_default() {
            // The `||` makes a planner read the user's few rows, and not try each of a thousand keys.
            EXTRA_ROLE => select.holding_test("extra_roles", "h.role_key || ''", leaf, now),
            STANDING_ROLE => {
                select.holding_test("extra_roles", "CASE WHEN h.max_duration IS NULL THEN h.role_key END", leaf, now)
            }
            GROUP => select.holding_test("group_members", "h.group_id || ''", leaf, now),
            other => match other.strip_prefix(OF_USER) {
                Some(name) => select.attribute_test(name, leaf),
                None => select.column_test(leaf, &COLUMNS),
            },
        });
    }

    fn holding_test(&mut self, table: &'static str, column: &'static str, leaf: &Filter, now: Timestamp) {
        sql!(self += if leaf.is_negated() { "NOT EXISTS (SELECT 1 FROM " } else { "EXISTS (SELECT 1 FROM " });
        sql!(self += table);
        sql!(self += " h WHERE h.org_id = u.org_id AND h.user_id = u.id AND ");
        self.matches(column, leaf);
        self.and_live(now);
        sql!(self += ")");
    }

    /// Some value matches; or, for a negated leaf, they have a value and none matches.
    fn attribute_test(&mut self, name: &str, leaf: &Filter) {
        let has = "EXISTS (SELECT 1 FROM user_values v WHERE v.org_id = u.org_id AND v.user_id = u.id AND v.name = ?";
        sql!(self += "(");
        if leaf.is_negated() {
            sql!(self += has, name);
            self.end_probe();
            sql!(self += " AND NOT ");
        }
        sql!(self += has, name);
        sql!(self += " AND ");
        self.matches("v.value || ''", leaf);
        self.end_probe();
        sql!(self += ")");
    }

    /// Of a holding `h`.
    pub(in crate::store) fn and_live(&mut self, now: Timestamp) {
        sql!(self += " AND COALESCE(h.expires_at > ?, TRUE)", now);
    }

    /// A query for the column `user_id` of each holder, once for each way in which they are one.
    pub(super) fn select_holders(&mut self, holders: &Holders, now: Timestamp) {
        sql!(self += "SELECT id AS user_id FROM users WHERE ");
        self.is_among("role_key", &holders.primary_keys);
        sql!(self += " UNION ALL SELECT user_id FROM extra_roles h WHERE ");
        self.is_among("role_key", &holders.extra_keys);
        self.and_live(now);
        sql!(self += " UNION ALL SELECT user_id FROM group_members h WHERE ");
        self.is_among("group_id", &holders.group_ids);
        self.and_live(now);
    }
}
