//! Every kind of write, and how the service is asked for it.

use remit::internals::sheet;

use super::access::{Hand, Span, some_request};
use super::governing::Governing;
use super::held::{HeldLink, HeldToken};
use super::rules::Link;
use super::state::OrgState;
use super::*;

/// Roles and groups go by name, users and keys by id.
#[derive(Clone, Debug)]
pub enum Write {
    CreateRole(NewRole),
    EditRole(String, RoleEdit),
    /// A version. The service turns it into an edit.
    Restore(String, i64),
    DeleteRole {
        name: String,
        successor: Option<String>,
    },
    RenameRole {
        name: String,
        to: String,
    },
    CreateGroup {
        name: String,
        roles: Vec<String>,
    },
    /// Those that it has already stay as eligible as they are.
    SetGroupRoles {
        name: String,
        roles: Vec<String>,
    },
    DeleteGroup(String),
    RenameGroup {
        name: String,
        to: String,
    },
    /// Some of the above, at once.
    RolesFile(Vec<Write>),
    Assign {
        users: Vec<String>,
        role: String,
    },
    /// Users, each with a primary role.
    Import(Vec<(String, String)>),
    ExtraRole {
        user: String,
        role: String,
        action: HoldingAction,
    },
    Membership {
        users: Vec<String>,
        group: String,
        action: HoldingAction,
    },
    Invite(NewUser),
    CreateAccount {
        name: String,
        role: String,
    },
    Rename {
        user: String,
        to: String,
    },
    ChangeEmail {
        user: String,
        to: String,
    },
    SetDesk(String, Option<&'static str>),
    SetActive(String, bool),
    DeleteUser(String),
    IssueLink(String),
    ResetFactors(String),
    UnlinkSso(String),
    /// Its place among the held links.
    UseLink(usize),
    CreateKey(NewKey),
    DeleteKey(String),
    KeySignIn {
        key: String,
        user: String,
    },
    CreateServiceKey {
        account: String,
        lasts: SignedDuration,
    },
    DeleteServiceKey {
        account: String,
        key: String,
    },
    GiveTemporary {
        user: String,
        grant: Grant,
        lasts: SignedDuration,
    },
    RevokeTemporary(String),
    CreatePermission(String),
    DescribePermission(String),
    DeletePermission(String),
    AddUserAttribute(String),
    /// Its id.
    PutResource(String),
    SetSubjectType(String),
    RenameOrg(String),
    Governing(Governing),
}

impl Write {
    /// The link that it issues, or that it needs the conditions of.
    pub fn link(&self, after: &OrgState) -> Option<Link> {
        match self {
            Self::Invite(new) => {
                Some(Link { user_id: after.user_called(&new.email)?.id.clone(), takes_over: new.id.is_some() })
            }
            Self::IssueLink(user) | Self::ResetFactors(user) | Self::UnlinkSso(user) => {
                Some(Link { user_id: user.clone(), takes_over: true })
            }
            _ => None,
        }
    }

    /// What no comparison of two states can ask for, since it leaves no trace in them.
    pub fn is_permitted(&self, world: &World, actor: &Actor) -> bool {
        let for_good = |holds: &dyn Fn(&Hand) -> bool| {
            [Span::Now, Span::Lasting].into_iter().all(|span| world.all_hands(actor, span, holds))
        };
        match self {
            Self::IssueLink(user) | Self::ResetFactors(user) | Self::UnlinkSso(user) => {
                let person = world.home.person(user).unwrap();
                let about = |role| person.about(&[("role_name", role)]);
                for_good(&|hand| {
                    hand.allows(RESET_PASSWORD, &about(&person.primary().name))
                        && !person.roles().any(|role| hand.denies(RESET_PASSWORD, &about(&role.name)))
                })
            }
            Self::PutResource(_) => {
                let all: Vec<Grant> = world.home.permissions.iter().map(|each| allow(&each.name)).collect();
                let lacks_some = |hand: &Hand| some_request(&[(&all, None)], &[(&hand.grants, Some(&hand.holder))]);
                for_good(&|hand| hand.allows(MODIFY_RESOURCES, &[]) && !lacks_some(hand))
            }
            Self::Governing(write) => write.is_permitted(world, actor),
            Self::AddUserAttribute(_) => world.all_hands(actor, Span::Now, |hand| hand.allows(MODIFY_CATALOG, &[])),
            _ => true,
        }
    }

