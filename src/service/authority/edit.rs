//! What a change would do: each thing as it is, and as it would be.

use std::collections::BTreeMap;
use std::sync::Arc;

use jiff::Timestamp;

pub use super::redefinition::{
    GroupChange, GuardrailChange, PermissionChange, Redefinition, RoleChange, UserAttributeChange,
};
use super::renaming::Renaming;
use crate::model::definition::Definition;
use crate::model::directory::{DirectoryEntry, DirectoryToken, StoredMappings};
use crate::model::group::Group;
use crate::model::holding::{Holdable, Holders, Holding};
use crate::model::key::{ApiKey, ServiceKey};
use crate::model::org::Org;
use crate::model::outbox::{Delivery, Webhook};
use crate::model::request::{AccessRequest, RequestPolicy};
use crate::model::resource::Resource;
use crate::model::review::{Review, ReviewItem};
use crate::model::role::Role;
use crate::model::set_up::Provisioner;
use crate::model::sign_in::{Factor, SsoConnection, Subject};
use crate::model::temporary::TemporaryGrant;
use crate::model::usage::UsageSettings;
use crate::model::user::{Link, User};
use crate::model::{Result, user_attribute};
use crate::store::Touched;

/// Everything that can be written to an organization. What exists already was read under the organization's lock.
#[derive(Clone)]
pub enum Edit<'a> {
    Definition(Arc<Redefinition>),
    Renaming(&'a Renaming),
    Assignments(&'a [Move]),
    Holdings(&'a [HoldingsChange]),
    Attributes(&'a [AttributesChange]),
    Invitations(&'a [Invited]),
    /// A new name or state, or with `None` the user's deletion.
    Account {
        before: &'a User,
        after: Option<&'a User>,
    },
    Email {
        before: &'a User,
        after: &'a User,
    },
    TemporaryGrant(&'a User, Presence<'a, TemporaryGrant>),
    Key(Presence<'a, ApiKey>),
    ServiceKey(&'a User, Presence<'a, ServiceKey>),
    /// It replaces the user's other links.
    PasswordLink(&'a User, &'a NewLink),
    /// One that goes only to the user's own mailbox. Anyone can ask for it, so it replaces no other.
    MailedLink(&'a NewLink),
    Password {
        user: &'a User,
        hash: &'a str,
    },
    SetUp(SetUp<'a>),
    SignIn(SignInEdit<'a>),
    Governance(Governance<'a>),
    Resources(Presence<'a, [Resource]>),
    OrgName(&'a str),
    SubjectTypes(&'a [String]),
    Founding {
        org: &'a Org,
        roles: &'a Definition,
        owner: &'a User,
    },
}

/// Single sign-on, the directory and webhooks. Whoever controls them controls every account, so they are left to owners.
#[derive(Clone)]
pub enum SetUp<'a> {
    /// Without a value the group is unlinked.
    GroupLink {
        group: &'a Group,
        by: Provisioner,
        value: Option<&'a str>,
    },
    DirectoryToken(Presence<'a, DirectoryToken>),
    DirectoryEntry(&'a User, &'a DirectoryEntry),
    DirectoryMappings(&'a StoredMappings),
    Webhook(Presence<'a, Webhook>),
    SendAgain(&'a Delivery),
}

/// How people get into an account, and the organization's rules for it.
#[derive(Clone, Copy)]
pub enum SignInEdit<'a> {
    Sso {
        connection: &'a SsoConnection,
        is_required: bool,
    },
    /// Unlinks everyone, and ends the logins that came that way, but for the one with this id.
    NoSso {
        kept_login: &'a str,
    },
    /// The same connection, now that this owner has come through it.
    SsoProven(&'a User, &'a SsoConnection),
    FactorRequired(bool),
    /// By someone who is signed in to the account.
    Link(&'a User, &'a Subject),
    /// On the provider's word alone, so every other way into the account ends.
    LinkByEmail(&'a User, &'a Subject),
    Unlink(&'a User),
    AddFactor {
        user: &'a User,
        factor: &'a Factor,
        login_id: &'a str,
    },
    RemoveFactor(&'a User, &'a Factor),
    /// Their hashes.
    RecoveryCodes(&'a User, &'a [String]),
    ResetFactors(&'a User),
    EndLogin(&'a User, &'a str),
}

/// Turning a role on, requests, reviews and usage. What an approval gives and a review takes is an edit of its own.
#[derive(Clone, Copy)]
pub enum Governance<'a> {
    Activations {
        before: &'a User,
        after: &'a User,
    },
    /// Without a policy it is no longer requestable.
    RequestPolicy(&'a Holdable, Option<&'a RequestPolicy>),
    /// As it is to be: new, or with one more step.
    Request {
        request: &'a AccessRequest,
        requester: &'a User,
    },
    /// With whose holdings it is about.
    OpenReview(&'a Review, &'a Holders),
    /// Closed, or no longer to be repeated.
    Review(&'a Review),
    Decisions(&'a Review, &'a [ReviewItem]),
    Usage(&'a UsageSettings),
}

impl Edit<'_> {
    /// Adds what servers must forget because of it.
    pub fn note_in(&self, touched: &mut Touched) {
        let mut add =
            |users: &mut dyn Iterator<Item = &User>| touched.user_ids.extend(users.map(|user| user.id.clone()));
        match *self {
            Self::Assignments(moves) => add(&mut moves.iter().map(|(user, _)| user)),
            Self::Holdings(changes) => add(&mut changes.iter().map(|change| &change.before)),
            Self::Attributes(changes) => add(&mut changes.iter().map(|change| &change.before)),
            Self::Invitations(invited) => add(&mut invited.iter().map(|each| &each.user)),
            Self::Account { before: user, .. }
            | Self::Email { before: user, .. }
            | Self::TemporaryGrant(user, _)
            | Self::Password { user, .. }
            | Self::Governance(Governance::Activations { before: user, .. }) => add(&mut [user].into_iter()),
            Self::Renaming(renaming) => {
                touched.is_wide = true;
                touched.user_ids.extend(renaming.temporary_grants().iter().map(|each| each.user.user_id.clone()));
            }
            Self::Definition(_)
            | Self::Key(_)
            | Self::ServiceKey(..)
            | Self::SetUp(SetUp::DirectoryToken(_))
            | Self::SignIn(_)
            | Self::Founding { .. } => touched.is_wide = true,
            // These change the organization's own row, which every revision brings anew, or nothing that is kept.
            Self::PasswordLink(..)
            | Self::MailedLink(_)
            | Self::SetUp(_)
            | Self::Governance(_)
            | Self::Resources(_)
            | Self::OrgName(_)
            | Self::SubjectTypes(_) => {}
        }
        touched.are_renamed |= matches!(self, Self::Invitations(_) | Self::Account { .. } | Self::Email { .. });
    }

    /// Whether what servers keep of the organization in memory may be wrong afterwards.
    pub fn outdates_caches(&self, org: &Org) -> bool {
        !(matches!(self, Self::Resources(_)) && org.has_resources)
    }
}

/// For things that are never changed, only made, replaced whole and taken away.
pub enum Presence<'a, T: ?Sized> {
    Added(&'a T),
    Removed(&'a T),
}

impl<T: ?Sized> Clone for Presence<'_, T> {
    fn clone(&self) -> Self {
        match *self {
            Self::Added(thing) => Self::Added(thing),
            Self::Removed(thing) => Self::Removed(thing),
        }
    }
}

/// A user as they are now, and with the attributes that they are to have.
pub struct AttributesChange {
    pub before: User,
    pub after: User,
}

impl AttributesChange {
    /// The attributes that change.
    pub fn names(&self) -> Vec<&str> {
        user_attribute::differing(&self.before.attributes, &self.after.attributes)
    }
}

/// A user as they are now, and the role that they are to get.
pub type Move = (User, Arc<Role>);

/// A user as they are now, and with the extra roles and groups that they are to have.
pub struct HoldingsChange {
    pub before: User,
    pub after: User,
}

impl HoldingsChange {
    /// Each extra role and membership that comes, goes or gets another end. One that has ended is not held.
    pub fn steps(&self, definition: &Definition, now: Timestamp) -> Result<Vec<HoldingStep>> {
        let (before, after) = (&self.before, &self.after);
        let roles = differing(&before.extra_roles, &after.extra_roles, now)
            .map(|(key, ends)| Ok((Holdable::Role(definition.keyed(key)?.clone()), ends)));
        let groups = differing(&before.groups, &after.groups, now)
            .map(|(id, ends)| Ok((Holdable::Group(definition.keyed_group(id)?.clone()), ends)));
        let step = |(what, [before, after]): (Holdable, [Option<Holding>; 2])| HoldingStep { what, before, after };
        roles.chain(groups).map(|found: Result<_>| found.map(step)).collect()
    }
}

pub struct HoldingStep {
    pub what: Holdable,
    pub before: Option<Holding>,
    pub after: Option<Holding>,
}

fn differing<'a>(
    before: &'a [Holding],
    after: &'a [Holding],
    now: Timestamp,
) -> impl Iterator<Item = (&'a str, [Option<Holding>; 2])> {
    let mut by_key: BTreeMap<&str, [Option<&Holding>; 2]> = BTreeMap::new();
    for (side, holdings) in [before, after].into_iter().enumerate() {
        for holding in holdings.iter().filter(|holding| holding.is_live(now)) {
            by_key.entry(&holding.key).or_default()[side] = Some(holding);
        }
    }
    by_key.into_iter().filter(|(_, [old, new])| old != new).map(|(key, sides)| (key, sides.map(Option::<&_>::cloned)))
}

pub struct Invited {
    pub user: User,
    pub has_chosen_id: bool,
    pub link: Option<NewLink>,
}

pub struct NewLink {
    pub link: Link,
    pub token_hash: String,
}
