//! Every kind of write, with random arguments.

use remit::internals::model::role::FrontendView;
use remit::internals::sheet;

use super::held::{HeldLink, HeldToken};
use super::state::{OrgState, RoleState};
use super::*;

macro_rules! kinds {
    ($($kind:ident),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Kind { $($kind),* }
        pub const KINDS: [Kind; [$(Kind::$kind),*].len()] = [$(Kind::$kind),*];
    };
}

kinds! {
    CreateRole, EditRole, EditBase, Rebase, Restore, DeleteRole, RolesFile, Assign, AssignMany, Import, Invite, Rename,
    ChangeEmail, SetActive, DeleteUser, IssueLink, UseLink, CreateKey, DeleteKey, KeySignIn, GiveTemporary, RevokeTemporary,
    EditCatalog, RenameOrg
}

impl Kind {
    pub fn typical_refusal(self) -> &'static str {
        match self {
            Self::EditCatalog | Self::RenameOrg => "forbidden",
            Self::Import => "invalid",
            Self::UseLink => "not_found",
            _ => "not_outranked",
        }
    }
}

impl Game {
    /// Mostly one that the actor outranks, or a write with several targets would hardly ever succeed.
    fn aim<T: Clone>(&mut self, list: fn(&OrgState) -> Vec<(&T, &str)>) -> Option<T> {
        let (home, mut targets) = (self.world.home(), list(self.world.home()));
        self.rng.shuffle(&mut targets);
        let is_careful = self.rng.u8(..4) > 0;
        let within_rank =
            targets.iter().find(|(_, key)| is_careful && self.world.outranks(&self.actor, home.role(key)));
        within_rank.or(targets.first()).map(|&(target, _)| target.clone())
    }

    fn some_role(&mut self) -> Option<RoleState> {
        self.aim(|org| org.roles.iter().map(|role| (role, &*role.key)).collect())
    }

    fn some_role_that(&mut self, fits: fn(&RoleState) -> bool) -> Option<RoleState> {
        let roles: Vec<&RoleState> = self.world.home().roles.iter().filter(|role| fits(role)).collect();
        self.rng.choice(roles).cloned()
    }

    fn some_user(&mut self) -> User {
        self.aim(|org| org.users.iter().map(|user| (user, &*user.role_key)).collect()).unwrap()
    }

    fn some_base(&mut self) -> Option<Base> {
        self.some_role_that(|role| role.is_base_role).filter(|_| self.rng.bool()).map(|base| Base::Named(base.name))
    }

    /// Mostly near the edge: a little less, or a little more, than `near`.
    fn some_grants(&mut self, near: &[Grant]) -> Vec<Grant> {
        match self.rng.u8(..4) {
            0 => random_grants(&mut self.rng),
            1 => near.iter().filter(|grant| grant.action == Action::Deny || self.rng.bool()).cloned().collect(),
            _ => application().edited(&mut self.rng, near).into_iter().filter(is_well_formed).collect(),
        }
    }

    fn keep_link(&mut self, link: &str, issuer: &Actor, user: &User, takes_over: bool) {
        let (token, until) = (token_of(link).into(), self.app.service.now() + days(3));
        self.held.links.push(HeldLink { token, issuer: issuer.clone(), user: user.reference(), takes_over, until });
    }

