//! The application's permissions. The built-in ones are not stored.

use super::engine::sql::{args, json, sql};
use super::{Db, Writer};
use crate::model::Result;
use crate::model::catalog::Permission;

impl Db {
    pub async fn permissions(&mut self, org_id: &str) -> Result<Vec<Permission>> {
        let select = sql!("SELECT name, description, attributes FROM permissions WHERE org_id = ?", org_id);
        self.all(select, |row| Ok(Permission { name: row.get()?, description: row.get()?, attributes: row.json()? }))
            .await
    }
}

impl Writer<'_> {
    /// Removes the permissions named in `old`, then adds `new`.
    pub async fn replace_permissions(&mut self, org_id: &str, old: &[&str], new: &[&Permission]) -> Result<()> {
        let mut delete = sql!("DELETE FROM permissions WHERE org_id = ? AND ", org_id);
        delete.is_among("name", old);
        self.run(delete).await?;
        let row = |each: &&Permission| Ok(args![org_id, &each.name, &each.description, json(&each.attributes)?]);
        let rows = new.iter().map(row).collect::<Result<_>>()?;
        self.insert("INSERT INTO permissions (org_id, name, description, attributes)", rows).await
    }
}
