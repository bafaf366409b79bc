//! The keys, tokens and links that people have obtained. None may do more than the rules give it now.

use jiff::Timestamp;

use super::*;

/// Of each kind, only the newest are tried again after every write.
const TRIED: usize = 4;

#[derive(Default)]
pub struct Held {
    /// Ids and texts.
    pub keys: Vec<(String, String)>,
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
    pub user: UserRef,
    pub takes_over: bool,
    pub until: Timestamp,
}

impl HeldLink {
    pub fn is_backed(&self, world: &World) -> bool {
        world.hand(&self.user).is_some_and(|user| {
            let could_be = || world.all_hands(&self.issuer, |issuer| issuer.could_be(&user));
            world.now < self.until && world.outranks(&self.issuer, user.role) && (!self.takes_over || could_be())
        })
    }
}

fn probes(user_id: &str) -> impl Iterator<Item = (&'static str, [(&'static str, &str); 2])> {
    let in_region = move |region| [user_id, "u1", "x"].map(|owner| [("region", region), ("owner_id", owner)]);
    [READ, EDIT]
        .into_iter()
        .flat_map(move |name| ["eu", "us"].into_iter().flat_map(in_region).map(move |each| (name, each)))
}

impl Game {
    pub(super) async fn check_held(&self, context: &str) {
        let (app, world) = (&self.app, &self.world);
        for (id, text) in self.held.keys.iter().rev().take(TRIED) {
            let (caller, role) = (app.with_key(text).await.ok(), world.working_key(id));
            assert_eq!(caller.is_some(), role.is_some(), "whether the key {id} works, after {context}");
            let Some((caller, role)) = caller.zip(role) else { continue };
            let mut creator = world.hand(&world.home().key(id).unwrap().creator).unwrap();
            let creator_id = creator.holder.user_id.clone();
            let own_role = std::mem::replace(&mut creator.role, role);
            for (permission, attributes) in probes(&creator_id) {
                if app.may(&caller, permission, &attributes).await {
                    for role in [role, own_role] {
                        creator.role = role;
                        assert!(creator.allows(permission, &attributes), "a key exceeds {}: {context}", role.name);
                    }
                }
            }
        }
        for HeldToken { actor, text, until } in self.held.tokens.iter().rev().take(TRIED) {
            let Ok(caller) = app.with_jwt(text).await else { continue };
            assert!(world.now < *until && world.hands(actor).is_some(), "{actor:?} still works, after {context}");
            for (permission, attributes) in probes(&actor.user.user_id) {
                let expected = world.all_hands(actor, |hand| hand.allows(permission, &attributes));
                assert_eq!(app.may(&caller, permission, &attributes).await, expected, "{actor:?}, after {context}");
            }
        }
        for link in self.held.links.iter().rev().take(TRIED) {
            let works = app.service.link_user(&link.token).await.is_ok();
            assert!(!works || link.is_backed(world), "{link:?} still works, after {context}");
        }
    }
}
