//! What people hold, what they are allowed and whom they outrank, by brute force.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::HashMap;

use jiff::Timestamp;
use remit::internals::model::holding::Activation;
use remit::internals::policy::{Attributes, Holder, Scope};

use super::desks::{bound, widest};
use super::state::{OrgState, RoleState, Temporary};
use super::*;
use crate::naive::Held as Side;

const SCOPE: Scope = Scope { org_id: ORG, all_orgs: false, lists: &[] };
const GIVING_OR_EDITING: [&str; 5] = [ASSIGN_ROLE, CREATE_ROLE, MODIFY_ROLE, INVITE_USER, MODIFY_MEMBERS];
/// Questions that name a game's generated ids are of no use to the next game, and a long run would keep gigabytes.
const ANSWERS_KEPT: usize = 100_000;

/// Whether there is a request that each of `all` allows, and none of `none`. Most questions come up again and again.
pub fn some_request(all: &[Side], none: &[Side]) -> bool {
    thread_local!(static ANSWERS: RefCell<HashMap<String, bool>> = RefCell::default());
    let question = serde_json::to_string(&(all, none)).unwrap();
    ANSWERS.with_borrow_mut(|known| {
        if known.len() == ANSWERS_KEPT {
            known.clear();
        }
        *known.entry(question).or_insert_with(|| naive::some_request(all, none, SCOPE))
    })
}

pub fn covers(a: Side, b: Side) -> bool {
    a == b || !some_request(&[b], &[a])
}

pub fn is_above(a: Side, b: Side) -> bool {
    covers(a, b) && !covers(b, a)
}

pub fn denies<'a>(grants: impl IntoIterator<Item = &'a Grant>) -> Vec<Grant> {
    grants.into_iter().filter(|grant| grant.action == Action::Deny).cloned().collect()
}

/// Allows whatever the Denies among `grants` leave.
pub fn all_but<'a>(grants: impl IntoIterator<Item = &'a Grant>) -> Vec<Grant> {
    [vec![allow("*")], denies(grants)].concat()
}

pub fn request(attributes: &[(&str, &str)]) -> Attributes {
    attributes.iter().chain(&[("org_id", ORG)]).map(|&(name, value)| (name.into(), value.into())).collect()
}

/// A user, perhaps through a token that an API key signed in for, or through a service account's key.
#[derive(Clone, Debug, PartialEq)]
pub struct Actor {
    pub user: UserRef,
    pub key_id: Option<String>,
    pub service_key_id: Option<String>,
}

impl From<&User> for Actor {
    fn from(user: &User) -> Self {
        Self { user: user.reference(), key_id: None, service_key_id: None }
    }
}

/// One way in which someone holds one role.
#[derive(Clone, Debug)]
pub struct Way<'a> {
    pub role: &'a RoleState,
    /// The role's, as they are for this holder.
    pub grants: Cow<'a, [Grant]>,
    /// "primary", "extra" or a group's id.
    pub via: &'a str,
    pub end: Timestamp,
    /// Set if it is eligible: for how long it can be on at a time.
    pub most: Option<SignedDuration>,
}

impl Way<'_> {
    pub fn is_lasting(&self) -> bool {
        self.end == Timestamp::MAX && self.most.is_none()
    }

    /// Its holder can turn an eligible role off, so that stands in only for another.
    pub fn stands_in_for(&self, other: &Way) -> bool {
        self.end >= other.end && (self.most.is_none() || other.most.is_some())
    }

    pub fn is_same_way(&self, other: &Way) -> bool {
        self.role.key == other.role.key && self.via == other.via
    }
}

impl PartialEq for Way<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.is_same_way(other) && self.end == other.end && self.most == other.most)
            && (self.role.grants == other.role.grants && self.grants == other.grants)
    }
}

/// A user with all that they have, deactivated or not.
#[derive(PartialEq)]
pub struct Person<'a> {
    pub id: &'a str,
    pub active: bool,
    pub holder: Holder,
    /// The primary role comes first.
    pub ways: Vec<Way<'a>>,
    /// As they are for this holder.
    pub temporary: Vec<Temporary>,
    activations: &'a [Activation],
}

