//! Choosing who tries what.

mod governing;

use remit::internals::model::group::Group;
use remit::internals::model::holding::Holding;
use remit::internals::model::role::FrontendView;

use super::access::{Hand, Span, denies};
use super::cast::{SCENES, SPOKEN_FOR, Scene, application, limit, random_grants};
use super::state::RoleState;
use super::*;

listed! {
    Kind, KINDS:
    CreateRole, EditRole, EditBase, Rebase, Restore, DeleteRole, MoveHolders, RenameRole, CreateGroup, SetGroupRoles,
    DeleteGroup, RenameGroup, RolesFile, Assign, AssignMany, Import, GiveRole, TakeRole, AddMember, RemoveMember, Invite,
    CreateAccount, Rename, ChangeEmail, SetActive, DeleteUser, IssueLink, UseLink, CreateKey, DeleteKey, KeySignIn,
    CreateServiceKey, DeleteServiceKey, GiveTemporary, RevokeTemporary, EditCatalog, RenameOrg, OpenAccount, SetDesk,
    PutResource, CreateGuardrail, EditGuardrail, DeleteGuardrail, MakeEligible, GroupTerms, Activate, EndActivation,
    SetPolicy, DeletePolicy, Request, Approve, Reject, Withdraw, RemoveInReview
}

/// A guardrail must have stopped each of these.
pub const GUARDED: [Kind; 9] = {
    use Kind::*;
    [MakeEligible, GroupTerms, Approve, RemoveInReview, GiveRole, TakeRole, AddMember, Assign, GiveTemporary]
};

impl Kind {
    pub fn typical_refusal(self) -> &'static str {
        match self {
            Self::EditCatalog | Self::RenameOrg | Self::PutResource => "forbidden",
            Self::CreateGuardrail | Self::EditGuardrail | Self::DeleteGuardrail | Self::Withdraw => "forbidden",
            Self::Import => "invalid",
            Self::UseLink | Self::Activate | Self::EndActivation | Self::Request => "not_found",
            _ => "not_outranked",
        }
    }
}

impl Game {
    /// Half of all moves are in a scene. Many of the others are of a kind that is `wanted`, perhaps in a scene too.
    pub(super) fn next_move(&mut self, wanted: &[Kind]) -> Option<(Kind, Actor, Write)> {
        self.serial += 1;
        let mut scene = self.rng.choice(&SCENES).filter(|_| self.rng.bool());
        let (kind, actor) = match scene {
            Some(scene) => (pick(&mut self.rng, scene.kinds), self.world.home.user(scene.actor)?.into()),
            None if !wanted.is_empty() && self.rng.bool() => {
                let kind = pick(&mut self.rng, wanted);
                let fitting = Vec::from_iter(SCENES.iter().filter(|scene| scene.kinds.contains(&kind)));
                scene = self.rng.choice(fitting).filter(|_| self.rng.bool());
                match scene {
                    Some(scene) => (kind, self.world.home.user(scene.actor)?.into()),
                    None => (kind, self.some_actor()),
                }
            }
            None => (pick(&mut self.rng, &KINDS), self.some_actor()),
        };
        let (world, held, serial) = (&self.world, &self.held, self.serial);
        let write = Chooser { rng: &mut self.rng, world, held, actor: &actor, scene, serial }.write(kind)?;
        Some((kind, actor, write))
    }

    pub(super) fn some_actor(&mut self) -> Actor {
        let org = match self.rng.u8(..20) {
            0..3 if !self.held.tokens.is_empty() => return pick(&mut self.rng, &self.held.tokens).actor,
            3 | 4 => return pick(&mut self.rng, &self.held.service_keys).0,
            5 | 6 => OPERATOR,
            7 => NEIGHBOUR,
            _ => ORG,
        };
        let people: Vec<&User> = self.world.org(org).users.iter().filter(|user| !user.is_service_account()).collect();
        let pair = [(); 2].map(|()| pick(&mut self.rng, &people));
        let is_able = |hand: Hand| hand.allows(DELETE_ROLE, &[]);
        let able = pair.into_iter().find(|user| self.world.hand(&user.reference(), Span::Now).is_some_and(is_able));
        able.unwrap_or(pair[0]).into()
    }
}

