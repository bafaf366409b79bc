//! Inviting users.

use std::sync::Arc;

use jiff::Timestamp;

use super::taken::require_free_names;
use super::{in_words, person_name};
use crate::auth::secrets;
use crate::model::audit::{Event, Target, kind};
use crate::model::built_in::INVITE_USER;
use crate::model::error::Faults;
use crate::model::role::Role;
use crate::model::user::User;
use crate::model::user_attribute::{AttributeEdit, edited};
use crate::model::words::quoted;
use crate::model::{Result, names};
use crate::policy::{Filter, OF_USER, ROLE_NAME, UserAttributes};
use crate::service::authority::edit::{Edit, Invited};
use crate::service::change::Change;
use crate::service::{ActionTarget, Caller, Service};

#[derive(Clone, Debug, Default)]
pub struct NewUser {
    /// Generated, unless chosen.
    pub id: Option<String>,
    pub email: String,
    pub first_name: String,
    pub last_name: String,
    pub role_name: String,
    pub attributes: AttributeEdit,
}

pub struct Invitation {
    pub user: User,
    /// Sets the user's password, once.
    pub link: String,
}

impl NewUser {
    pub(in crate::service) fn tidied(self, faults: &mut Faults) -> Self {
        Self {
            id: self.id.as_ref().map(|id| faults.check("user_id", names::user_id(id))),
            email: faults.check("email", names::email(&self.email)),
            first_name: faults.check("first_name", person_name(&self.first_name)),
            last_name: faults.check("last_name", person_name(&self.last_name)),
            ..self
        }
    }

    /// Without attributes, which only [`invited`] checks.
    pub(in crate::service) fn into_user(self, org_id: &str, role: &Arc<Role>, now: Timestamp) -> Result<User> {
        Ok(User {
            org_id: org_id.into(),
            id: self.id.map_or_else(secrets::new_id, Ok)?,
            email: self.email,
            first_name: self.first_name,
            last_name: self.last_name,
            role_key: role.key.clone(),
            role_name: role.name.clone(),
            extra_roles: Vec::new(),
            groups: Vec::new(),
            activations: Vec::new(),
            attributes: Default::default(),
            purpose: None,
            active: true,
            has_password: false,
            has_sso: false,
            revision: 1,
            login_epoch: 0,
            token_epoch: 0,
            created_at: now,
        })
    }
}

impl Caller {
    /// For offering a role before the invitation's attributes are known: it takes them to be the caller's own.
    pub fn require_inviting_own_people(&self, role: &Arc<Role>) -> Result<()> {
        if self.filter(INVITE_USER).given(ROLE_NAME, &role.folded_name.as_str().into()) == Filter::Never {
            self.require(INVITE_USER, ActionTarget::role(&role.name))?;
        }
        self.require_rank_among_own_people(role)
    }

    /// Those of the caller's own attributes that decide whom they may invite or see.
    pub fn attributes_of_own_people(&self) -> UserAttributes {
        let limits = Filter::all([self.filter(INVITE_USER), self.visible_users()]);
        let mut own = self.0.held.holder.attributes.clone();
        own.retain(|name, value| {
            limits
                .values_of(&[OF_USER, name].concat())
                .iter()
                .any(|limit| limit.as_str() == value.texts().first().map(String::as_str))
        });
        own
    }
}

impl Service {
    pub async fn invite(&self, caller: &Caller, new: NewUser) -> Result<Invitation> {
        self.invite_and_mail(caller, new, false).await
    }

    /// With `send_mail`, the link also goes to the person.
    pub async fn invite_and_mail(&self, caller: &Caller, new: NewUser, send_mail: bool) -> Result<Invitation> {
        if send_mail {
            self.admit_invitation_mail(caller).await?;
        }
        let mut change = self.begin(caller, kind::INVITE_USER, Target::user_id(&new.email)).await?;
        let result = async {
            let invited = invited(&change.caller, new, change.audited.now)?;
            let (link, address) = self.new_link(&invited.user, Some(&change.caller), invited.has_chosen_id)?;
            let (user, link_end) = (invited.user.clone(), link.link.expires_at);
            add(&mut change, &[Invited { link: Some(link), ..invited }], &|_| {}).await?;
            if send_mail {
                self.mail_invitation(&mut change, &user, &address, link_end).await?;
            }
            Ok(Invitation { user, link: address })
        }
        .await;
        change.finish(result).await
    }

    /// Adds many users at once, all or none, without links.
    pub async fn add_users(&self, caller: &Caller, new: Vec<NewUser>) -> Result<()> {
        let mut change = self.begin(caller, kind::INVITE_USER, Target::org(&caller.org().id)).await?;
        let result = async {
            let invited: Vec<Invited> =
                new.into_iter().map(|new| invited(&change.caller, new, change.audited.now)).collect::<Result<_>>()?;
            add(&mut change, &invited, &|_| {}).await
        }
        .await;
        change.finish(result).await
    }
}

pub(in crate::service) fn invited(caller: &Caller, new: NewUser, now: Timestamp) -> Result<Invited> {
    let mut faults = Faults::default();
    let new = new.tidied(&mut faults);
    let attributes =
        edited(&Default::default(), &new.attributes, &caller.definition().catalog, "attributes.", &mut faults);
    faults.finish()?;
    let (role, has_chosen_id) = (caller.definition().named(&new.role_name)?, new.id.is_some());
    Ok(Invited { user: User { attributes, ..new.into_user(&caller.org().id, role, now)? }, has_chosen_id, link: None })
}

/// Judges and writes. `progress` hears how many users are done.
pub(in crate::service) async fn add(
    change: &mut Change,
    invited: &[Invited],
    progress: &(dyn Fn(usize) + Sync),
) -> Result<()> {
    if invited.is_empty() {
        return Ok(());
    }
    let permit = change.judge(Edit::Invitations(invited)).await?;
    let users: Vec<&User> = invited.iter().map(|each| &each.user).collect();
    require_free_names(change, &users).await?;
    let verb = if change.caller.provisioner().is_some() { "Added" } else { "Invited" };
    let event = |row: usize| {
        let user = users[row];
        let summary = format!("{verb} {} as {}.", user.email, quoted(&user.role_name));
        Ok(vec![Event::new(kind::INVITE_USER, Target::user(user), summary).between("", in_words(user))])
    };
    change.write_in_strides(permit, event, progress).await
}
