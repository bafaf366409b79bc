//! A login's life: it starts with a proof, is checked on every request, is listed and is ended.

use std::net::IpAddr;

use jiff::SignedDuration;

use crate::auth::logins::LIFE;
use crate::auth::{Credential, secrets};
use crate::model::audit::{Event, Target, channel, kind};
use crate::model::limits::LOGINS_PER_USER;
use crate::model::sign_in::{Login, Proof};
use crate::model::user::User;
use crate::model::{Error, Result};
use crate::service::authority::Edit;
use crate::service::authority::edit::SignInEdit;
use crate::service::change::Author;
use crate::service::{Caller, RequestedOrg, Service};

/// For so long a login may change how its account is entered. One that is found open later may not.
const FRESH: SignedDuration = SignedDuration::from_mins(15);

pub struct SignedIn {
    pub credential: Credential,
    pub device: String,
}

impl Caller {
    /// Whether a password alone is too little for them.
    pub fn needs_factor(&self) -> bool {
        let org = self.org();
        (org.requires_factor && self.me().is_ok_and(|me| me.has_admin_view())) || (org.requires_sso && self.is_owner())
    }

    pub fn must_use_sso(&self) -> bool {
        self.org().requires_sso && !self.is_owner() && !self.is_visiting()
    }

    pub fn is_fresh(&self, login: &Login) -> bool {
        self.now() < login.created_at + FRESH
    }
}

impl Service {
    /// For a user who has just set or shown a password, and has no second factor.
    pub async fn start_login(&self, user: &User) -> Result<Credential> {
        Ok(self.admit_with(user, Proof::Password, "Signed in to the console.".into()).await?.credential)
    }

    pub(super) async fn admit_with(&self, user: &User, proof: Proof, summary: String) -> Result<SignedIn> {
        let event = Event::new(kind::SIGN_IN, Target::user(user), summary);
        self.log(&user.org_id, Author::user(user, channel::CONSOLE), event).await?;
        let (id, now, address, browser) = (secrets::new_id()?, self.now(), String::new(), String::new());
        let login = Login { id, proof, address, browser, created_at: now, expires_at: now + LIFE };
        self.store.insert_user_login(user, &login, LOGINS_PER_USER).await?;
        let credential = Credential::Login { user: user.reference(), epoch: user.login_epoch, id: login.id };
        Ok(SignedIn { credential, device: self.tokens.mark_device(user, now)? })
    }

    /// Refuses a password or a passkey where the organization has turned them off for this user.
    pub(super) async fn require_own_credentials_allowed(&self, user: &User) -> Result<()> {
        let is_off = self.store.reader().org(&user.org_id).await?.is_some_and(|org| org.requires_sso);
        if is_off && !user.is_owner() {
            return Err(Error::Forbidden("This organization signs in with single sign-on only.".into()));
        }
        Ok(())
    }

    pub(super) async fn log_failed_sign_in(&self, org_id: &str, target: Target, summary: String) -> Result<()> {
        let failure = Event { refused: true, ..Event::new(kind::SIGN_IN, target, summary) };
        match self.log(org_id, Author::unknown("not signed in", channel::CONSOLE), failure).await {
            Err(Error::NotFound(_)) => Ok(()),
            other => other,
        }
    }

    /// For each request to the console.
    pub async fn resume_login(&self, credential: Credential) -> Result<(Caller, Login)> {
        let caller = self.authenticate(credential, RequestedOrg::Own).await?;
        let login = self.login_of(&caller).await?;
        Ok((caller, login))
    }

    /// It is read every time, so that signing in and out need not empty the organization's caches.
    pub async fn login_of(&self, caller: &Caller) -> Result<Login> {
        let Credential::Login { id, .. } = caller.credential() else {
            return Err(Error::Forbidden("This needs a console login.".into()));
        };
        let login = self.store.reader().user_login(id, self.now()).await?;
        let login = login.filter(|login| login.proof == Proof::Sso || !caller.must_use_sso());
        login.ok_or_else(|| Error::Unauthenticated("Your login has ended. Sign in again.".into()))
    }

    pub(super) async fn fresh_login_of(&self, caller: &Caller) -> Result<Login> {
        let login = self.login_of(caller).await?;
        let minutes = FRESH.as_mins();
        let stale = || Error::Forbidden(format!("This needs a sign-in within the last {minutes} minutes."));
        if caller.is_fresh(&login) { Ok(login) } else { Err(stale()) }
    }

    /// Notes where a login is used, for its owner to recognize it by.
    pub async fn describe_login(&self, id: &str, address: IpAddr, user_agent: &str) -> Result<()> {
        self.store.describe_user_login(id, &address.to_string(), &browser_in(user_agent)).await
    }

    /// For a browser that signs out, or signs in anew.
    pub async fn forget_login(&self, id: &str) -> Result<()> {
        self.store.delete_user_login(id).await
    }

    pub async fn end_login(&self, caller: &Caller, user_id: &str, id: &str) -> Result<()> {
        let mut change = self.begin(caller, kind::END_LOGIN, Target::user_id(user_id)).await?;
        let result = async {
            let user = change.user(user_id).await?;
            let permit = change.judge(Edit::SignIn(SignInEdit::EndLogin(&user, id))).await?;
            let login = change.db().user_logins(&user, self.now()).await?.into_iter().find(|login| login.id == id);
            let login = login.ok_or_else(|| Error::NotFound("There is no such login. It may have ended.".into()))?;
            let summary = format!("Ended the login of {} that began at {:.0}.", user.email, login.created_at);
            change.record(Event::new(kind::END_LOGIN, Target::user(&user), summary));
            change.write(permit).await
        }
        .await;
        change.finish(result).await
    }
}

/// Browsers name their forebears too, so the order matters.
fn browser_in(user_agent: &str) -> String {
    let first =
        |marks: &[(&str, &'static str)]| marks.iter().find(|(mark, _)| user_agent.contains(mark)).map(|it| it.1);
    let browser = first(&[
        ("Edg", "Edge"),
        ("OPR/", "Opera"),
        ("Firefox/", "Firefox"),
        ("FxiOS/", "Firefox"),
        ("Chrome/", "Chrome"),
        ("CriOS/", "Chrome"),
        ("Safari/", "Safari"),
    ]);
    let system = first(&[
        ("Android", "Android"),
        ("iPhone", "iOS"),
        ("iPad", "iOS"),
        ("Windows", "Windows"),
        ("Macintosh", "macOS"),
        ("CrOS", "ChromeOS"),
        ("Linux", "Linux"),
    ]);
    format!("{} on {}", browser.unwrap_or("A browser"), system.unwrap_or("an unknown system"))
}
