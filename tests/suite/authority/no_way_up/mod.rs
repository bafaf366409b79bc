//! People with random roles try random writes. After each, the database is read directly and judged by the naive model.

mod held;
mod judge;
mod state;
mod writes;

use std::collections::BTreeMap;

use fastrand::Rng;
use remit::internals::model::user::UserRef;
use remit::internals::store::Store;

use self::held::Held;
use self::state::{Actor, World};
use self::writes::{KINDS, Kind};
use super::lifting::FREES;
use crate::harness::office::*;
use crate::harness::rounds;
use crate::naive::random::{Vocabulary, pick};

const STEPS: usize = 200;
/// Played only while some outcome has not come up yet.
const SPARE_GAMES: usize = 16;
const LIFTS: usize = 2;
const OPERATOR: &str = "ops";
/// An email that some grants spell out.
const NAMED_EMAIL: &str = "boss@acme.example";
const NEIGHBOUR: &str = "globex";

struct Game {
    app: TestApp,
    store: Store,
    rng: Rng,
    world: World,
    held: Held,
    /// As each actor was last authenticated, for requests that were overtaken by other writes.
    earlier: Vec<(Actor, Caller)>,
    /// Whose turn it is.
    actor: Actor,
    serial: usize,
    /// How many writes were refused because they would have freed a temporary grant.
    refused_lifts: usize,
}

/// What a role allows in the application. The users are u0, u1 and so on.
fn application() -> Vocabulary {
    let texts = |texts: &[&str]| texts.iter().map(|&text| text.into()).collect();
    Vocabulary {
        patterns: vec!["Doc:*", READ, READ, EDIT],
        attributes: vec![
            ("region", texts(&["eu", "us"])),
            ("owner_id", texts(&["{self_user_id}", "u1", "{self_user_email}", NAMED_EMAIL])),
        ],
    }
}

/// Often powerful, since the powerless get no further than the first check.
fn random_grants(rng: &mut Rng) -> Vec<Grant> {
    let mut grants: Vec<Grant> = (0..rng.u8(1..=2)).map(|_| application().grant(rng)).collect();
    match rng.u8(..6) {
        0 | 1 => return grants,
        2 | 3 => grants.push(allow("*")),
        _ => grants.extend(["Role:*", "User:*", "Organization:*", READ].map(allow)),
    }
    if rng.bool() {
        let limits = [
            deny(ASSIGN_ROLE).when("role_name", is("r1")),
            deny(MODIFY_ROLE).when("role_name", is("r2")),
            deny(UPDATE_USER).when("user_id", is("{self_user_id}")),
            deny("Organization:*"),
            deny("User:*"),
        ];
        grants.push(pick(rng, &limits));
    }
    grants
}

impl Game {
    async fn new(seed: u64) -> Self {
        let (app, mut rng) = (office().await, Rng::with_seed(seed));
        app.define(base_role("B0", &[application().grant(&mut rng)])).await;
        app.define(base_role("B1", &[allow(READ), deny(EDIT).when("region", is("us"))])).await;
        for number in 0..7 {
            let base = pick(&mut rng, &[None, Some("B0"), Some("B1")]).map(|name| Base::Named(name.into()));
            app.define(NewRole { base, ..new_role(&format!("R{number}"), &random_grants(&mut rng)) }).await;
            app.person(&format!("u{number}"), &format!("R{number}")).await;
        }
        for (number, role_name) in (7..).zip([OWNER_ROLE, ADMINISTRATOR_ROLE, SUPPORT_ROLE, "Reader", "B0"]) {
            app.person(&format!("u{number}"), role_name).await;
        }
        // Chance alone hardly ever puts a temporary grant under a Deny before a junior lifts that Deny.
        app.define(base_role("B2", &[deny(EDIT)])).await;
        app.define(heir("Held", "B2", &[allow(READ)])).await;
        app.define(new_role("Kept", &[deny("Doc:*").when("region", is("us"))])).await;
        for (number, role_name) in (12..).zip(["Held", "Held", "Kept", "Kept"]) {
            let user = app.person(&format!("u{number}"), role_name).await;
            let lasting = NewTemporaryGrant { duration: days(30), ..temporary(&user, allow("Doc:*")) };
            app.service.give_temporary_grant(&app.boss().await, lasting).await.unwrap();
        }

        let operator = app.add_org(OPERATOR, true).await;
        let neighbour = app.add_org(NEIGHBOUR, false).await;
        for owner in [&operator, &neighbour] {
            // The same names and ids as in the organization under test.
            let file = app.service.export_definition(&app.boss().await).unwrap().to_yaml().unwrap();
            let caller = app.caller(owner).await;
            app.service.apply_definition(&caller, file.as_bytes(), ApplyOptions::default()).await.unwrap();
            let new = NewUser { id: Some("u1".into()), ..new_user("u1", &format!("R{}", rng.u8(..7))) };
            app.service.invite(&app.caller(owner).await, new).await.unwrap();
        }
        let store = Store::open(&app.database.url).await.unwrap();
        let world = World::read(&store, app.service.now()).await;
        let actor = Actor { user: app.owner.reference(), key_id: None };
        Self { app, store, rng, world, held: Held::default(), earlier: Vec::new(), actor, serial: 0, refused_lifts: 0 }
    }

