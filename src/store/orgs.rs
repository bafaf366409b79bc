//! Organizations.

use super::engine::sql::{Row, json, sql};
use super::{Db, Writer};
use crate::model::Result;
use crate::model::org::Org;

macro_rules! select {
    ($rest:literal) => {
        concat!(
            "SELECT id, name, is_operator, subject_types, has_extra_roles, has_resources, revision, \
             definition_revision, reload_revision, requires_factor, requires_sso, has_inbox, \
             usage_settings, history_since FROM organizations ",
            $rest
        )
    };
}

fn org(row: &mut Row) -> Result<Org> {
    Ok(Org {
        id: row.get()?,
        name: row.get()?,
        is_operator: row.flag()?,
        subject_types: row.json()?,
        has_extra_roles: row.flag()?,
        has_resources: row.flag()?,
        revision: row.get()?,
        definition_revision: row.get()?,
        reload_revision: row.get()?,
        requires_factor: row.flag()?,
        requires_sso: row.flag()?,
        has_inbox: row.flag()?,
        usage: row.json()?,
        history_since: row.time()?,
    })
}

impl Db {
    pub async fn org(&mut self, id: &str) -> Result<Option<Org>> {
        self.one(sql!(select!("WHERE id = ?"), id), org).await
    }

    /// The operator comes first, which is the order in which organizations are locked.
    pub async fn orgs(&mut self, limit: usize) -> Result<Vec<Org>> {
        self.all(sql!(select!("ORDER BY is_operator DESC, id LIMIT ?"), limit), org).await
    }

    /// Waits until no other transaction is writing to the organization. SQLite has one writer anyway.
    pub async fn lock_org(&mut self, id: &str) -> Result<Option<Org>> {
        if self.is_sqlite() {
            return self.org(id).await;
        }
        self.one(sql!(select!("WHERE id = ? FOR NO KEY UPDATE"), id), org).await
    }

    /// Waits until no other transaction is creating an organization.
    pub async fn lock_founding(&mut self) -> Result<()> {
        if !self.is_sqlite() {
            self.execute(sql!("LOCK TABLE settings IN EXCLUSIVE MODE")).await?;
        }
        Ok(())
    }
}

impl Writer<'_> {
    pub async fn insert_org(&mut self, org: &Org) -> Result<()> {
        self.run(sql!(
            "INSERT INTO organizations (id, name, is_operator, revision, definition_revision, reload_revision, \
             audit_seq, audit_hash) VALUES (?, ?, ?, 0, 0, 0, 0, '')",
            &org.id,
            &org.name,
            org.is_operator
        ))
        .await
    }

    pub async fn update_org(&mut self, org: &Org) -> Result<()> {
        self.run(sql!(
            "UPDATE organizations SET name = ?, subject_types = ?, has_extra_roles = ?, has_resources = ?, \
             revision = ?, definition_revision = ?, reload_revision = ?, requires_factor = ?, requires_sso = ?, \
             has_inbox = ?, usage_settings = ? WHERE id = ?",
            &org.name,
            json(&org.subject_types)?,
            org.has_extra_roles,
            org.has_resources,
            org.revision,
            org.definition_revision,
            org.reload_revision,
            org.requires_factor,
            org.requires_sso,
            org.has_inbox,
            json(&org.usage)?,
            &org.id
        ))
        .await
    }
}
