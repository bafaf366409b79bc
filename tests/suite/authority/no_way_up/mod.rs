//! People with random roles try random writes. After each, the database is read directly and judged by the naive model.
//!
//! `cast` sets the stage, `moves` chooses one of `writes`, and `step` holds the outcome against `rules`, `promise` and
//! `guardrails`.

/// An enum, and a list of its variants.
macro_rules! listed {
    ($(#[$about:meta])* $name:ident, $list:ident: $($(#[$note:meta])* $variant:ident),*) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum $name { $($(#[$note])* $variant),* }
        pub const $list: [$name; [$($name::$variant),*].len()] = [$($name::$variant),*];
    };
}

mod access;
mod answers;
mod at_length;
mod cast;
mod desks;
mod directory;
mod governing;
mod guardrails;
mod held;
mod imagine;
mod moves;
mod promise;
mod rules;
mod state;
mod step;
mod writes;

use std::collections::BTreeMap;

use fastrand::Rng;
use remit::internals::model::user::UserRef;
use remit::internals::store::Store;

use self::access::Actor;
use self::cast::{NAMED_EMAIL, NAMED_USER};
use self::desks::{DESK, DESKS, OWN_DESK, THEIR_DESK, at_desk, desk_of};
use self::held::Held;
use self::moves::{GUARDED, KINDS, Kind};
use self::rules::{RULES, Rule};
use self::state::World;
use self::step::Step;
use self::writes::Write;
use crate::harness::office::*;
use crate::harness::rounds;
use crate::naive;
use crate::naive::random::pick;

const GAMES: usize = 8;
/// Played only while something has not come up yet.
const SPARE_GAMES: usize = 16;
const STEPS: usize = 120;
const OPERATOR: &str = "ops";
const NEIGHBOUR: &str = "globex";

const fn hours(count: i64) -> SignedDuration {
    SignedDuration::from_hours(count)
}

struct Game {
    app: TestApp,
    store: Store,
    rng: Rng,
    world: World,
    held: Held,
    /// As each actor was last authenticated, for requests that were overtaken by other writes.
    earlier: Vec<(Actor, Caller)>,
    serial: usize,
}

listed! { Source, SOURCES: Person, Token, ServiceAccount, Operator }

/// What has come up, over all games.
#[derive(Debug, Default)]
struct Tally {
    /// Writes that the service answered and the model then judged, and how many of them were made.
    judged: usize,
    accepted: usize,
    outcomes: BTreeMap<Kind, BTreeMap<&'static str, usize>>,
    /// Refusals for which there was no other reason.
    refused_only_by: BTreeMap<Rule, usize>,
    accepted_from: BTreeMap<Source, usize>,
}

impl Tally {
    fn untried_kinds(&self) -> Vec<Kind> {
        let has = |kind, outcome| self.outcomes.get(&kind).is_some_and(|outcomes| outcomes.contains_key(outcome));
        let is_stopped = |kind| !GUARDED.contains(&kind) || has(kind, "guardrail");
        KINDS
            .into_iter()
            .filter(|&kind| !(has(kind, "ok") && has(kind, kind.typical_refusal()) && is_stopped(kind)))
            .collect()
    }

    fn lacking(&self) -> Vec<String> {
        let kinds = self.untried_kinds().into_iter().map(|kind| format!("{kind:?}, accepted and refused"));
        let rules = RULES.iter().filter(|rule| self.refused_only_by.get(rule).is_none_or(|&count| count < 2));
        let sources = SOURCES.iter().filter(|source| !self.accepted_from.contains_key(source));
        (kinds.chain(rules.map(|rule| format!("two refusals for {rule:?} alone"))))
            .chain(sources.map(|source| format!("a write from {source:?}")))
            .collect()
    }

    fn note(&mut self, kind: Kind, actor: &Actor, outcome: &'static str, only_rule: Option<Rule>) {
        *self.outcomes.entry(kind).or_default().entry(outcome).or_default() += 1;
        if let Some(rule) = only_rule {
            *self.refused_only_by.entry(rule).or_default() += 1;
        }
        let source = match actor {
            Actor { key_id: Some(_), .. } => Source::Token,
            Actor { service_key_id: Some(_), .. } => Source::ServiceAccount,
            _ if actor.user.org_id == OPERATOR => Source::Operator,
            _ => Source::Person,
        };
        if outcome == "ok" {
            *self.accepted_from.entry(source).or_default() += 1;
        }
    }
}

impl Game {
    /// Also gives whether other writes may have overtaken the caller.
    async fn authenticate(&mut self, actor: &Actor) -> Result<(Caller, bool)> {
        let earlier = self.earlier.iter().rfind(|(other, _)| other == actor).filter(|_| self.rng.u8(..4) == 0);
        if let Some((_, caller)) = earlier {
            return Ok((caller.clone(), true));
        }
        let credential = match self.held.service_keys.iter().find(|(holder, _)| holder == actor) {
            Some((_, text)) => secrets::service_key(text).unwrap(),
            None => Credential::OnBehalfOf { user: actor.user.clone(), key_id: actor.key_id.clone() },
        };
        let requested = RequestedOrg::Named { org_id: ORG, home: Some(&actor.user.org_id) };
        let caller = self.app.service.authenticate(credential, requested).await?;
        self.earlier.push((actor.clone(), caller.clone()));
        Ok((caller, false))
    }

    /// Gives the world as it was.
    async fn read_again(&mut self) -> World {
        let now = World::read(&self.store, self.app.service.now()).await;
        std::mem::replace(&mut self.world, now)
    }

    async fn wait(&mut self, context: &str) {
        self.app.clock.advance(hours(pick(&mut self.rng, &[2, 2, 6, 31])));
        let before = self.read_again().await;
        self.check_held(context).await;
        self.check_answers(&before, context).await;
    }

    /// `None` if there was nothing to try, or the actor could not even sign in.
    async fn step(&mut self, tally: &mut Tally, context: &str) -> Option<()> {
        let (kind, actor, mut write) = self.next_move(&tally.untried_kinds())?;
        let (caller, is_overtaken) = self.authenticate(&actor).await.ok()?;
        if let Write::Restore(name, version) = &write {
            write = Write::EditRole(name.clone(), self.app.service.restoring(&caller, name, *version).await.ok()?);
        }
        let result = Box::pin(self.perform(&write, &actor, &caller)).await;
        let context = &format!("{context}: {write:?} by {actor:?} gave {result:?}");
        let (before, outcome) = (&self.read_again().await, code(&result));
        let entries = self.store.reader().entries_after(ORG, before.home.audit_head.seq, 1_000).await.unwrap();
        let only_rule =
            Step { before, after: &self.world, actor: &actor, write: &write, outcome, is_overtaken, entries, context }
                .judge();
        tally.judged += 1;
        if result.is_ok() {
            tally.accepted += 1;
            self.check_held(context).await;
            self.check_answers(before, context).await;
        }
        // An owner's success shows nothing about rank.
        (result.is_err() || !before.is_owner(&actor)).then(|| tally.note(kind, &actor, outcome, only_rule))
    }
}

/// Plays one game to its end.
async fn play_seed(seed: u64, tally: &mut Tally) {
    let mut game = Game::new(seed).await;
    for step in 0..STEPS {
        let context = format!("seed {seed}, step {step}");
        if step % 35 == 34 {
            game.wait(&context).await;
        }
        game.step(tally, &context).await;
    }
    assert!(game.app.service.verify_audit().await.unwrap().iter().all(|chain| chain.fault.is_none()));
    game.store.close().await;
    game.app.service.close().await;
}

/// Without optimization, a function that can make any write needs more stack than a test's thread has.
fn player() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(16 << 20)
}

fn runtime() -> tokio::runtime::Runtime {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap()
}

fn play<F: Future<Output = ()>>(games: fn() -> F) {
    let runtime = runtime();
    std::thread::scope(|scope| player().spawn_scoped(scope, || runtime.block_on(games())).unwrap().join().unwrap());
}

#[test]
fn nobody_climbs() {
    play(games);
}

async fn games() {
    let mut tally = Tally::default();
    for seed in 0..rounds(GAMES) + SPARE_GAMES {
        if seed >= rounds(GAMES) && tally.lacking().is_empty() {
            break;
        }
        Box::pin(play_seed(seed as u64, &mut tally)).await;
        println!("seed {seed} is played, and these have yet to come up: {:?}", tally.lacking());
    }
    println!("{tally:?}");
    assert_eq!(tally.lacking(), [""; 0], "these came up too seldom");
}
