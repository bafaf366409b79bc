//! Who may change what, as the manual says it. Whatever differs between two states must have been the actor's to
//! change, whichever write it came from.

mod definition;
mod denies;
mod users;

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::access::{Hand, Person, Span, denies};
use super::desks::bound;
use super::state::{OrgState, RoleState};
use super::*;

listed! {
    /// The numbers are the manual's.
    Rule, RULES:
    Permission,
    /// 1
    RankOverRole,
    /// 2
    LiftedDeny,
    /// 3
    DenyUpward,
    /// 4
    RankOverEachRole,
    /// 4
    RankOverAllTogether,
    /// 5
    Colleagues,
    /// 6
    GivingOneself,
    /// 6
    Lasting,
    /// For a link, a service account's key, an email or a temporary grant.
    Cover,
    RenamingChangesAccess,
    /// From a guardrail, without the right to edit it.
    Exempting
}

/// Where the manual leaves room, what is accepted must pass the lenient reading, and what is refused fail the strict.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Lenient,
    Strict,
}

#[derive(Debug, Default)]
pub struct Verdict {
    pub breaches: Vec<(Rule, String)>,
    /// The kind and target of each entry that the audit log must have.
    pub deeds: Vec<(&'static str, String)>,
}

impl Verdict {
    /// The rule that stands in the way, if there is just one.
    pub fn only_rule(&self) -> Option<Rule> {
        let rules: BTreeSet<Rule> = self.breaches.iter().map(|(rule, _)| *rule).collect();
        rules.first().copied().filter(|_| rules.len() == 1)
    }
}

/// A password link or an invitation.
#[derive(Clone, Debug)]
pub struct Link {
    pub user_id: String,
    /// Whether it is for an account that others already know, and whose records may exist.
    pub takes_over: bool,
}

pub struct Case<'a> {
    pub before: &'a World,
    pub after: &'a OrgState,
    pub actor: &'a Actor,
    pub link: Option<Link>,
}

impl Case<'_> {
    /// The state before, in the names that roles and groups have afterwards.
    pub fn in_new_names(&self) -> World {
        let mut world = self.before.clone();
        for (old, new) in definition::renamed_roles(&self.before.home, self.after) {
            world.home.rename_role(&old.name, new);
        }
        for (old, new) in definition::renamed_groups(&self.before.home, self.after) {
            world.home.rename_group(&old.name, new);
        }
        world
    }

    pub fn verdict(&self, reading: Reading) -> Verdict {
        let verdict = self.verdict_by(Span::Now, reading);
        if !verdict.breaches.is_empty() || !self.outlasts(reading) {
            return verdict;
        }
        let breaches = self.verdict_by(Span::Lasting, reading).breaches;
        let breaches = breaches.into_iter().map(|(rule, what)| (Rule::Lasting, format!("{rule:?}: {what}"))).collect();
        Verdict { breaches, ..verdict }
    }

    fn verdict_by(&self, span: Span, reading: Reading) -> Verdict {
        let (renamed, verdict) = (self.in_new_names(), RefCell::default());
        let review = |world| Review::new(world, self, span, reading, &verdict);
        review(self.before).renamings();
        let review = review(&renamed);
        review.definition();
        review.users();
        review.keys();
        review.temporary_grants();
        review.denies();
        if span == Span::Now {
            review.exemptions();
        }
        self.link.iter().for_each(|link| review.link(link));
        verdict.take()
    }

    /// Whether it gives the actor a key or a link, changes an email, or reaches them or a service account whose key they made.
    fn outlasts(&self, reading: Reading) -> bool {
        let renamed = self.in_new_names();
        let (old, new) = (if reading == Reading::Strict { &self.before.home } else { &renamed.home }, self.after);
        let own_keys = new.service_keys.iter().filter(|key| key.creator == self.actor.user).map(|key| &key.of);
        let is_reached = |id: &String| match (old.person(id), new.person(id)) {
            (Some(was), Some(is)) if reading == Reading::Lenient => {
                was.ways != is.ways || was.temporary.len() < is.temporary.len() || (is.active && !was.active)
            }
            (Some(was), Some(is)) => was != is || !was.roles().eq(is.roles()) || old.groups != new.groups,
            _ => false,
        };
        let is_issued = old.keys.len() < new.keys.len() || old.service_keys.len() < new.service_keys.len();
        let at_home = (self.actor.user.org_id == ORG).then_some(&self.actor.user.user_id);
        let is_readdressed = new.users.iter().any(|user| old.user(&user.id).is_some_and(|was| was.email != user.email));
        self.link.is_some() || is_issued || is_readdressed || own_keys.chain(at_home).any(is_reached)
    }
}

