//! The eligible roles that users have turned on.

use jiff::Timestamp;

use crate::model::Result;
use crate::model::user::User;
use crate::store::engine::sql::{Row, json, sql};
use crate::store::{Db, Writer};

impl Db {
    /// The ids of those who may have one on.
    pub async fn activated_users(&mut self, org_id: &str, now: Timestamp) -> Result<Vec<String>> {
        self.all(sql!("SELECT id FROM users WHERE org_id = ? AND activated_until > ?", org_id, now), Row::get).await
    }
}

impl Writer<'_> {
    pub async fn set_activations(&mut self, before: &User, after: &User, now: Timestamp) -> Result<()> {
        let (org_id, user_id, all) = (&after.org_id, &after.id, &after.activations);
        for ended in before.activations.iter().filter(|each| now < each.ends_at && !all.contains(each)) {
            let update = "UPDATE past_holdings SET held_until = ? WHERE org_id = ? AND user_id = ? AND held_until = ? \
                          AND kind = 'activation' AND held = ?";
            self.run(sql!(update, now, org_id, user_id, ended.ends_at, &ended.role_key)).await?;
        }
        for begun in all.iter().filter(|each| !before.activations.contains(each)) {
            let insert = "INSERT INTO past_holdings (org_id, user_id, kind, held, name, held_since, held_until) \
                          VALUES (?, ?, 'activation', ?, '', ?, ?) ON CONFLICT DO NOTHING";
            self.run(sql!(insert, org_id, user_id, &begun.role_key, begun.started_at, begun.ends_at)).await?;
        }
        let (text, until) = ((!all.is_empty()).then(|| json(all)).transpose()?, all.iter().map(|it| it.ends_at).max());
        let update = "UPDATE users SET activations = ?, activated_until = ? WHERE org_id = ? AND id = ?";
        self.run(sql!(update, text.as_deref(), until, org_id, user_id)).await
    }
}
