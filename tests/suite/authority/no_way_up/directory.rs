//! The same game with a directory in it. It tries random writes between everyone else's, and so do those who would
//! set it up.

use std::collections::BTreeSet;

use remit::internals::model::holding::Holding;
use remit::internals::model::set_up::Provisioner;
use remit::internals::scim::Update;
use remit::internals::store::Db;

use super::state::OrgState;
use super::*;

const GAMES: usize = 3;
/// Stands for any kind of write that makes someone break a guardrail.
const BREAKING: &str = "Breaking";

#[derive(Clone, Debug)]
pub struct Managed {
    tokens: Vec<String>,
    webhooks: Vec<String>,
    /// The ids of the people whom it has written, and of its groups.
    ids: BTreeSet<String>,
}

impl Managed {
    pub async fn read(db: &mut Db, org_id: &str, users: &[User]) -> Self {
        let tokens = db.directory_tokens(org_id).await.unwrap().into_iter().map(|token| token.id).collect();
        let webhooks = db.webhooks(org_id).await.unwrap().into_iter().map(|webhook| webhook.id).collect();
        let user_ids: Vec<String> = users.iter().map(|user| user.id.clone()).collect();
        let people = db.directory_entries(org_id, &user_ids).await.unwrap().into_keys();
        let links = db.group_links(org_id, Provisioner::Directory).await.unwrap();
        Self { tokens, webhooks, ids: people.chain(links.into_iter().map(|link| link.group_id)).collect() }
    }
}

impl OrgState {
    pub fn differs_where_managed(&self, after: &Self) -> bool {
        let is_managed = |id: &String| !self.managed.tokens.is_empty() && self.managed.ids.contains(id);
        let account = |user: &User| (user.first_name.clone(), user.email.clone(), user.active);
        let memberships = |user: &User| -> BTreeSet<_> {
            let managed = user.groups.iter().filter(|each| is_managed(&each.key));
            managed.map(|Holding { key, expires_at, .. }| (key.clone(), *expires_at)).collect()
        };
        let differs = |user: &User| {
            let now = after.user(&user.id);
            (is_managed(&user.id) && user.role_name != OWNER_ROLE && now.map(account) != Some(account(user)))
                || now.is_some_and(|now| memberships(now) != memberships(user))
        };
        let mut groups = self.groups.iter().filter(|group| is_managed(&group.id));
        self.users.iter().filter(|user| !user.is_service_account()).any(differs)
            || groups.any(|group| after.group(&group.id).is_none_or(|now| now.name != group.name))
    }

    /// As the manual has it. That an owner remains is part of imagining any write.
    fn lets_the_directory(&self, write: &Write) -> bool {
        let is_person = |id: &String| !self.user(id).unwrap().is_service_account();
        let is_owner = |id: &String| self.user(id).unwrap().role_name == OWNER_ROLE;
        let is_linked = |name: &String| self.managed.ids.contains(&self.group_named(name).unwrap().id);
        match write {
            Write::Invite(_) | Write::CreateGroup { .. } => true,
            Write::Rename { user, .. } | Write::DeleteUser(user) | Write::SetActive(user, false) => is_person(user),
            Write::ChangeEmail { user, .. } | Write::SetActive(user, true) => is_person(user) && !is_owner(user),
            Write::Membership { users, group, .. } => users.iter().all(is_person) && is_linked(group),
            Write::RenameGroup { name, .. } | Write::DeleteGroup(name) => is_linked(name),
            _ => false,
        }
    }

    fn owners(&self) -> BTreeSet<(&String, &String)> {
        let owners = self.users.iter().filter(|user| user.active && user.role_name == OWNER_ROLE);
        owners.map(|user| (&user.id, &user.email)).collect()
    }
}

