//! The keys, tokens and links that people have obtained. None may do more than the rules give it now.

use jiff::Timestamp;

use super::access::{Span, request};
use super::answers::probes;
use super::rules::{Link, backs};
use super::*;

/// Of each kind, only the newest are tried again after every write.
const TRIED: usize = 3;

#[derive(Default)]
pub struct Held {
    /// Ids and texts.
    pub keys: Vec<(String, String)>,
    pub service_keys: Vec<(Actor, String)>,
    pub tokens: Vec<HeldToken>,
    pub links: Vec<HeldLink>,
}

#[derive(Clone)]
pub struct HeldToken {
    pub actor: Actor,
    pub text: String,
    pub until: Timestamp,
}

#[derive(Clone, Debug)]
pub struct HeldLink {
    pub token: String,
    pub issuer: Actor,
    pub link: Link,
    pub until: Timestamp,
}

impl HeldLink {
    pub fn is_backed(&self, world: &World) -> bool {
        world.now < self.until && backs(world, &self.issuer, &self.link)
    }
}

impl Game {
    pub(super) async fn check_held(&self, context: &str) {
        let (app, world) = (&self.app, &self.world);
        for (id, text) in self.held.keys.iter().rev().take(TRIED) {
            let (caller, role) = (app.with_key(text).await.ok(), world.working_key(id));
            assert_eq!(caller.is_some(), role.is_some(), "whether the key {id} works, after {context}");
            let Some((caller, role)) = caller.zip(role) else { continue };
            let creator = world.hand(&world.home.key(id).unwrap().creator, Span::Lasting).unwrap();
            for (permission, attributes) in probes(&creator.holder.user_id, &creator.holder.email) {
                let allows = |grants| naive::allows(grants, &creator.holder, permission, &request(&attributes));
                let is_within = allows(&role.grants) && allows(&creator.grants);
                assert!(is_within || !app.may(&caller, permission, &attributes).await, "a key exceeds: {context}");
            }
        }
        for (actor, text) in self.held.service_keys.iter().rev().take(TRIED) {
            let caller = app.with_service_key(text).await.ok();
            assert_eq!(caller.is_some(), world.hands(actor, Span::Now).is_some(), "{actor:?}, after {context}");
            self.check_own_answers(actor, caller, context).await;
        }
        for HeldToken { actor, text, until } in self.held.tokens.iter().rev().take(TRIED) {
            let caller = app.with_jwt(text).await.ok();
            let should_work = world.now < *until && world.hands(actor, Span::Now).is_some();
            assert!(caller.is_none() || should_work, "{actor:?} still works, after {context}");
            self.check_own_answers(actor, caller, context).await;
        }
        for link in self.held.links.iter().rev().take(TRIED) {
            let works = app.service.link_user(&link.token).await.is_ok();
            assert!(!works || link.is_backed(world), "{link:?} still works, after {context}");
        }
    }

    async fn check_own_answers(&self, actor: &Actor, caller: Option<Caller>, context: &str) {
        let Some((caller, hands)) = caller.zip(self.world.hands(actor, Span::Now)) else { return };
        for (permission, attributes) in probes(&actor.user.user_id, &hands[0].holder.email) {
            let expected = hands.iter().all(|hand| hand.allows(permission, &attributes));
            assert_eq!(self.app.may(&caller, permission, &attributes).await, expected, "{actor:?}, after {context}");
        }
    }
}
