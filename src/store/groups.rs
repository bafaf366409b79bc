//! Groups. Their members are in `users/holdings`.

use jiff::Timestamp;

use super::engine::sql::{Row, json, sql};
use super::roles::name_hash;
use super::{Db, Writer};
use crate::model::Result;
use crate::model::group::Group;
use crate::model::org::Org;
use crate::store::PastKind;

fn group(row: &mut Row) -> Result<Group> {
    Ok(Group {
        id: row.get()?,
        name: row.get()?,
        description: row.get()?,
        role_keys: row.json()?,
        eligible: row.json()?,
        revision: row.get()?,
    })
}

impl Db {
    /// The groups changed after the organization's `revision`.
    pub async fn groups_since(&mut self, org_id: &str, revision: i64) -> Result<Vec<Group>> {
        let select = "SELECT id, name, description, role_keys, eligible, revision FROM user_groups \
            WHERE org_id = ? AND changed_in > ?";
        self.all(sql!(select, org_id, revision), group).await
    }

    /// How many members each group has, deactivated ones included.
    pub async fn member_counts(&mut self, group_ids: &[&str], now: Timestamp) -> Result<Vec<(String, usize)>> {
        // The `||` keeps both planners on the index of ends: the rows that have ended are few, the members many.
        let mut select = sql!(
            "SELECT g.id, g.members - COALESCE(e.ended, 0) FROM user_groups g LEFT JOIN (SELECT group_id || '' AS id, \
             COUNT(*) AS ended FROM group_members WHERE expires_at <= ? GROUP BY 1) e ON e.id = g.id WHERE ",
            now
        );
        select.is_among("g.id", group_ids);
        self.all(select, |row| Ok((row.get()?, row.count()?))).await
    }
}

impl Writer<'_> {
    /// Stores a new or changed group as part of `org`'s revision.
    pub async fn put_group(&mut self, org: &Org, group: &Group) -> Result<()> {
        self.run(sql!(
            "INSERT INTO user_groups (id, org_id, name, name_hash, description, role_keys, eligible, revision, \
             changed_in, members) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, 0) ON CONFLICT (id) DO UPDATE SET name = excluded.name, \
             name_hash = excluded.name_hash, description = excluded.description, role_keys = excluded.role_keys, \
             eligible = excluded.eligible, revision = excluded.revision, changed_in = excluded.changed_in",
            &group.id,
            &org.id,
            &group.name,
            name_hash(&group.folded_name()),
            &group.description,
            json(&group.role_keys)?,
 json(&group.eligible)?,
            group.revision,
            org.revision
        ))
        .await
    }

    /// Its memberships and its request policy go with it.
    pub async fn delete_group(&mut self, org_id: &str, id: &str, now: Timestamp) -> Result<()> {
        self.note_holdings_end(PastKind::Group, org_id, Some((id, &[])), now).await?;
        self.delete_request_policy(org_id, id).await?;
        self.run(sql!("DELETE FROM user_groups WHERE id = ?", id)).await
    }
}