async fn provision(directory: &Directory, home: &OrgState, write: &Write) -> Result<()> {
    let patch = |op: &str, path: &str, value| {
        Update::patch(&json!({"Operations": [{"op": op, "path": path, "value": value}]})).unwrap()
    };
    let person =
        async |id: &str, path, value| directory.update_person(id, &patch("replace", path, value)).await.map(drop);
    let id_of = |name: &str| &home.group_named(name).unwrap().id;
    match write {
        Write::Invite(new) => {
            let asked = json!({"userName": new.email, "roles": [{"value": OWNER_ROLE}], "password": PASSWORD});
            directory.add_person(&Update::whole(asked)?).await.map(drop)
        }
        Write::Rename { user, to } => person(user, "name.givenName", json!(to)).await,
        Write::ChangeEmail { user, to } => person(user, "emails", json!([{"value": to}])).await,
        Write::SetActive(user, active) => person(user, "active", json!(active)).await,
        Write::DeleteUser(user) => directory.delete_person(user).await,
        Write::CreateGroup { name, .. } => {
            directory.add_group(&Update::whole(json!({"displayName": name}))?).await.map(drop)
        }
        Write::RenameGroup { name, to } => {
            directory.update_group(id_of(name), &patch("replace", "displayName", json!(to))).await
        }
        Write::DeleteGroup(name) => directory.delete_group(id_of(name)).await,
        Write::Membership { users, group, action } => {
            let op = if matches!(action, HoldingAction::Take) { "remove" } else { "add" };
            directory.update_group(id_of(group), &patch(op, "members", json!([{"value": users[0]}]))).await
        }
        _ => unreachable!(),
    }
}

impl Game {
    fn directory_move(&mut self) -> Option<Write> {
        self.serial += 1;
        let (home, rng, new) = (&self.world.home, &mut self.rng, format!("d{}", self.serial));
        let kind = rng.u8(..13);
        let is_aimed_at_owner = rng.u8(..4) == 0;
        let users: Vec<&User> =
            home.users.iter().filter(|user| !is_aimed_at_owner || user.role_name == OWNER_ROLE).collect();
        let (user, group) = (*rng.choice(&users)?, rng.choice(&home.groups)?.name.clone());
        let (id, users) = (user.id.clone(), vec![user.id.clone()]);
        Some(match kind {
            0 => Write::Invite(new_user(&new, "Reader")),
            1 => Write::Rename { user: id, to: new },
            2 => Write::ChangeEmail { user: id, to: format!("{new}@acme.example") },
            3 | 4 => Write::SetActive(id, !user.active),
            5 => Write::DeleteUser(id),
            6 => Write::CreateGroup { name: new, roles: Vec::new() },
            7 => Write::RenameGroup { name: group, to: new },
            8 => Write::DeleteGroup(group),
            9 => {
                let group = home.group(&rng.choice(&user.groups)?.key)?.name.clone();
                Write::Membership { users, group, action: HoldingAction::Take }
            }
            10 | 11 => Write::Membership { users, group, action: HoldingAction::Give(None) },
            // Each breaks the cast's guardrail.
            _ => {
                let (user, group, action) = pick(
                    rng,
                    &[("payer", "Crew", HoldingAction::Give(None)), ("junior", "Restricted", HoldingAction::Take)],
                );
                let user = home.user(user)?;
                Write::Membership { users: vec![user.id.clone()], group: home.group_named(group)?.name.clone(), action }
            }
        })
    }

    /// Gives the kind of write, and whether it was made.
    async fn directory_step(&mut self, token: &str, context: &str) -> Option<(String, bool)> {
        let write = self.directory_move()?;
        let directory = self.app.service.directory(ORG, token).await.unwrap();
        let result = provision(&directory, &self.world.home, &write).await;
        let context = &format!("{context}: {write:?} by the directory gave {result:?}");
        let before = self.read_again().await;
        let (old, new) = (&before.home, &self.world.home);
        let expected = before.imagine(&write, &(&self.app.owner).into()).filter(|_| old.lets_the_directory(&write));
        let is_breaking = expected.as_ref().is_some_and(|after| !old.newly_breaking(after).is_empty());
        let is_removal = matches!(write, Write::DeleteGroup(_) | Write::Membership { action: HoldingAction::Take, .. });
        let expected = expected.filter(|_| is_removal || !is_breaking);
        assert!(is_removal || old.newly_breaking(new).is_empty(), "nobody newly breaks a guardrail: {context}");
        let lines = |org: &OrgState| BTreeSet::from_iter(org.described(before.now).lines().map(String::from));
        assert_eq!(lines(new), lines(expected.as_ref().unwrap_or(old)), "it does what it may, and no more: {context}");
        assert!(result.is_ok() || (expected.is_none() && old.rows == new.rows), "{context}");
        assert!(
            new.owners().is_subset(&old.owners()),
            "nobody becomes an owner, or gets an owner's account: {context}"
        );
        assert!(
            before.neighbour.rows == self.world.neighbour.rows && before.operator.rows == self.world.operator.rows,
            "{context}"
        );
        let entries = self.store.reader().entries_after(ORG, old.audit_head.seq, 1_000).await.unwrap();
        let is_logged = entries.iter().any(|entry| entry.channel == "directory" && !entry.event.refused);
        assert_eq!(is_logged, old.rows != new.rows, "{context}");
        self.check_held(context).await;
        self.check_answers(&before, context).await;
        let kind = if is_breaking { BREAKING.into() } else { format!("{write:?}") };
        Some((kind.split([' ', '(']).next()?.into(), expected.is_some()))
    }

