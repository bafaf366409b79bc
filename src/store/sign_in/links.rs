//! Invitation and password links.

use crate::model::Result;
use crate::model::user::{Link, User, UserRef};
use crate::store::engine::sql::{Row, sql};
use crate::store::{Db, Writer};

fn link(row: &mut Row) -> Result<Link> {
    let user = UserRef { org_id: row.get()?, user_id: row.get()? };
    let issuer = Option::zip(row.get()?, row.get()?).map(|(org_id, user_id)| UserRef { org_id, user_id });
    Ok(Link { user, issuer, issuer_key_id: row.get()?, takes_over: row.flag()?, expires_at: row.time()? })
}

impl Db {
    pub async fn link(&mut self, token_hash: &str) -> Result<Option<Link>> {
        let select = "SELECT org_id, user_id, issuer_org_id, issuer_id, issuer_key_id, takes_over, expires_at \
                      FROM links WHERE token_hash = ?";
        self.one(sql!(select, token_hash), link).await
    }
}

impl Writer<'_> {
    pub async fn insert_link(&mut self, token_hash: &str, link: &Link) -> Result<()> {
        self.run(sql!(
            "INSERT INTO links (token_hash, org_id, user_id, issuer_org_id, issuer_id, issuer_key_id, takes_over, \
             expires_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            token_hash,
            &link.user.org_id,
            &link.user.user_id,
            link.issuer.as_ref().map(|issuer| issuer.org_id.as_str()),
            link.issuer.as_ref().map(|issuer| issuer.user_id.as_str()),
            link.issuer_key_id.as_deref(),
            link.takes_over,
            link.expires_at
        ))
        .await
    }

    pub async fn delete_links(&mut self, user: &User) -> Result<()> {
        self.run(sql!("DELETE FROM links WHERE org_id = ? AND user_id = ?", &user.org_id, &user.id)).await
    }
}
