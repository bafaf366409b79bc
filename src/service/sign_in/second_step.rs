//! Signing in with a code after the password, or with a passkey alone.

use std::net::IpAddr;

use jiff::{SignedDuration, Timestamp};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::logins::SignedIn;
use crate::auth::codes::{Code, Seed};
use crate::auth::passkeys::{Answer, Site};
use crate::model::audit::Target;
use crate::model::clock::days;
use crate::model::sign_in::{Factor, FactorKind, Proof};
use crate::model::user::{User, UserRef};
use crate::model::words::counted;
use crate::model::{Error, Result};
use crate::service::Service;

const HALFWAY_LIFE: SignedDuration = SignedDuration::from_mins(10);
pub(super) const TICKET_LIFE: SignedDuration = SignedDuration::from_mins(30);
const SIGN_IN_CHALLENGE: &str = "remit-passkey";
/// Wrong codes allowed for one account, from anywhere. Only someone who knows its password can use them up.
const FAILURES: [(SignedDuration, i64); 2] = [(SignedDuration::from_mins(15), 10), (days(1), 30)];

/// Someone who has shown the password, and has yet to show a second factor.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Halfway {
    user: UserRef,
    epoch: i64,
    until: Timestamp,
}

/// A second factor, shown by someone who is signed in.
#[derive(Clone, Debug, Default)]
pub enum Confirmation {
    #[default]
    None,
    /// An authenticator app's, or a recovery code.
    Code(String),
    /// The browser's answer.
    Passkey(String),
}

pub enum Admission {
    Complete(SignedIn),
    Halfway(Halfway),
}

impl Service {
    /// For a user who has just shown their password, or set one through a link.
    pub async fn after_password(&self, user: &User) -> Result<Admission> {
        self.require_own_credentials_allowed(user).await?;
        if self.store.reader().factors(user).await?.is_empty() {
            let summary = "Signed in to the console.".into();
            return self.admit_with(user, Proof::Password, summary).await.map(Admission::Complete);
        }
        let until = self.now() + HALFWAY_LIFE;
        Ok(Admission::Halfway(Halfway { user: user.reference(), epoch: user.login_epoch, until }))
    }

    async fn halfway_user(&self, halfway: Option<&Halfway>) -> Result<User> {
        let over = || Error::Unauthenticated("This sign-in has ended. Start again with your password.".into());
        let halfway = halfway.filter(|halfway| self.now() < halfway.until).ok_or_else(over)?;
        let user = self.store.reader().user(&halfway.user.org_id, &halfway.user.user_id).await?;
        user.filter(|user| user.active && user.login_epoch == halfway.epoch).ok_or_else(over)
    }

    /// What there is to finish with.
    pub async fn halfway_factors(&self, halfway: Option<&Halfway>) -> Result<Vec<FactorKind>> {
        let user = self.halfway_user(halfway).await?;
        Ok(self.store.reader().factors(&user).await?.iter().map(Factor::kind).collect())
    }

    /// `typed` is an authenticator app's code or a recovery code.
    pub async fn sign_in_with_code(&self, halfway: Option<&Halfway>, typed: &str, address: IpAddr) -> Result<SignedIn> {
        let user = self.halfway_user(halfway).await?;
        self.require_own_credentials_allowed(&user).await?;
        let if_wrong = format!("A sign-in from {address} had the right password and a wrong code.");
        let means = self.require_code(&user, typed, if_wrong).await?;
        self.admit_with(&user, Proof::SecondFactor, format!("Signed in to the console with {means}.")).await
    }

    /// Refuses someone who has a second factor, unless they show it. Says what they showed.
    pub(in crate::service) async fn confirm(&self, user: &User, shown: &Confirmation) -> Result<Option<String>> {
        let factors = self.store.reader().factors(user).await?;
        if factors.is_empty() {
            return Ok(None);
        }
        match shown {
            Confirmation::None => Err(Error::invalid("code", "You have a second factor, so confirm with its code.")),
            Confirmation::Code(typed) => {
                self.require_code(user, typed, "A confirmation had a wrong code.".into()).await.map(Some)
            }
            Confirmation::Passkey(answer) => {
                let refused = |cause: &str| Error::Forbidden(cause.into());
                let (site, answer) = (self.passkey_site()?, Answer::read(answer).map_err(refused)?);
                let factor =
                    factors.iter().find(|factor| factor.passkey().is_some() && factor.id == answer.factor_id());
                let factor = factor.ok_or_else(|| refused("This passkey is not one of yours."))?;
                let fault = self.fault_of_passkey(&site, &answer, factor).await?;
                fault.map_or(Ok(Some("a passkey".into())), |cause| Err(refused(cause)))
            }
        }
    }

