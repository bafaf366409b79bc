//! Whom each recent revision of an organization touched.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::model::Result;
use crate::model::org::Org;
use crate::store::engine::sql::{Row, json, sql};
use crate::store::{Db, Store, Writer};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Touched {
    /// Those whose account, roles, groups, attributes or temporary grants changed.
    pub user_ids: Vec<String>,
    /// Whether any of them is new, or has another name or email.
    pub are_renamed: bool,
    /// Whether it changed something that any caller may rest on, such as a role, a key or a setting.
    pub is_wide: bool,
}

impl Db {
    /// Oldest first. Those that have been cleaned up are missing.
    pub async fn touched_after(&mut self, org_id: &str, revision: i64) -> Result<Vec<Touched>> {
        let select = "SELECT touched FROM revisions WHERE org_id = ? AND revision > ? ORDER BY revision";
        self.all(sql!(select, org_id, revision), Row::json).await
    }
}

impl Store {
    pub async fn delete_revisions(&self, before: Timestamp) -> Result<()> {
        self.housekeeper().execute(sql!("DELETE FROM revisions WHERE at < ?", before)).await.map(drop)
    }
}

impl Writer<'_> {
    pub async fn insert_revision(&mut self, org: &Org, touched: &Touched, now: Timestamp) -> Result<()> {
        let insert = "INSERT INTO revisions (org_id, revision, at, touched) VALUES (?, ?, ?, ?)";
        self.run(sql!(insert, &org.id, org.revision, now, json(touched)?)).await
    }
}