impl OrgState {
    pub fn person(&self, id: &str) -> Option<Person<'_>> {
        self.person_at(id, false)
    }

    /// With `any_desk`, their grants still have the placeholder for it.
    pub fn person_at<'a>(&'a self, id: &str, any_desk: bool) -> Option<Person<'a>> {
        let user = self.user(id)?;
        let holder = Holder {
            in_operator: user.org_id == OPERATOR,
            org_id: user.org_id.clone(),
            user_id: user.id.clone(),
            email: user.email.clone(),
            attributes: user.attributes.clone(),
        };
        let own = |grants: &'a [Grant]| if any_desk { grants.into() } else { bound(grants, desk_of(&holder)) };
        let way = |key, via, end: Option<Timestamp>, most| {
            let role = self.role(key);
            Way { role, grants: own(&role.grants), via, end: end.unwrap_or(Timestamp::MAX), most }
        };
        let mut ways = vec![way(&user.role_key, "primary", None, None)];
        ways.extend(user.extra_roles.iter().map(|each| way(&each.key, "extra", each.expires_at, each.max_duration)));
        for membership in &user.groups {
            let group = self.group(&membership.key).unwrap();
            ways.extend(
                group
                    .role_keys
                    .iter()
                    .map(|key| way(key, &group.id, membership.expires_at, group.eligible.get(key).copied())),
            );
        }
        let lent = |each: &'a Temporary| {
            Some(Temporary { grant: own(std::slice::from_ref(&each.grant)).first()?.clone(), ..each.clone() })
        };
        let temporary = self.temporary.iter().filter(|each| each.user_id == id).filter_map(lent).collect();
        Some(Person { id: &user.id, active: user.active, holder, ways, temporary, activations: &user.activations })
    }

    pub fn people(&self) -> impl Iterator<Item = Person<'_>> {
        self.users.iter().filter_map(|user| self.person(&user.id))
    }
}

impl<'a> Person<'a> {
    pub fn primary(&self) -> &'a RoleState {
        self.ways[0].role
    }

    pub fn is_owner(&self) -> bool {
        self.primary().name == OWNER_ROLE
    }

    pub fn roles(&self) -> impl Iterator<Item = &'a RoleState> {
        self.ways.iter().map(|way| way.role)
    }

    /// The attributes of a built-in permission that is about them.
    pub fn about<'b>(&'b self, more: &[(&'b str, &'b str)]) -> Vec<(&'b str, &'b str)> {
        let desk = desk_of(&self.holder).map(|desk| (THEIR_DESK, desk));
        [("user_id", self.id)].into_iter().chain(desk).chain(more.iter().copied()).collect()
    }

    /// Every time at which something of theirs ends.
    pub fn ends(&self) -> impl Iterator<Item = Timestamp> {
        let all = self.ways.iter().map(|way| way.end).chain(self.temporary.iter().map(|each| each.end));
        all.filter(|&end| end != Timestamp::MAX)
    }

    pub fn temporary_grants(&self) -> Vec<Grant> {
        self.temporary.iter().map(|each| each.grant.clone()).collect()
    }

    /// Whether it is always on, or has been turned on until after `time`.
    pub fn is_on(&self, way: &Way, time: Timestamp) -> bool {
        let mut own = self.activations.iter().filter(|each| each.role_key == way.role.key);
        way.most.is_none_or(|most| own.any(|each| time < each.ends_at.min(each.started_at + most)))
    }

    /// Without temporary grants.
    pub fn roles_at(&self, time: Timestamp, is_on: impl Fn(&Way) -> bool) -> Vec<Grant> {
        let ways = if self.is_owner() { &self.ways[..1] } else { &self.ways };
        ways.iter()
            .filter(|way| self.active && time < way.end && is_on(way))
            .flat_map(|way| way.grants.to_vec())
            .collect()
    }

    /// What will decide their requests at that time, if nobody changes anything.
    pub fn access_at(&self, time: Timestamp) -> Vec<Grant> {
        self.access_with(time, |way| self.is_on(way, time))
    }

    /// The same with just that eligible role on, or none.
    pub fn access_choosing(&self, time: Timestamp, key: Option<&str>) -> Vec<Grant> {
        self.access_with(time, |way| way.most.is_none() || key == Some(&way.role.key))
    }

    /// Whatever several eligible roles allow together, one of them allows alone.
    pub fn choices_at(&self, time: Timestamp) -> Vec<Vec<Grant>> {
        let eligible = self.ways.iter().filter(|way| way.most.is_some()).map(|way| Some(&*way.role.key));
        eligible.chain([None]).map(|key| self.access_choosing(time, key)).collect()
    }

    fn access_with(&self, time: Timestamp, is_on: impl Fn(&Way) -> bool) -> Vec<Grant> {
        let temporary = self.temporary.iter().filter(|each| self.active && time < each.end);
        self.roles_at(time, is_on).into_iter().chain(temporary.map(|each| each.grant.clone())).collect()
    }

    pub fn allows(&self, time: Timestamp, permission: &str, attributes: &[(&str, &str)]) -> bool {
        naive::allows(&self.access_at(time), &self.holder, permission, &request(attributes))
    }

    fn hand(&self, span: Span, now: Timestamp) -> Hand<'a> {
        let ways = if self.is_owner() { &self.ways[..1] } else { &self.ways };
        let ways = || ways.iter().filter(|way| self.is_on(way, now));
        let counts = |way: &Way| span == Span::Now || way.is_lasting();
        let grants = |way: &Way| if counts(way) { way.grants.to_vec() } else { denies(&*way.grants) };
        Hand {
            roles: ways().filter(|way| counts(way)).map(|way| way.role).collect(),
            grants: ways().flat_map(grants).collect(),
            temporary: self.temporary_grants(),
            holder: self.holder.clone(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Span {
    Now,
    /// The Allows of the roles that last, and the Denies of all that are on.
    Lasting,
}

/// What someone acts with.
pub struct Hand<'a> {
    roles: Vec<&'a RoleState>,
    pub grants: Vec<Grant>,
    temporary: Vec<Grant>,
    pub holder: Holder,
}

impl Hand<'_> {
    pub fn is_owner(&self) -> bool {
        self.roles[0].name == OWNER_ROLE
    }

    /// A limit such as "one's own records" can be handed on, but not from one organization to another.
    pub fn for_holder<'a>(&'a self, holder: Option<&'a Holder>) -> Side<'a> {
        (&self.grants, if self.holder.in_operator { Some(&self.holder) } else { holder })
    }

    /// As they are for whoever acts with this hand.
    fn own<'a>(&self, role: &'a RoleState) -> Cow<'a, [Grant]> {
        bound(&role.grants, desk_of(&self.holder))
    }

    fn side(&self) -> Side<'_> {
        self.for_holder(None)
    }

    pub fn allows(&self, permission: &str, attributes: &[(&str, &str)]) -> bool {
        naive::allows(&[&self.grants[..], &self.temporary].concat(), &self.holder, permission, &request(attributes))
    }

    pub fn denies(&self, permission: &str, attributes: &[(&str, &str)]) -> bool {
        !naive::allows(&all_but(&self.grants), &self.holder, permission, &request(attributes))
    }

    pub fn covers(&self, grants: &[Grant]) -> bool {
        self.is_owner() || covers(self.side(), (grants, None))
    }

    /// Whether this very person is allowed all that `holder` is with `grants`.
    pub fn could_be(&self, grants: &[Grant], holder: &Holder) -> bool {
        self.is_owner() || covers((&self.grants, Some(&self.holder)), (grants, Some(holder)))
    }

    /// The rule by which this hand does not outrank `role`, whoever holds it.
    pub fn short_of_role(&self, role: &RoleState) -> Option<Rule> {
        self.short_of(&role.grants)
    }

    pub fn short_of(&self, grants: &[Grant]) -> Option<Rule> {
        if self.is_owner() {
            return None;
        }
        let target = (&widest(grants)[..], None);
        if !covers(self.side(), (grants, None)) || covers(target, self.side()) {
            return Some(Rule::RankOverRole);
        }
        let roles: Vec<_> = self.roles.iter().map(|role| self.own(role)).collect();
        let own = || roles.iter().map(|own| (&own[..], self.side().1));
        let giving = GIVING_OR_EDITING.map(allow);
        let is_equal = own().any(|own| covers(target, own) && some_request(&[own, (&giving, own.1)], &[]));
        (is_equal && !own().any(|own| is_above(own, target))).then_some(Rule::Colleagues)
    }

    /// The rule by which this hand does not outrank `person`.
    pub fn short_of_person(&self, person: &Person) -> Option<Rule> {
        let each_alone: Vec<Side> = person.ways.iter().map(|way| (&way.grants[..], None)).collect();
        match person.ways.iter().filter_map(|way| self.short_of(&way.grants)).min() {
            Some(Rule::RankOverRole) => Some(Rule::RankOverEachRole),
            None if !self.is_owner() && !some_request(&[self.side()], &each_alone) => Some(Rule::RankOverAllTogether),
            other => other,
        }
    }
}