struct Chooser<'a> {
    rng: &'a mut Rng,
    world: &'a World,
    held: &'a Held,
    actor: &'a Actor,
    scene: Option<&'a Scene>,
    serial: usize,
}

impl<'a> Chooser<'a> {
    /// One that the scene names. Otherwise often one within the actor's rank, or a write with several targets would
    /// hardly ever succeed.
    fn aim<T>(
        &mut self,
        targets: impl IntoIterator<Item = &'a T>,
        is_in_scene: impl Fn(&Scene, &T) -> bool,
        is_within: impl Fn(&Hand, &T) -> bool,
    ) -> Option<&'a T> {
        let mut targets: Vec<&T> = targets.into_iter().collect();
        self.rng.shuffle(&mut targets);
        let tries = if self.rng.u8(..3) > 0 { 4 } else { 0 };
        let is_within = |target: &&&T| self.world.all_hands(self.actor, Span::Now, |hand| is_within(hand, target));
        let in_scene = self.scene.and_then(|scene| targets.iter().find(|target| is_in_scene(scene, target)));
        in_scene.or_else(|| targets.iter().take(tries).find(is_within)).or(targets.first()).copied()
    }

    fn role_that(&mut self, fits: impl Fn(&RoleState) -> bool) -> Option<&'a RoleState> {
        let roles = self.world.home.roles.iter().filter(|role| fits(role));
        self.aim(
            roles,
            |scene, role| scene.roles.contains(&&*role.name),
            |hand, role| hand.short_of_role(role).is_none(),
        )
    }

    fn role(&mut self) -> Option<String> {
        self.role_that(|_| true).map(|role| role.name.clone())
    }

    fn user_that(&mut self, fits: impl Fn(&User) -> bool) -> Option<&'a User> {
        let home = &self.world.home;
        self.aim(
            home.users.iter().filter(|user| fits(user)),
            |scene, user| scene.users.contains(&&*user.id) || scene.users.contains(&user.label()),
            |hand, user| hand.short_of_person(&home.person(&user.id).unwrap()).is_none(),
        )
    }

    fn user(&mut self) -> Option<String> {
        self.user_that(|_| true).map(|user| user.id.clone())
    }

    fn person(&mut self) -> Option<String> {
        self.user_that(|user| !user.is_service_account()).map(|user| user.id.clone())
    }

    fn two_people(&mut self) -> Option<[String; 2]> {
        let first = self.person()?;
        let second = self.user_that(|user| user.id != first && !user.is_service_account())?;
        Some([first, second.id.clone()])
    }

    fn group_that(&mut self, fits: impl Fn(&Group) -> bool) -> Option<&'a Group> {
        let home = &self.world.home;
        self.aim(
            home.groups.iter().filter(|group| fits(group)),
            |scene, group| scene.groups.contains(&&*group.name),
            |hand, group| home.roles_of(group).all(|role| hand.short_of_role(role).is_none()),
        )
    }

    fn base(&mut self) -> Option<Base> {
        self.role_that(|role| role.is_base_role).filter(|_| self.rng.bool()).map(|base| Base::Named(base.name.clone()))
    }

    fn give(&mut self) -> HoldingAction {
        HoldingAction::Give(pick(self.rng, &[None, None, Some(1), Some(5), Some(30)]).map(hours))
    }

    fn new_name(&mut self, prefix: &str) -> String {
        if self.rng.u8(..3) == 0 { SPOKEN_FOR.into() } else { format!("{prefix}{}", self.serial) }
    }

    /// Mostly near the edge: a little less, or a little more, than `near`.
    fn grants(&mut self, near: &[Grant]) -> Vec<Grant> {
        let (rng, with) = (&mut *self.rng, |grant| [near, &[grant]].concat());
        let mut grants = match rng.u8(..9) {
            0 => random_grants(rng),
            1 => near.iter().filter(|grant| grant.action == Action::Deny || rng.bool()).cloned().collect(),
            2 if !denies(near).is_empty() => {
                near.iter().filter(|grant| grant.action == Action::Allow).cloned().collect()
            }
            3 => with(Grant { action: Action::Deny, ..application(rng).grant(rng) }),
            4 => with(allow(EDIT).when("region", is("us"))),
            5 => with(limit(rng)),
            _ => application(rng).edited(rng, near).into_iter().filter(is_well_formed).collect(),
        };
        let mut seen = Vec::new();
        grants.retain(|grant| {
            !seen.contains(grant) && {
                seen.push(grant.clone());
                true
            }
        });
        grants
    }

    fn move_between_groups(&mut self) -> Option<Write> {
        let from = self.group_that(|group| !group.role_keys.is_empty())?;
        let to = self.group_that(|group| !group.role_keys.contains(&from.role_keys[0]))?;
        let set = |group: &Group, keys: &[String]| Write::SetGroupRoles {
            name: group.name.clone(),
            roles: keys.iter().map(|key| self.world.home.role(key).name.clone()).collect(),
        };
        let (moved, left) = from.role_keys.split_at(1);
        Some(Write::RolesFile(vec![set(from, left), set(to, &[&to.role_keys, moved].concat())]))
    }

    /// Two or three changes to roles and groups. A renaming comes first, as it does when a file is applied.
    fn file(&mut self) -> Option<Write> {
        use Kind::*;
        if self.rng.u8(..3) == 0 {
            return self.move_between_groups();
        }
        let first = pick(self.rng, &[RenameRole, RenameGroup, EditRole, SetGroupRoles, CreateRole, CreateGroup]);
        let rest = [EditRole, EditRole, EditBase, SetGroupRoles, SetGroupRoles, GroupTerms, DeleteGroup, DeleteRole];
        let (mut parts, mut world) = (Vec::new(), self.world.clone());
        for kind in [first, pick(self.rng, &rest), pick(self.rng, &rest)].into_iter().take(self.rng.usize(2..=3)) {
            let Some(part) = (Chooser { rng: self.rng, world: &world, ..*self }).write(kind) else { continue };
            // A file cannot say that something is renamed and then deleted.
            let is_undone = matches!(parts.first(), Some(Write::RenameRole { .. } | Write::RenameGroup { .. }))
                && matches!(kind, DeleteGroup | DeleteRole);
            if let Some(home) = world.imagine(&part, self.actor).filter(|_| !is_undone) {
                world.home = home;
                parts.push(part);
            }
        }
        (!parts.is_empty()).then_some(Write::RolesFile(parts))
    }

    /// `None` if there is nothing to try it on.
    fn write(&mut self, kind: Kind) -> Option<Write> {
        let (home, serial) = (&self.world.home, self.serial);
        let has = |holdings: &[Holding], key: &str| holdings.iter().any(|holding| holding.key == key);
        Some(match kind {
            Kind::CreateRole => {
                let own = self.world.hand(&self.actor.user, Span::Now).map(|hand| hand.grants).unwrap_or_default();
                let (grants, base) = (self.grants(&own), self.base());
                let is_base_role = base.is_none() && self.rng.bool();
                Write::CreateRole(NewRole { is_base_role, base, ..new_role(&format!("N{serial}"), &grants) })
            }
            Kind::EditRole | Kind::EditBase => {
                let role = self.role_that(|role| role.is_base_role || kind == Kind::EditRole)?;
                let frontend_view = pick(self.rng, &[None, Some(FrontendView::Client), Some(FrontendView::Admin)]);
                let edit = RoleEdit { frontend_view, ..regrant(&self.grants(&role.substance.grants)) };
                Write::EditRole(role.name.clone(), edit)
            }
            Kind::Rebase => Write::EditRole(self.role()?, RoleEdit { base: Some(self.base()), ..RoleEdit::default() }),
            Kind::Restore => {
                let role = self.role_that(|role| role.version > 1)?;
                Write::Restore(role.name.clone(), self.rng.i64(1..role.version))
            }
            Kind::DeleteRole => {
                let is_unheld = |role: &RoleState| home.people().all(|person| !person.roles().any(|it| it == role));
                Write::DeleteRole { name: self.role_that(is_unheld)?.name.clone(), successor: None }
            }
            Kind::MoveHolders => {
                let name = self.role()?;
                let successor = Some(self.role_that(|role| role.name != name)?.name.clone());
                Write::DeleteRole { name, successor }
            }
            Kind::RenameRole => Write::RenameRole { name: self.role()?, to: self.new_name("N") },
            Kind::CreateGroup => {
                let mut roles: Vec<String> = (0..self.rng.u8(..=2)).filter_map(|_| self.role()).collect();
                roles.dedup();
                Write::CreateGroup { name: format!("G{serial}"), roles }
            }
            Kind::SetGroupRoles => {
                let group = self.group_that(|_| true)?;
                let mut roles: Vec<String> = home.roles_of(group).map(|role| role.name.clone()).collect();
                let (takes, gives) = pick(self.rng, &[(true, false), (false, true), (true, true)]);
                if let Some(index) = self.rng.choice(0..roles.len()).filter(|_| takes) {
                    roles.remove(index);
                }
                let given = self.role_that(|role| !group.role_keys.contains(&role.key)).filter(|_| gives);
                roles.extend(given.map(|role| role.name.clone()));
                Write::SetGroupRoles { name: group.name.clone(), roles }
            }
            Kind::DeleteGroup => Write::DeleteGroup(self.group_that(|_| true)?.name.clone()),
            Kind::RenameGroup => {
                Write::RenameGroup { name: self.group_that(|_| true)?.name.clone(), to: self.new_name("G") }
            }
            Kind::RolesFile => self.file()?,
            Kind::Assign => Write::Assign { users: vec![self.user()?], role: self.role()? },
            Kind::AssignMany => Write::Assign { users: self.two_people()?.into(), role: self.role()? },
            Kind::Import => Write::Import(self.two_people()?.into_iter().zip([self.role()?, self.role()?]).collect()),
            Kind::GiveRole => Write::ExtraRole { user: self.user()?, role: self.role()?, action: self.give() },
            Kind::TakeRole => {
                let user = self.user_that(|user| !user.extra_roles.is_empty())?;
                let role = self.role_that(|role| has(&user.extra_roles, &role.key))?.name.clone();
                Write::ExtraRole { user: user.id.clone(), role, action: HoldingAction::Take }
            }
            Kind::AddMember => {
                let users = if self.rng.u8(..4) == 0 { self.two_people()?.into() } else { vec![self.user()?] };
                Write::Membership { users, group: self.group_that(|_| true)?.name.clone(), action: self.give() }
            }
            Kind::RemoveMember => {
                let user = self.user_that(|user| !user.groups.is_empty())?;
                let group = self.group_that(|group| has(&user.groups, &group.id))?.name.clone();
                Write::Membership { users: vec![user.id.clone()], group, action: HoldingAction::Take }
            }
            Kind::Invite => {
                let id = format!("n{serial}");
                let attributes = at_desk(pick(self.rng, &DESKS)).into_iter().map(|(name, desk)| (name, Some(desk)));
                let (attributes, new) = (attributes.collect(), new_user(&id, &self.role()?));
                Write::Invite(NewUser { id: self.rng.bool().then_some(id), attributes, ..new })
            }
            Kind::CreateAccount => Write::CreateAccount { name: format!("n{serial}"), role: self.role()? },
            Kind::Rename => {
                let is_own = self.rng.u8(..4) == 0 && self.actor.user.org_id == ORG;
                let user = if is_own { self.actor.user.user_id.clone() } else { self.user()? };
                Write::Rename { user, to: format!("Name {serial}") }
            }
            Kind::ChangeEmail => {
                let to = if self.rng.bool() { NAMED_EMAIL.into() } else { format!("n{serial}@acme.example") };
                Write::ChangeEmail { user: self.user()?, to }
            }
            Kind::SetDesk => {
                let user = self.user()?;
                let others = DESKS.into_iter().filter(|&desk| at_desk(desk) != home.user(&user).unwrap().attributes);
                let desk = pick(self.rng, &Vec::from_iter(others));
                Write::SetDesk(user, desk)
            }
            Kind::PutResource => Write::PutResource(format!("doc{serial}")),
            Kind::SetActive => {
                let inactive = self.user_that(|user| !user.active).filter(|_| self.rng.u8(..3) > 0);
                let user = inactive.or_else(|| self.user_that(|_| true))?;
                Write::SetActive(user.id.clone(), !user.active)
            }
            Kind::DeleteUser => Write::DeleteUser(self.user()?),
            Kind::IssueLink => Write::IssueLink(self.user()?),
            Kind::OpenAccount if self.rng.bool() => Write::ResetFactors(self.user()?),
            Kind::OpenAccount => Write::UnlinkSso(self.user()?),
            Kind::UseLink => Write::UseLink(self.rng.choice(0..self.held.links.len())?),
            Kind::CreateKey => {
                Write::CreateKey(NewKey { duration: days(self.rng.i64(1..=5)), ..new_key(&self.role()?) })
            }
            Kind::DeleteKey => Write::DeleteKey(self.rng.choice(&home.keys)?.id.clone()),
            Kind::KeySignIn => {
                let key = self.rng.choice(&home.keys)?;
                let is_peer = self.rng.u8(..3) == 0;
                let user = self.user_that(|user| !is_peer || user.role_key == key.of)?.id.clone();
                Write::KeySignIn { key: key.id.clone(), user }
            }
            Kind::CreateServiceKey => {
                let account = self.user_that(User::is_service_account)?.id.clone();
                Write::CreateServiceKey { account, lasts: hours(pick(self.rng, &[5, 500])) }
            }
            Kind::DeleteServiceKey => {
                let key = self.rng.choice(&home.service_keys)?;
                Write::DeleteServiceKey { account: key.of.clone(), key: key.id.clone() }
            }
            Kind::GiveTemporary => {
                let grants =
                    [application(self.rng).grant(self.rng), allow(READ), allow(EDIT), allow("Role:*"), allow("*")];
                let grant = Grant { action: Action::Allow, ..pick(self.rng, &grants) };
                Write::GiveTemporary { user: self.user()?, grant, lasts: hours(pick(self.rng, &[5, 30])) }
            }
            Kind::RevokeTemporary => Write::RevokeTemporary(self.rng.choice(&home.temporary)?.id.clone()),
            Kind::EditCatalog => {
                let last = home.permissions.iter().rfind(|each| ![READ, EDIT].contains(&&*each.name));
                match (last, self.rng.u8(..4)) {
                    (Some(last), 0) => Write::DeletePermission(last.name.clone()),
                    (Some(last), 1) => Write::DescribePermission(last.name.clone()),
                    (_, 2) => Write::AddUserAttribute(format!("list{serial}")),
                    _ => Write::CreatePermission(format!("Doc:New{serial}")),
                }
            }
            Kind::RenameOrg if self.rng.bool() => Write::SetSubjectType(format!("type{serial}")),
            Kind::RenameOrg => Write::RenameOrg(format!("Acme {serial}")),
            Kind::MakeEligible => self.make_eligible()?,
            _ => self.governing(kind)?.into(),
        })
    }
}

/// Editing can put one of the application's conditions on a built-in permission.
fn is_well_formed(grant: &Grant) -> bool {
    grant.permission_name.starts_with("Doc:")
        || !["region", "owner_id"].iter().any(|name| grant.conditions.0.contains_key(*name))
}
