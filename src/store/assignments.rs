//! Temporary grants.

use foldhash::HashMap;
use jiff::Timestamp;

use super::engine::sql::{Row, args, json, sql};
use super::{Db, Writer};
use crate::model::temporary::{TagMatch, TemporaryGrant, TemporaryOrder, TemporaryQuery};
use crate::model::user::{User, UserRef};
use crate::model::{Page, Result, Window};
use crate::policy::{Action, Filter, Grant};

macro_rules! select {
    ($rest:literal) => {
        concat!(
            "SELECT id, org_id, user_id, permission_name, conditions, justification, tags, creator_org_id, \
             creator_id, created_at, expires_at FROM temporary_grants g WHERE org_id = ? ",
            $rest
        )
    };
}

fn temporary(row: &mut Row) -> Result<TemporaryGrant> {
    Ok(TemporaryGrant {
        id: row.get()?,
        user: UserRef { org_id: row.get()?, user_id: row.get()? },
        grant: Grant { action: Action::Allow, permission_name: row.get()?, conditions: row.json()?, description: None },
        justification: row.get()?,
        tags: row.json()?,
        creator: UserRef { org_id: row.get()?, user_id: row.get()? },
        created_at: row.time()?,
        expires_at: row.time()?,
    })
}

impl Db {
    pub async fn temporary_grant(&mut self, org_id: &str, id: &str) -> Result<Option<TemporaryGrant>> {
        self.one(sql!(select!("AND id = ?"), org_id, id), temporary).await
    }

    pub async fn live_grants_of(&mut self, user: &User, now: Timestamp) -> Result<Vec<TemporaryGrant>> {
        let select = select!("AND user_id = ? AND expires_at > ? ORDER BY expires_at, id");
        self.all(sql!(select, &user.org_id, &user.id, now), temporary).await
    }

    pub async fn live_grants(&mut self, org_id: &str, now: Timestamp) -> Result<Vec<TemporaryGrant>> {
        self.all(sql!(select!("AND expires_at > ?"), org_id, now), temporary).await
    }

    /// By user id. Without `user_ids`, everyone's.
    pub async fn live_grants_by_user(
        &mut self,
        org_id: &str,
        user_ids: Vec<String>,
        now: Timestamp,
    ) -> Result<HashMap<String, Vec<TemporaryGrant>>> {
        let query = TemporaryQuery { user_ids, is_expired: Some(false), ..TemporaryQuery::default() };
        let mut grants: HashMap<String, Vec<TemporaryGrant>> = HashMap::default();
        for each in self.temporary_grants(org_id, &query, &Filter::Always, now, Window::ALL).await?.items {
            grants.entry(each.user.user_id.clone()).or_default().push(each);
        }
        Ok(grants)
    }

    pub async fn temporary_grants(
        &mut self,
        org_id: &str,
        query: &TemporaryQuery,
        filter: &Filter,
        now: Timestamp,
        window: Window,
    ) -> Result<Page<TemporaryGrant>> {
        let mut select = sql!(select!(""), org_id);
        select.and_among("id", &query.ids);
        select.and_among("user_id", &query.user_ids);
        select.and_among("creator_id", &query.creator_ids);
        select.and_among("permission_name", query.permission_name.as_slice());
        if let Some(is_expired) = query.is_expired {
            sql!(select += if is_expired { " AND expires_at <= ?" } else { " AND expires_at > ?" }, now);
        }
        for (name, wanted) in &query.tags {
            select.extend_each(
                " AND EXISTS (SELECT 1 FROM json_each(g.tags) t WHERE t.key = ?",
                " AND EXISTS (SELECT 1 FROM jsonb_each_text(g.tags::jsonb) t WHERE t.key = ?",
                args![name],
            );
            match wanted {
                TagMatch::Present => sql!(select += ")"),
                TagMatch::Is(None) => sql!(select += " AND t.value IS NULL)"),
                TagMatch::Is(Some(value)) => sql!(select += " AND t.value = ?)", value),
            }
        }
        if *filter != Filter::Always {
            sql!(select += " AND EXISTS (SELECT 1 FROM users u JOIN roles r USING (role_key)");
            sql!(select += " WHERE u.org_id = g.org_id AND u.id = g.user_id");
            select.and_user_filter(filter, now);
            sql!(select += ")");
        }
        let column = |order: TemporaryOrder| match order {
            TemporaryOrder::UserId => "user_id",
            TemporaryOrder::ExpiresAt => "expires_at",
            TemporaryOrder::PermissionName => "permission_name",
        };
        let chosen = query.sort.iter().map(|&(order, descends)| (column(order), descends));
        let columns: Vec<_> = chosen.chain([("created_at", false), ("id", false)]).collect();
        select.and_after(&columns, query.after.as_ref());
        select.order_by(&columns);
        select.within(window);
        Ok(window.cut(self.all(select, temporary).await?))
    }
}

impl Writer<'_> {
    pub async fn insert_temporary_grant(&mut self, temporary: &TemporaryGrant) -> Result<()> {
        self.run(sql!(
            "INSERT INTO temporary_grants (id, org_id, user_id, permission_name, conditions, justification, tags, \
             creator_org_id, creator_id, created_at, expires_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            &temporary.id,
            &temporary.user.org_id,
            &temporary.user.user_id,
            &temporary.grant.permission_name,
            json(&temporary.grant.conditions)?,
            &temporary.justification,
            json(&temporary.tags)?,
            &temporary.creator.org_id,
            &temporary.creator.user_id,
            temporary.created_at,
            temporary.expires_at
        ))
        .await
    }

    pub async fn delete_temporary_grant(&mut self, id: &str) -> Result<()> {
        self.run(sql!("DELETE FROM temporary_grants WHERE id = ?", id)).await
    }
}
