//! Request policies, and the requests made under them.

use jiff::Timestamp;

use crate::model::request::{AccessRequest, LAPSES_AFTER, RequestPolicy, RequestState};
use crate::model::user::User;
use crate::model::{Page, Result, Window};
use crate::store::engine::sql::{Row, json, sql};
use crate::store::{Db, Writer};

impl Db {
    pub async fn request_policies(&mut self, org_id: &str) -> Result<Vec<RequestPolicy>> {
        self.all(sql!("SELECT definition FROM request_policies WHERE org_id = ?", org_id), Row::json).await
    }

    pub async fn request_policy(&mut self, org_id: &str, key: &str) -> Result<Option<RequestPolicy>> {
        let select = "SELECT definition FROM request_policies WHERE org_id = ? AND held = ?";
        self.one(sql!(select, org_id, key), Row::json).await
    }

    pub async fn access_request(&mut self, org_id: &str, id: &str) -> Result<Option<AccessRequest>> {
        self.one(sql!("SELECT definition FROM access_requests WHERE org_id = ? AND id = ?", org_id, id), Row::json)
            .await
    }

    /// Newest first.
    pub async fn requests_of(&mut self, user: &User, limit: usize) -> Result<Vec<AccessRequest>> {
        let select = "SELECT definition FROM access_requests WHERE org_id = ? AND user_id = ? \
                      ORDER BY is_pending DESC, created_at DESC, id LIMIT ?";
        self.all(sql!(select, &user.org_id, &user.id, limit), Row::json).await
    }

    /// Those for any of `keys` that wait at `now`, oldest first.
    pub async fn pending_requests(
        &mut self,
        org_id: &str,
        keys: &[&str],
        now: Timestamp,
        window: Window,
    ) -> Result<Page<AccessRequest>> {
        let head = "SELECT definition FROM access_requests WHERE org_id = ? AND is_pending = 1 AND created_at > ? AND ";
        let mut select = sql!(head, org_id, now - LAPSES_AFTER);
        select.is_among("held", keys);
        sql!(select += " ORDER BY created_at, id");
        select.within(window);
        Ok(window.cut(self.all(select, Row::json).await?))
    }
}

impl Writer<'_> {
    pub async fn put_request_policy(&mut self, org_id: &str, policy: &RequestPolicy) -> Result<()> {
        let put = "INSERT INTO request_policies (org_id, held, definition) VALUES (?, ?, ?) \
                   ON CONFLICT (org_id, held) DO UPDATE SET definition = excluded.definition";
        self.run(sql!(put, org_id, &policy.key, json(policy)?)).await
    }

    /// Its requests lapse, so that no approval carries over to another policy.
    pub async fn delete_request_policy(&mut self, org_id: &str, key: &str) -> Result<()> {
        let select = "SELECT definition FROM access_requests WHERE org_id = ? AND is_pending = 1 AND held = ?";
        for request in self.0.all(sql!(select, org_id, key), Row::json::<AccessRequest>).await? {
            self.put_request(org_id, &AccessRequest { state: RequestState::Lapsed, ..request }).await?;
        }
        self.run(sql!("DELETE FROM request_policies WHERE org_id = ? AND held = ?", org_id, key)).await
    }

    pub async fn put_request(&mut self, org_id: &str, request: &AccessRequest) -> Result<()> {
        self.run(sql!(
            "INSERT INTO access_requests (id, org_id, user_id, held, created_at, is_pending, definition) \
             VALUES (?, ?, ?, ?, ?, ?, ?) \
             ON CONFLICT (id) DO UPDATE SET is_pending = excluded.is_pending, definition = excluded.definition",
            &request.id,
            org_id,
            &request.user_id,
            &request.key,
            request.created_at,
            request.state == RequestState::Pending,
            json(request)?
        ))
        .await
    }
}
