//! What the demo keeps beside its organization.

use crate::auth::secrets;
use crate::model::{Error, Result};
use crate::service::Service;
use crate::service::authority::Authority;
use crate::service::change::Author;
use crate::service::not_found::no_such_user;
use crate::service::sign_in::links::set_password;

/// Its presence also marks a database as the demo's.
const PASSWORD: &str = "demo_password";
const COMPLETE: &str = "demo_complete";

impl Service {
    /// The password of the demo's logins: `chosen`, which is not stored, or one that is generated once. A database
    /// in real use is refused.
    pub async fn demo_password(&self, chosen: Option<&str>) -> Result<String> {
        if self.has_orgs().await? && self.store.reader().setting(PASSWORD).await?.is_none() {
            return Err(Error::Conflict("This database is in use, and the demo needs one of its own.".into()));
        }
        if let Some(password) = chosen {
            self.passwords.hash_new("REMIT_PASSWORD", password, "").await?;
        }
        let id = secrets::new_id()?;
        let generated = self.store.setting_or(PASSWORD, &[&id[..5], &id[5..10], &id[10..15]].join("-")).await?;
        Ok(chosen.map_or(generated, str::to_owned))
    }

    pub async fn demo_is_complete(&self) -> Result<bool> {
        Ok(self.store.reader().setting(COMPLETE).await?.is_some())
    }

    pub async fn complete_demo(&self) -> Result<()> {
        self.store.setting_or(COMPLETE, "").await.map(drop)
    }

    pub async fn demo_user_id(&self, org_id: &str, email: &str) -> Result<String> {
        Ok(self.store.reader().user_by_id_or_email(org_id, email).await?.ok_or_else(|| no_such_user(email))?.id)
    }

    /// Makes `password` work for a login. False if the user has been deactivated or deleted.
    pub async fn open_demo_login(&self, org_id: &str, email: &str, password: &str) -> Result<bool> {
        let mut db = self.store.reader();
        let Some(user) = db.user_by_id_or_email(org_id, email).await?.filter(|user| user.active) else {
            return Ok(false);
        };
        if !user.has_password || !self.passwords.verify(password, db.password_hash(&user).await?).await? {
            let hash = self.passwords.hash_new("REMIT_PASSWORD", password, "").await?;
            let audited = self.begin_audited(org_id, Author::command_line()).await?;
            set_password(audited, Authority::Installation, &user, &hash, "Set the demo's password.").await?;
        }
        Ok(true)
    }
}
