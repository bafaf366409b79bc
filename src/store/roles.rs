//! Roles and their versions.

use jiff::Timestamp;
use sha2::{Digest, Sha256};

use super::engine::sql::{Row, json, sql};
use super::{Db, Writer};
use crate::model::Result;
use crate::model::audit::Actor;
use crate::model::org::Org;
use crate::model::role::{FrontendView, Role, Substance, Version};

macro_rules! select_versions {
    ($rest:literal) => {
        concat!(
            "SELECT v.id, v.role_key, v.number, v.grants, v.frontend_view, v.base_key, v.base_id, v.created_at, \
             v.author, v.superseded_at FROM role_versions v ",
            $rest
        )
    };
}

pub(super) fn name_hash(folded_name: &str) -> String {
    hex::encode(Sha256::digest(folded_name))
}

fn substance(row: &mut Row) -> Result<Substance> {
    let grants = row.json()?;
    Ok(Substance { grants, frontend_view: FrontendView::named(&row.get::<String>()?), base_key: row.get()? })
}

fn role(row: &mut Row) -> Result<Role> {
    let mut role = Role::new(row.get()?, row.get()?, row.get()?, row.flag()?, substance(row)?);
    (role.description, role.revision, role.version) = (row.get()?, row.get()?, row.get()?);
    Ok(role)
}

fn version(row: &mut Row) -> Result<Version> {
    Ok(Version {
        id: row.get()?,
        role_key: row.get()?,
        number: row.get()?,
        substance: substance(row)?,
        base_id: row.get()?,
        created_at: row.time()?,
        author: row.json()?,
        superseded_at: row.maybe_time()?,
    })
}

impl Db {
    /// The roles changed after the organization's `revision`, bases first.
    pub async fn roles_since(&mut self, org_id: &str, revision: i64) -> Result<Vec<Role>> {
        let select = sql!(
            "SELECT r.role_key, v.id, r.name, r.is_base_role, v.grants, v.frontend_view, v.base_key, r.description, \
             r.revision, v.number FROM roles r JOIN role_versions v ON v.id = r.version_id \
             WHERE r.org_id = ? AND r.changed_in > ? ORDER BY r.is_base_role DESC, r.folded_name",
            org_id,
            revision
        );
        self.all(select, role).await
    }

    /// Newest first.
    pub async fn versions(&mut self, role_key: &str) -> Result<Vec<Version>> {
        self.all(sql!(select_versions!("WHERE v.role_key = ? ORDER BY v.number DESC"), role_key), version).await
    }

    /// Those of `ids` that were still current at `since`.
    pub async fn versions_by_id(&mut self, org_id: &str, ids: &[String], since: Timestamp) -> Result<Vec<Version>> {
        let mut select = sql!(
            select_versions!(
                "CROSS JOIN roles r WHERE r.role_key = v.role_key AND r.org_id = ? \
                 AND (v.superseded_at IS NULL OR v.superseded_at > ?) AND "
            ),
            org_id,
            since
        );
        select.is_among("v.id", ids);
        self.all(select, version).await
    }

    /// How many users have each as their primary role, deactivated ones included.
    pub async fn holder_counts(&mut self, role_keys: &[&str]) -> Result<Vec<(String, usize)>> {
        let mut select = sql!("SELECT role_key, holders FROM roles WHERE ");
        select.is_among("role_key", role_keys);
        self.all(select, |row| Ok((row.get()?, row.count()?))).await
    }
}

impl Writer<'_> {
    /// Stores a new or changed role as part of `org`'s revision, with a version if its id is new.
    pub async fn put_role(&mut self, org: &Org, role: &Role, author: &Actor, now: Timestamp) -> Result<()> {
        self.run(sql!(
            "INSERT INTO roles (role_key, org_id, name, folded_name, name_hash, description, is_base_role, version_id, \
             revision, changed_in, holders) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 0) ON CONFLICT (role_key) DO UPDATE \
             SET name = excluded.name, folded_name = excluded.folded_name, name_hash = excluded.name_hash, \
             description = excluded.description, version_id = excluded.version_id, revision = excluded.revision, \
             changed_in = excluded.changed_in",
            &role.key,
            &org.id,
            &role.name,
            &role.folded_name,
            name_hash(&role.folded_name),
            &role.description,
            role.is_base_role,
            &role.id,
            role.revision,
            org.revision
        ))
        .await?;
        self.run(sql!(
            "UPDATE role_versions SET superseded_at = ? WHERE role_key = ? AND number = ? AND superseded_at IS NULL",
            now,
            &role.key,
            role.version - 1
        ))
        .await?;
        self.run(sql!(
            "INSERT INTO role_versions (id, role_key, number, grants, frontend_view, base_key, base_id, created_at, \
             author) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO NOTHING",
            &role.id,
            &role.key,
            role.version,
            json(&role.substance.grants)?,
            role.substance.frontend_view.name(),
            role.substance.base_key.as_deref(),
            role.base().map(|base| base.id.as_str()),
            now,
            json(author)?
        ))
        .await
    }

    /// Its versions, its expired keys, its request policy and all holdings that have ended go with it.
    pub async fn delete_role(&mut self, org_id: &str, role_key: &str, now: Timestamp) -> Result<()> {
        self.delete_ended_holdings(org_id, now).await?;
        self.delete_request_policy(org_id, role_key).await?;
        self.run(sql!("DELETE FROM roles WHERE role_key = ?", role_key)).await
    }
}