/// Whether the lasting access of `issuer` is enough for the link, permissions aside.
pub fn backs(world: &World, issuer: &Actor, link: &Link) -> bool {
    let (case, verdict) = (Case { before: world, after: &world.home, actor: issuer, link: None }, RefCell::default());
    if world.home.user(&link.user_id).is_none_or(|user| !user.active) {
        return false;
    }
    Review::new(world, &case, Span::Lasting, Reading::Lenient, &verdict).link(link);
    verdict.take().breaches.is_empty()
}

struct Review<'a> {
    old: &'a OrgState,
    new: &'a OrgState,
    actor: &'a Actor,
    hands: Vec<Hand<'a>>,
    is_strict: bool,
    verdict: &'a RefCell<Verdict>,
}

impl<'a> Review<'a> {
    fn new(world: &'a World, case: &'a Case, span: Span, reading: Reading, verdict: &'a RefCell<Verdict>) -> Self {
        let (hands, is_strict) = (world.hands(case.actor, span).unwrap_or_default(), reading == Reading::Strict);
        let review = Self { old: &world.home, new: case.after, actor: case.actor, hands, is_strict, verdict };
        review.require(!review.hands.is_empty(), Rule::Permission, "acting at all");
        review
    }

    fn require(&self, holds: bool, rule: Rule, what: &str) {
        if !holds {
            self.verdict.borrow_mut().breaches.push((rule, what.into()));
        }
    }

    fn require_of_hands(&self, rule: Rule, what: &str, holds: impl Fn(&Hand) -> bool) {
        self.require(self.hands.iter().all(|hand| hand.is_owner() || holds(hand)), rule, what);
    }

    fn is_actor(&self, user_id: &str) -> bool {
        self.actor.user == UserRef::new(ORG, user_id)
    }

    fn logged(&self, kind: &'static str, target: &str) {
        self.verdict.borrow_mut().deeds.push((kind, target.into()));
    }

    fn may(&self, permission: &str, attributes: &[(&str, &str)]) {
        let what = format!("{permission} on {attributes:?}");
        self.require_of_hands(Rule::Permission, &what, |hand| hand.allows(permission, attributes));
    }

    fn is_not_denied(&self, permission: &str, attributes: &[(&str, &str)]) {
        let what = format!("no Deny of {permission} on {attributes:?}");
        self.require_of_hands(Rule::Permission, &what, |hand| !hand.denies(permission, attributes));
    }

    /// Where `role_name` describes a user, an Allow tests their primary role, and a Deny every role of theirs.
    fn may_on(&self, permission: &str, person: &Person) {
        self.may_on_with(permission, person, &[]);
    }

    fn may_on_with(&self, permission: &str, person: &Person, more: &[(&str, &str)]) {
        let about = |role| [&person.about(&[("role_name", role)])[..], more].concat();
        self.may(permission, &about(&person.primary().name));
        person.roles().for_each(|role| self.is_not_denied(permission, &about(&role.name)));
    }

    /// As it is, or would be, for that person.
    fn outranks_role_for(&self, role: &RoleState, person: &Person) {
        let grants = bound(&role.grants, desk_of(&person.holder));
        for rule in self.hands.iter().filter_map(|hand| hand.short_of(&grants)) {
            self.require(false, rule, &role.name);
        }
    }

    fn outranks_role(&self, role: &RoleState) {
        for rule in self.hands.iter().filter_map(|hand| hand.short_of_role(role)) {
            self.require(false, rule, &role.name);
        }
    }

    fn outranks_person(&self, person: &Person) {
        for rule in self.hands.iter().filter_map(|hand| hand.short_of_person(person)) {
            self.require(false, rule, person.id);
        }
    }

    /// Their temporary grants, as far as no Deny holds them back for good.
    fn free_temporary_grants(&self, person: &Person) -> Vec<Grant> {
        let ways = if self.is_strict { &person.ways[..1] } else { &person.ways };
        let lasting = ways.iter().filter(|way| way.is_lasting()).flat_map(|way| way.grants.iter());
        [person.temporary_grants(), denies(lasting)].concat()
    }

    fn could_be(&self, person: &Person) {
        for grants in person.ways.iter().map(|way| way.grants.to_vec()).chain([self.free_temporary_grants(person)]) {
            self.require_of_hands(Rule::Cover, person.id, |hand| hand.could_be(&grants, &person.holder));
        }
    }

    fn link(&self, link: &Link) {
        let person = self.new.person(&link.user_id).unwrap();
        self.outranks_person(&person);
        if link.takes_over {
            self.could_be(&person);
        }
    }
}