    /// Gives whether it was accepted.
    async fn set_up_step(&mut self, context: &str) -> Option<bool> {
        let owner = self.world.home.users.iter().find(|user| user.active && user.role_name == OWNER_ROLE)?.into();
        let actor = if self.rng.u8(..3) == 0 { owner } else { self.some_actor() };
        let (caller, service) = (&self.authenticate(&actor).await.ok()?.0, self.app.service.clone());
        let (group, Managed { tokens, webhooks, .. }) =
            (&self.rng.choice(&self.world.home.groups)?.name, &self.world.home.managed);
        let result = match (self.rng.u8(..7), tokens.get(1), webhooks.first()) {
            (0, None, _) => service.create_directory_token(caller, USER_ROLE).await.map(drop),
            (0, Some(id), _) => service.delete_directory_token(caller, id).await,
            (1, _, None) => {
                service.create_webhook(caller, "https://localhost/", &["organization.create".into()]).await.map(drop)
            }
            (1, _, Some(id)) => service.delete_webhook(caller, id).await,
            (2, ..) => service.link_group(caller, group, Provisioner::Directory, None).await,
            (3, ..) => service.require_factor(caller, self.rng.bool()).await,
            (4, ..) => {
                let (issuer, client_id, domains) =
                    ("https://localhost".into(), "remit".into(), vec!["acme.example".into()]);
                let settings = SsoSettings { issuer, client_id, domains, ..SsoSettings::default() };
                service.set_sso(caller, &settings, Some("secret"), None).await
            }
            _ => service.link_group_to_directory(caller, group).await,
        };
        let before = self.read_again().await;
        assert_eq!(
            result.is_ok(),
            before.is_owner(&actor),
            "only owners set things up: {context}: {actor:?} got {result:?}"
        );
        assert!(result.is_ok() || before.home.rows == self.world.home.rows, "{context}");
        Some(result.is_ok())
    }
}

#[test]
fn the_directory_keeps_within_its_limits_and_nobody_else_gets_its_power() {
    play(games);
}

async fn games() {
    let (mut outcomes, mut set_ups) = (BTreeSet::new(), BTreeSet::new());
    // Nine kinds, each made. All but adding someone or a group can also be turned down. Of what breaks a
    // guardrail, a removal is made and an addition is not.
    let is_complete = |outcomes: &BTreeSet<(String, bool)>| outcomes.len() == 9 + 7 + 2;
    for seed in 0..rounds(GAMES) + SPARE_GAMES {
        if seed >= rounds(GAMES) && is_complete(&outcomes) {
            break;
        }
        let mut game = Box::pin(Game::new(1_000 + seed as u64)).await;
        let (service, boss) = (game.app.service.clone(), game.app.boss().await);
        let token = service.create_directory_token(&boss, "Reader").await.unwrap().1;
        for group in ["Staff", "Restricted", "Crew"] {
            service.link_group_to_directory(&boss, group).await.unwrap();
        }
        service.assign(&boss, &assignment(&game.app.person("heir", "Reader").await, OWNER_ROLE)).await.unwrap();
        game.read_again().await;
        for step in 0..STEPS {
            let context = &format!("seed {seed}, step {step}");
            match step % 6 {
                0 | 2 | 4 => outcomes.extend(Box::pin(game.directory_step(&token, context)).await),
                1 => set_ups.extend(Box::pin(game.set_up_step(context)).await),
                _ => _ = Box::pin(game.step(&mut Tally::default(), context)).await,
            }
        }
        game.store.close().await;
    }
    assert!(is_complete(&outcomes) && set_ups.len() == 2, "too little came up: {outcomes:?}");
}