    /// Says what the code was. `if_wrong` is for the audit log.
    async fn require_code(&self, user: &User, typed: &str, if_wrong: String) -> Result<String> {
        let unreadable = || Error::invalid("code", "Enter the six digits from your app, or a whole recovery code.");
        let code = Code::read(typed).ok_or_else(unreadable)?;
        // Apart, so that guesses at the app's codes leave the recovery codes working.
        let of = if matches!(code, Code::App(_)) { "app" } else { "recovery" };
        let bucket = |limit: i64| format!("code {of} {limit} {} {}", user.org_id, user.id);
        // In advance, so that guesses sent together cannot all slip in.
        for (window, limit) in FAILURES {
            self.within(self.count(&bucket(limit), 1, window).await?, limit)?;
        }
        let Some(means) = self.spend_code(user, code).await? else {
            self.log_failed_sign_in(&user.org_id, Target::user(user), if_wrong).await?;
            return Err(Error::invalid("code", "This code is wrong, or has been used. Each one works once."));
        };
        for (window, limit) in FAILURES {
            self.count(&bucket(limit), -1, window).await?;
        }
        Ok(means)
    }

    /// Says what the code was, if it was good.
    async fn spend_code(&self, user: &User, code: Code) -> Result<Option<String>> {
        let digits = match code {
            Code::App(digits) => digits,
            Code::Recovery(hash) if self.store.use_recovery_code(user, &hash).await? => {
                let left = self.store.reader().count_recovery_codes(user).await?;
                return Ok(Some(format!("a recovery code, leaving {}", counted(left, "code"))));
            }
            Code::Recovery(_) => return Ok(None),
        };
        let factors = self.store.reader().factors(user).await?;
        let Some((app, seed)) = factors.iter().find_map(|app| Some((app, app.seed()?))) else { return Ok(None) };
        let seed = self.unseal(seed, "Use a recovery code or a passkey: your app's key")?;
        let seed = Seed::read(&seed).ok_or_else(|| Error::internal("a damaged seed"))?;
        let Some(step) = seed.step_of(digits, self.now()) else { return Ok(None) };
        Ok(self.store.use_factor(&app.id, step, self.now()).await?.then(|| "an authenticator app".into()))
    }

    pub(super) fn passkey_site(&self) -> Result<Site> {
        Site::at(self.public_origin()).ok_or_else(|| {
            Error::Conflict(
                "Passkeys need Remit's public URL to have a host name and https, or to be localhost.".into(),
            )
        })
    }

    /// What the browser needs to ask for any passkey of this site, as JSON. `None` where there can be none.
    pub fn passkey_request(&self) -> Result<Option<String>> {
        let Ok(site) = self.passkey_site() else { return Ok(None) };
        let challenge = self.tokens.ticket(SIGN_IN_CHALLENGE, (), self.now() + TICKET_LIFE)?;
        Ok(Some(site.request_options(&challenge).to_string()))
    }

    pub async fn sign_in_with_passkey(&self, answer: &str, address: IpAddr) -> Result<SignedIn> {
        let refused = |cause: &str| Error::Unauthenticated(cause.into());
        let unknown = || refused("This passkey is not known here. It may have been removed.");
        let (site, answer) = (self.passkey_site()?, Answer::read(answer).map_err(refused)?);
        let mut db = self.store.reader();
        let factor = db.factor(&answer.factor_id()).await?.filter(|factor| factor.passkey().is_some());
        let factor = factor.ok_or_else(unknown)?;
        let user = db.user(&factor.user.org_id, &factor.user.user_id).await?.filter(|user| user.active);
        let user = user.ok_or_else(unknown)?;
        if let Some(cause) = self.fault_of_passkey(&site, &answer, &factor).await? {
            self.throttle(&format!("passkey {}", factor.id), 1, 10).await?;
            let summary = format!("A sign-in from {address} with a passkey failed. {cause}");
            self.log_failed_sign_in(&user.org_id, Target::user(&user), summary).await?;
            return Err(refused(cause));
        }
        self.require_own_credentials_allowed(&user).await?;
        self.admit_with(&user, Proof::Passkey, "Signed in to the console with a passkey.".into()).await
    }

    async fn fault_of_passkey(&self, site: &Site, answer: &Answer, factor: &Factor) -> Result<Option<&'static str>> {
        let passkey = serde_json::from_str(factor.passkey().unwrap_or_default()).map_err(Error::internal)?;
        let ceremony = match site.check_signature(answer, &passkey, &factor.user) {
            Ok(ceremony) => ceremony,
            Err(cause) => return Ok(Some(cause)),
        };
        if self.spend_ticket::<()>(SIGN_IN_CHALLENGE, &ceremony.challenge).await?.is_none() {
            return Ok(Some("The page was open too long, or this answer has been used. Try again."));
        }
        let is_ahead = self.store.use_factor(&factor.id, ceremony.counter, self.now()).await?;
        Ok((!is_ahead).then_some("This passkey's counter has gone back, so it may have been copied."))
    }

    /// Its content, the first time that a good ticket is shown.
    pub(super) async fn spend_ticket<T: DeserializeOwned + Clone>(
        &self,
        purpose: &str,
        text: &str,
    ) -> Result<Option<T>> {
        let Some(ticket) = self.tokens.read_ticket::<T>(purpose, text, self.now()) else { return Ok(None) };
        // Twice its life, for a server whose clock is behind.
        Ok(self.store.spend_ticket(&ticket.id, self.now() + TICKET_LIFE * 2).await?.then_some(ticket.content))
    }
}