    /// `None` if there is nothing yet to try it on.
    pub(super) async fn write(&mut self, kind: Kind, actor: &Actor, caller: &Caller) -> Option<Result<()>> {
        (self.serial, self.actor) = (self.serial + 1, actor.clone());
        let (service, serial) = (self.app.service.clone(), self.serial);
        let (role, user) = (self.some_role()?, self.some_user());
        let own = self.world.hand(&actor.user).map(|hand| hand.role.grants.clone()).unwrap_or_default();
        let modify = async |name: &str, edit: RoleEdit| service.modify_role(caller, name, edit).await.map(drop);
        Some(match kind {
            Kind::CreateRole => {
                let (grants, base) = (self.some_grants(&own), self.some_base());
                let is_base_role = base.is_none() && self.rng.bool();
                let new = NewRole { is_base_role, base, ..new_role(&format!("N{serial}"), &grants) };
                service.create_role(caller, new).await.map(drop)
            }
            Kind::EditRole | Kind::EditBase => {
                let role = if kind == Kind::EditBase { self.some_role_that(|role| role.is_base_role)? } else { role };
                let frontend_view = Some(pick(&mut self.rng, &[FrontendView::Client, FrontendView::Admin]));
                modify(&role.name, RoleEdit { frontend_view, ..regrant(&self.some_grants(&role.substance.grants)) })
                    .await
            }
            Kind::Rebase => modify(&role.name, RoleEdit { base: Some(self.some_base()), ..RoleEdit::default() }).await,
            Kind::Restore => {
                let role = self.some_role_that(|role| role.version > 1)?;
                let edit = service.restoring(caller, &role.name, self.rng.i64(1..role.version)).await.ok()?;
                modify(&role.name, edit).await
            }
            Kind::DeleteRole => {
                let successor = self.some_role().filter(|_| self.rng.bool());
                service.delete_role(caller, &role.name, successor.as_ref().and_then(|role| move_to(&role.name))).await
            }
            Kind::RolesFile => {
                let mut file = service.export_definition(caller).ok()?;
                let index = self.rng.choice(0..file.roles.len())?;
                let mut copy = file.roles[index].clone();
                file.roles[index].permission_grants = self.some_grants(&copy.permission_grants);
                (copy.name, copy.permission_grants) = (format!("N{serial}"), self.some_grants(&own));
                file.roles.extend(self.rng.bool().then_some(copy));
                file.roles.retain(|other| other.name != role.name);
                let options = ApplyOptions { prune: self.rng.u8(..4) == 0, ..ApplyOptions::default() };
                service.apply_definition(caller, file.to_yaml().unwrap().as_bytes(), options).await.map(drop)
            }
            Kind::Assign => service.assign(caller, &assignment(&user, &role.name)).await.map(drop),
            Kind::AssignMany => {
                let selection = Selection::Users([user, self.some_user()].map(|user| (user.id, user.revision)).into());
                service.assign_many(caller, &selection, &role.name).await.map(drop)
            }
            Kind::Import => {
                let second = (self.some_user().email, self.some_role()?.name);
                let entry = |(line, (email, role_name))| sheet::Entry { line, email, role_name, ..Default::default() };
                let entries = (2..).zip([(user.email.clone(), role.name.clone()), second]).map(entry).collect();
                let report =
                    service.import(caller, &sheet::Reading { entries, ..Default::default() }, None, &|_, _| {}).await;
                report.and_then(|report| if report.applied { Ok(()) } else { Err(Error::invalid("", "a bad row")) })
            }
            Kind::Invite => {
                let new = NewUser {
                    id: self.rng.bool().then(|| format!("n{serial}")),
                    ..new_user(&format!("n{serial}"), &role.name)
                };
                let takes_over = new.id.is_some();
                let invited = service.invite(caller, new).await;
                invited.map(|invited| self.keep_link(&invited.link, actor, &invited.user, takes_over))
            }
            Kind::Rename => {
                let id = if self.rng.u8(..4) == 0 { &actor.user.user_id } else { &user.id };
                let edit = UserEdit { first_name: Some(format!("Name {serial}")), ..UserEdit::default() };
                service.update_user(caller, id, &edit).await
            }
            Kind::ChangeEmail => {
                let email = if self.rng.bool() { NAMED_EMAIL.into() } else { format!("n{serial}@acme.example") };
                service.change_email(caller, &user.id, &email, None).await.map(drop)
            }
            Kind::SetActive => {
                let inactive = self.world.home().users.iter().find(|user| !user.active).filter(|_| self.rng.bool());
                let user = inactive.unwrap_or(&user);
                service.update_user(caller, &user.id, &set_active(!user.active)).await
            }
            Kind::DeleteUser => service.delete_user(caller, &user.id).await,
            Kind::IssueLink => service.issue_password_link(caller, &user.id).await.map(|link| {
                let about = [("user_id", &*user.id), ("role_name", &*user.role_name)];
                assert!(self.world.all_hands(actor, |hand| hand.allows(RESET_PASSWORD, &about)));
                self.keep_link(&link, actor, &user, true);
            }),
            Kind::UseLink => {
                let link = self.rng.choice(&mut self.held.links)?;
                service.redeem_link(&link.token, PASSWORD).await.map(|_| {
                    assert!(link.is_backed(&self.world), "{link:?} was used");
                    link.until = self.world.now;
                })
            }
            Kind::CreateKey => {
                // A key is of use only if it covers someone.
                let name = if self.rng.bool() { role.name } else { user.role_name };
                let new = NewKey { duration: days(self.rng.i64(1..=5)), ..new_key(&name) };
                service.create_key(caller, &new).await.map(|(key, text)| self.held.keys.push((key.id, text)))
            }
            Kind::DeleteKey => service.delete_key(caller, &self.rng.choice(&self.world.home().keys)?.id).await,
            Kind::KeySignIn => {
                let (id, text) = self.rng.choice(self.held.keys.iter().rev().take(4))?.clone();
                let key = self.app.with_key(&text).await.ok()?;
                let role_key = &self.world.home().key(&id)?.role_key;
                let peer = self.world.home().users.iter().find(|user| user.role_key == *role_key);
                let user = peer.filter(|_| self.rng.bool()).unwrap_or(&user);
                let actor = Actor { user: user.reference(), key_id: Some(id) };
                service.sign_in_with_key(&key, &user.id).await.map(|token| {
                    assert!(self.world.hands(&actor).is_some(), "{actor:?} signed in");
                    self.held.tokens.push(HeldToken { actor, text: token.text, until: token.expires_at });
                })
            }
            Kind::GiveTemporary => {
                let grants = [application().grant(&mut self.rng), allow(READ), allow("Role:*"), allow("*")];
                let grant = Grant { action: Action::Allow, ..pick(&mut self.rng, &grants) };
                service.give_temporary_grant(caller, temporary(&user, grant)).await.map(drop)
            }
            Kind::RevokeTemporary => {
                service.revoke_temporary_grant(caller, &self.rng.choice(&self.world.home().temporary)?.id).await
            }
            Kind::EditCatalog => {
                let last = self.world.home().permissions.iter().rfind(|each| ![READ, EDIT].contains(&&*each.name));
                match (last, self.rng.u8(..3)) {
                    (Some(last), 0) => service.delete_permission(caller, &last.name).await,
                    (Some(last), 1) => {
                        service
                            .modify_permission(
                                caller,
                                &last.name,
                                &PermissionEdit { description: Some("Changed.".into()), ..Default::default() },
                            )
                            .await
                    }
                    _ => {
                        let mut new = self.world.home().permissions[0].clone();
                        new.name = format!("Doc:New{serial}");
                        service.create_permission(caller, &new).await
                    }
                }
            }
            Kind::RenameOrg if self.rng.bool() => {
                service.set_subject_types(caller, &[format!("type{serial}")], None).await.map(drop)
            }
            Kind::RenameOrg => service.rename_org(caller, &format!("Acme {serial}"), None).await,
        })
    }
}

/// Editing can put one of the application's conditions on a built-in permission.
fn is_well_formed(grant: &Grant) -> bool {
    grant.permission_name.starts_with("Doc:")
        || !["region", "owner_id"].iter().any(|name| grant.conditions.0.contains_key(*name))
}