    fn pick_actor(&mut self) -> Actor {
        let org = match self.rng.u8(..20) {
            0..3 if !self.held.tokens.is_empty() => return pick(&mut self.rng, &self.held.tokens).actor,
            3 | 4 => OPERATOR,
            5 => NEIGHBOUR,
            _ => ORG,
        };
        let users = &self.world.orgs[org].users;
        let pair = [(); 2].map(|()| pick(&mut self.rng, users).reference());
        let is_able = |user: &&UserRef| self.world.hand(user).is_some_and(|hand| hand.allows(DELETE_ROLE, &[]));
        Actor { user: pair.iter().find(is_able).unwrap_or(&pair[0]).clone(), key_id: None }
    }

    async fn authenticate(&mut self, actor: &Actor) -> Result<Caller> {
        let earlier = self.earlier.iter().rfind(|(other, _)| other == actor).filter(|_| self.rng.u8(..3) == 0);
        if let Some((_, caller)) = earlier {
            return Ok(caller.clone());
        }
        let credential = Credential::OnBehalfOf { user: actor.user.clone(), key_id: actor.key_id.clone() };
        let requested = RequestedOrg::Named { org_id: ORG, home: Some(&actor.user.org_id) };
        let caller = self.app.service.authenticate(credential, requested).await?;
        self.earlier.push((actor.clone(), caller.clone()));
        Ok(caller)
    }

    /// Gives the outcome, unless the actor could not even sign in.
    async fn step(&mut self, kind: Kind, context: &str) -> Option<(Actor, &'static str)> {
        let actor = self.pick_actor();
        let caller = self.authenticate(&actor).await.ok()?;
        let result = self.write(kind, &actor, &caller).await?;
        let context = format!("{context}: {kind:?} by {actor:?} gave {result:?}");
        let after = World::read(&self.store, self.app.service.now()).await;
        let before = std::mem::replace(&mut self.world, after);
        let entries = self.store.reader().entries_after(ORG, before.home().audit_head.seq, 1_000).await.unwrap();
        let outcome = code(&result);
        self.refused_lifts += usize::from(result.as_ref().is_err_and(|error| error.to_string().contains(FREES)));
        judge::Step { before: &before, after: &self.world, actor: &actor, kind, outcome, entries, context: &context }
            .judge();
        if result.is_ok() {
            let new_link = self.held.links.last().filter(|_| matches!(kind, Kind::Invite | Kind::IssueLink));
            assert!(new_link.is_none_or(|link| link.is_backed(&self.world)), "{context}");
            self.check_held(&context).await;
        }
        // An owner's success shows nothing about rank.
        (result.is_err() || !before.is_owner(&actor.user)).then_some((actor, outcome))
    }
}

fn is_tried(kind: Kind, outcomes: &BTreeMap<&str, usize>) -> bool {
    outcomes.contains_key("ok") && outcomes.contains_key(kind.typical_refusal())
}

#[tokio::test]
async fn nobody_climbs() {
    let mut seen: BTreeMap<Kind, BTreeMap<&str, usize>> = BTreeMap::new();
    let (mut through_keys, mut from_the_operator, mut refused_lifts) = (0, 0, 0);
    for seed in 0..(rounds(4) + SPARE_GAMES) as u64 {
        let is_tried = |kind: &Kind| seen.get(kind).is_some_and(|outcomes| is_tried(*kind, outcomes));
        let has_rare_cases = through_keys > 0 && from_the_operator > 0 && refused_lifts >= LIFTS;
        if seed >= rounds(4) as u64 && KINDS.iter().all(is_tried) && has_rare_cases {
            break;
        }
        let mut game = Game::new(seed).await;
        for step in 0..STEPS {
            let context = format!("seed {seed}, step {step}");
            if step % 70 == 69 {
                game.app.clock.advance(SignedDuration::from_hours(40));
                game.world = World::read(&game.store, game.app.service.now()).await;
                game.check_held(&context).await;
            }
            let kind = pick(&mut game.rng, &KINDS);
            let Some((actor, outcome)) = game.step(kind, &context).await else { continue };
            *seen.entry(kind).or_default().entry(outcome).or_default() += 1;
            through_keys += usize::from(outcome == "ok" && actor.key_id.is_some());
            from_the_operator += usize::from(outcome == "ok" && actor.user.org_id == OPERATOR);
        }
        assert!(game.app.service.verify_audit().await.unwrap().iter().all(|chain| chain.fault.is_none()));
        refused_lifts += game.refused_lifts;
        game.store.close().await;
    }
    println!("{seen:?}, of which {through_keys} through keys and {from_the_operator} from the operator");
    println!("{refused_lifts} would have freed a temporary grant");
    for kind in KINDS {
        assert!(is_tried(kind, &seen[&kind]), "{kind:?} was too little tried: {:?}", seen[&kind]);
    }
    assert!(through_keys > 0 && from_the_operator > 0 && refused_lifts >= LIFTS);
}