    /// Whether it works only on what the actor may see.
    pub fn needs_sight(&self) -> bool {
        match self {
            Self::Assign { users, .. } => users.len() > 1,
            Self::Governing(write) => matches!(write, Governing::Remove { .. } | Governing::EditGuardrail(_)),
            _ => matches!(self, Self::RolesFile(_) | Self::Import(_) | Self::DeleteRole { successor: Some(_), .. }),
        }
    }
}

/// `org` as a roles file, which `parts` have made what it is.
fn roles_file(org: &OrgState, parts: &[Write]) -> String {
    let renamed_from = |new: &str, is_role: bool| {
        parts.iter().find_map(|part| match part {
            Write::RenameRole { name, to } if is_role && to == new => Some(name),
            Write::RenameGroup { name, to } if !is_role && to == new => Some(name),
            _ => None,
        })
    };
    let roles = org.roles.iter().filter(|role| role.name != OWNER_ROLE).map(|role| {
        json!({
            "name": role.name, "renamed_from": renamed_from(&role.name, true), "description": role.description,
            "frontend_view": role.substance.frontend_view, "is_base_role": role.is_base_role,
            "inherited_from": role.substance.base_key.as_ref().map(|key| &org.role(key).name),
            "permission_grants": role.substance.grants,
        })
    });
    let groups = org.groups.iter().map(|group| {
        let roles = Vec::from_iter(org.roles_of(group).map(|role| role.name.clone()));
        let GroupEdit { role_names, eligible_roles, .. } = org.group_edit(&group.name, &roles, None);
        json!({
            "name": group.name, "renamed_from": renamed_from(&group.name, false), "role_names": role_names,
            "eligible_roles": eligible_roles,
        })
    });
    let (roles, groups) = (Vec::from_iter(roles), Vec::from_iter(groups));
    json!({"version": 1, "permissions": org.permissions, "roles": roles, "groups": groups}).to_string()
}

impl Game {
    fn keep_link(&mut self, link: &str, issuer: &Actor, user_id: &str, takes_over: bool) {
        let (token, until) = (token_of(link).into(), self.app.service.now() + days(3));
        let link = Link { user_id: user_id.into(), takes_over };
        self.held.links.push(HeldLink { token, issuer: issuer.clone(), link, until });
    }

