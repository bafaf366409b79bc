//! Users, and the one-time links that let them set a password.

use jiff::{SignedDuration, Timestamp};

use super::holding::{Activation, FurtherHoldings, Holdable, Holders, Holding};
use super::paging::{Position, SortValue};
use crate::policy::UserAttributes;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct User {
    pub org_id: String,
    pub id: String,
    pub email: String,
    pub first_name: String,
    pub last_name: String,
    /// The primary role.
    pub role_key: String,
    pub role_name: String,
    pub extra_roles: Vec<Holding>,
    pub groups: Vec<Holding>,
    /// Some may have ended.
    pub activations: Vec<Activation>,
    pub attributes: UserAttributes,
    /// What a service account is for. A person has `None`.
    pub purpose: Option<String>,
    pub active: bool,
    pub has_password: bool,
    /// Whether the account is linked to someone at the identity provider.
    pub has_sso: bool,
    /// Counts changes of roles, groups, attributes, name, email and state.
    pub revision: i64,
    /// Logins and tokens carry these, so raising one ends them all.
    pub login_epoch: i64,
    pub token_epoch: i64,
    pub created_at: Timestamp,
}

impl User {
    pub fn reference(&self) -> UserRef {
        UserRef::new(&self.org_id, &self.id)
    }

    /// Whether any extra role or membership is stored, ended or not.
    pub fn has_holdings(&self) -> bool {
        !self.extra_roles.is_empty() || !self.groups.is_empty()
    }

    /// `None` also if it has ended.
    pub fn holding(&self, what: &Holdable, now: Timestamp) -> Option<&Holding> {
        let holdings = if matches!(what, Holdable::Role(_)) { &self.extra_roles } else { &self.groups };
        holdings.iter().find(|holding| holding.key == what.key() && holding.is_live(now))
    }

    /// Gives it, or gives it another end.
    pub fn give(&mut self, what: &Holdable, expires_at: Option<Timestamp>) {
        self.take(what);
        self.holdings_of(what).push(Holding { key: what.key().into(), expires_at, max_duration: None });
    }

    pub fn make_eligible(&mut self, role_key: &str, expires_at: Option<Timestamp>, max_duration: SignedDuration) {
        self.extra_roles.retain(|holding| holding.key != role_key);
        self.extra_roles.push(Holding { key: role_key.into(), expires_at, max_duration: Some(max_duration) });
    }

    pub fn further_holdings(&self) -> FurtherHoldings<'_> {
        FurtherHoldings { extra_roles: &self.extra_roles, groups: &self.groups, activations: &self.activations }
    }

    pub fn take(&mut self, what: &Holdable) {
        self.holdings_of(what).retain(|holding| holding.key != what.key());
    }

    fn holdings_of(&mut self, what: &Holdable) -> &mut Vec<Holding> {
        if matches!(what, Holdable::Role(_)) { &mut self.extra_roles } else { &mut self.groups }
    }

    /// As they are stored once a password is set, which ends their logins and tokens.
    pub fn with_new_password(&self) -> Self {
        let (login_epoch, token_epoch) = (self.login_epoch + 1, self.token_epoch + 1);
        Self { has_password: true, login_epoch, token_epoch, ..self.clone() }
    }

    pub fn is_owner(&self) -> bool {
        self.role_name == super::built_in::OWNER_ROLE
    }

    pub fn is_service_account(&self) -> bool {
        self.purpose.is_some()
    }

    /// How a sentence names them: a person by email, a service account by name.
    pub fn label(&self) -> &str {
        if self.is_service_account() && !self.first_name.is_empty() { &self.first_name } else { &self.email }
    }

    pub fn display_name(&self) -> String {
        match format!("{} {}", self.first_name, self.last_name).trim() {
            "" => self.email.clone(),
            name => name.into(),
        }
    }
}

/// Names a user of any organization.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
pub struct UserRef {
    pub org_id: String,
    pub user_id: String,
}

impl UserRef {
    pub fn new(org_id: &str, user_id: &str) -> Self {
        Self { org_id: org_id.into(), user_id: user_id.into() }
    }
}

/// Which users to list. Empty parts do not narrow it.
#[derive(Clone, Debug, Default)]
pub struct UserQuery {
    /// Every word must occur in the name or email, whatever its case and accents.
    pub search: String,
    pub ids: Vec<String>,
    pub emails: Vec<String>,
    /// The [`Role::key`](super::role::Role) of their primary role.
    pub role_key: Option<String>,
    pub holders: Option<Holders>,
    /// They are among these too. A list is read from `holders`, so the fewer go there.
    pub also_among: Option<Holders>,
    /// The names of user attributes, each with a value that they have.
    pub attributes: Vec<(String, String)>,
    pub kind: Option<UserKind>,
    pub state: Option<UserState>,
    /// Only those whom a password alone lets in.
    pub lacks_factor: bool,
    /// Each with whether it descends. Ties, and an empty list, go by email.
    pub sort: Vec<(UserOrder, bool)>,
    pub after: Option<Position>,
}

impl UserQuery {
    /// By name.
    pub fn service_accounts() -> Self {
        Self { kind: Some(UserKind::ServiceAccount), sort: vec![(UserOrder::FirstName, false)], ..Self::default() }
    }

    /// Those of `search` that count, in the form of a user's search key.
    pub fn search_words(&self) -> Vec<String> {
        const MOST: usize = 8;
        super::names::search_key(&self.search).split_whitespace().take(MOST).map(Into::into).collect()
    }

    pub fn position_of(&self, user: &User) -> Position {
        let value = |&(order, _): &(UserOrder, bool)| match order {
            UserOrder::FirstName => &user.first_name,
            UserOrder::LastName => &user.last_name,
            UserOrder::Email => &user.email,
        };
        self.sort.iter().map(value).chain([&user.email]).cloned().map(SortValue::Text).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UserKind {
    Person,
    ServiceAccount,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UserState {
    Active,
    /// An active person, with neither a password nor single sign-on yet.
    Invited,
    Deactivated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UserOrder {
    FirstName,
    LastName,
    Email,
}

#[derive(Clone, Debug)]
pub struct Link {
    pub user: UserRef,
    /// `None` for the command line, which answers to no role.
    pub issuer: Option<UserRef>,
    /// The API key behind the issuer's token.
    pub issuer_key_id: Option<String>,
    /// Whether the issuer must be allowed all that the user is, beside outranking them.
    pub takes_over: bool,
    pub expires_at: Timestamp,
}