impl World {
    /// `None` for someone who is deactivated or deleted.
    pub fn hand(&self, user: &UserRef, span: Span) -> Option<Hand<'_>> {
        self.org(&user.org_id)
            .person(&user.user_id)
            .filter(|person| person.active)
            .map(|person| person.hand(span, self.now))
    }

    pub fn is_owner(&self, actor: &Actor) -> bool {
        self.all_hands(actor, Span::Now, |hand| hand.is_owner())
    }

    /// The role of a key that is live, and whose creator is active and outranks it for good.
    pub fn working_key(&self, id: &str) -> Option<&RoleState> {
        let key = self.home.key(id)?;
        let role = self.home.role(&key.of);
        self.hand(&key.creator, Span::Lasting)?.short_of_role(role).is_none().then_some(role)
    }

    /// The actor may do only what all of these may. `None` if they may do nothing here at all.
    pub fn hands(&self, actor: &Actor, span: Span) -> Option<Vec<Hand<'_>>> {
        let own = self.hand(&actor.user, span).filter(|_| actor.user.org_id != NEIGHBOUR)?;
        if actor.service_key_id.as_ref().is_some_and(|id| self.home.service_keys.iter().all(|key| key.id != *id)) {
            return None;
        }
        let Some(id) = &actor.key_id else { return Some(vec![own]) };
        let role = self.working_key(id).filter(|role| covers((&role.grants, None), (&own.roles[0].grants, None)))?;
        let (holder, grants) = (own.holder.clone(), own.own(role).into());
        Some(vec![Hand { roles: vec![role], grants, temporary: Vec::new(), holder }, own])
    }

    pub fn all_hands(&self, actor: &Actor, span: Span, holds: impl Fn(&Hand) -> bool) -> bool {
        self.hands(actor, span).is_some_and(|hands| hands.iter().all(holds))
    }
}