    pub(super) async fn perform(&mut self, write: &Write, actor: &Actor, caller: &Caller) -> Result<()> {
        let (service, home) = (self.app.service.clone(), &self.world.home);
        let edit_group = async |name: &str, edit| service.modify_group(caller, name, &edit).await.map(drop);
        let hold = async |of, user_ids, action| {
            service.change_holding(caller, HoldingRequest { of, user_ids, action }).await.map(drop)
        };
        match write {
            Write::CreateRole(new) => service.create_role(caller, new.clone()).await.map(drop),
            Write::EditRole(name, edit) => service.modify_role(caller, name, edit.clone()).await.map(drop),
            Write::Restore(..) => unreachable!(),
            Write::DeleteRole { name, successor } => {
                service.delete_role(caller, name, successor.as_deref().and_then(move_to)).await
            }
            Write::RenameRole { name, to } => service.rename_role(caller, name, to, None).await.map(drop),
            Write::CreateGroup { name, roles } => {
                let new = NewGroup { name: name.clone(), role_names: roles.clone(), ..NewGroup::default() };
                service.create_group(caller, &new).await.map(drop)
            }
            Write::SetGroupRoles { name, roles } => edit_group(name, home.group_edit(name, roles, None)).await,
            Write::DeleteGroup(name) => service.delete_group(caller, name).await,
            Write::RenameGroup { name, to } => {
                edit_group(name, GroupEdit { name: Some(to.clone()), ..GroupEdit::default() }).await
            }
            Write::RolesFile(parts) => {
                let file = roles_file(&self.world.imagine(write, actor).unwrap(), parts);
                let options = ApplyOptions { prune: true, ..ApplyOptions::default() };
                service.apply_definition(caller, file.as_bytes(), options).await.map(drop)
            }
            Write::Assign { users, role } if users.len() == 1 => {
                service.assign(caller, &assignment(home.user(&users[0]).unwrap(), role)).await.map(drop)
            }
            Write::Assign { users, role } => {
                let seen = users.iter().map(|id| (id.clone(), home.user(id).unwrap().revision));
                service.assign_many(caller, &Selection::Users(seen.collect()), role).await.map(drop)
            }
            Write::Import(rows) => {
                let entries = (2..).zip(rows).map(|(line, (id, role))| {
                    let email = home.user(id).unwrap().email.clone();
                    sheet::Entry { line, email, role_name: role.clone(), ..Default::default() }
                });
                let reading = sheet::Reading { entries: entries.collect(), ..Default::default() };
                let report = service.import(caller, &reading, None, &|_, _| {}).await?;
                if report.applied { Ok(()) } else { Err(Error::invalid("", format!("{report:?}"))) }
            }
            Write::ExtraRole { user, role, action } => {
                hold(HoldingOf::Role(role), std::slice::from_ref(user), *action).await
            }
            Write::Membership { users, group, action } => hold(HoldingOf::Group(group), users, *action).await,
            Write::Invite(new) => {
                let invited = service.invite(caller, new.clone()).await;
                invited.map(|invited| self.keep_link(&invited.link, actor, &invited.user.id, new.id.is_some()))
            }
            Write::CreateAccount { name, role } => {
                let new = NewServiceAccount { name: name.clone(), role_name: role.clone(), ..Default::default() };
                service.create_service_account(caller, &new).await.map(drop)
            }
            Write::Rename { user, to } => {
                let edit = UserEdit { first_name: Some(to.clone()), ..UserEdit::default() };
                service.update_user(caller, user, &edit).await
            }
            Write::ChangeEmail { user, to } => service.change_email(caller, user, to, None).await.map(drop),
            Write::SetDesk(user, desk) => {
                let edit = [(DESK.into(), desk.map(|desk| UserValue::One(desk.into())))].into();
                service.set_attributes(caller, user, &edit, None).await.map(drop)
            }
            Write::SetActive(user, active) => service.update_user(caller, user, &set_active(*active)).await,
            Write::DeleteUser(user) => service.delete_user(caller, user).await,
            Write::IssueLink(user) => {
                service.issue_password_link(caller, user).await.map(|link| self.keep_link(&link, actor, user, true))
            }
            Write::ResetFactors(user) => service.reset_factors(caller, user).await,
            Write::UnlinkSso(user) => service.unlink_sso(caller, user).await,
            Write::UseLink(index) => {
                let link = &mut self.held.links[*index];
                service.redeem_link(&link.token, PASSWORD).await.map(|_| {
                    assert!(link.is_backed(&self.world), "{link:?} was used");
                    link.until = self.world.now;
                })
            }
            Write::CreateKey(new) => {
                service.create_key(caller, new).await.map(|(key, text)| self.held.keys.push((key.id, text)))
            }
            Write::DeleteKey(id) => service.delete_key(caller, id).await,
            Write::KeySignIn { key, user } => {
                let (_, text) = self.held.keys.iter().find(|(id, _)| id == key).unwrap();
                let token = service.sign_in_with_key(&self.app.with_key(text).await?, user).await?;
                let actor = Actor { key_id: Some(key.clone()), ..home.user(user).unwrap().into() };
                assert!(self.world.hands(&actor, Span::Now).is_some(), "{actor:?} signed in");
                self.held.tokens.push(HeldToken { actor, text: token.text, until: token.expires_at });
                Ok(())
            }
            Write::CreateServiceKey { account, lasts } => {
                let new = NewServiceKey { name: "For a test".into(), duration: Some(*lasts) };
                let (key, text) = service.create_service_key(caller, account, &new).await?;
                self.held
                    .service_keys
                    .push((Actor { user: key.account, key_id: None, service_key_id: Some(key.id) }, text));
                Ok(())
            }
            Write::DeleteServiceKey { account, key } => service.delete_service_key(caller, account, key).await,
            Write::GiveTemporary { user, grant, lasts } => {
                let new = NewTemporaryGrant { duration: *lasts, ..temporary(home.user(user).unwrap(), grant.clone()) };
                service.give_temporary_grant(caller, new).await.map(drop)
            }
            Write::RevokeTemporary(id) => service.revoke_temporary_grant(caller, id).await,
            Write::CreatePermission(name) => {
                let mut new = home.permissions[0].clone();
                new.name = name.clone();
                service.create_permission(caller, &new).await
            }
            Write::DescribePermission(name) => {
                let edit = PermissionEdit { description: Some("Changed.".into()), ..Default::default() };
                service.modify_permission(caller, name, &edit).await
            }
            Write::DeletePermission(name) => service.delete_permission(caller, name).await,
            Write::AddUserAttribute(name) => {
                let new = serde_json::from_value(json!({"name": name, "type": "strings"})).unwrap();
                service.create_user_attribute(caller, &new).await
            }
            Write::PutResource(id) => {
                let new = NewResource { kind: "Doc".into(), id: id.clone(), ..NewResource::default() };
                service.write_resources(caller, vec![new]).await
            }
            Write::SetSubjectType(name) => {
                service.set_subject_types(caller, std::slice::from_ref(name), None).await.map(drop)
            }
            Write::RenameOrg(name) => service.rename_org(caller, name, None).await,
            Write::Governing(write) => Box::pin(write.perform(&service, home, caller)).await,
        }
    }
}
