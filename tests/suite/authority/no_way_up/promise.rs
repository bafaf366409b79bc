//! What the rules are for. They only restate the service's own, so it takes this to find a gap that both share.
//!
//! Each check covers now and every time to come. So the passing of time brings nobody anything that was not checked.
//! Nor does turning a role on: what someone could have by doing so counts as theirs already.

use std::collections::BTreeSet;

use jiff::Timestamp;

use super::access::{Hand, Person, Span, is_above, some_request};
use super::rules::Case;
use super::*;

/// The ways in which an accepted change breaks the promise.
pub fn broken_by(case: &Case) -> Vec<String> {
    let (before, mut broken) = (case.in_new_names(), Vec::new());
    let all_hands =
        |span, holds: &dyn Fn(&Hand) -> bool| before.all_hands(case.actor, span, |hand| hand.is_owner() || holds(hand));
    let mut require = |holds: bool, what: String| broken.extend((!holds).then_some(what));
    for is in case.after.people() {
        let (was, holder) = (before.home.person(is.id), Some(&is.holder));
        let is_actor = case.actor.user == UserRef::new(ORG, is.id);
        let own_keys =
            || case.after.service_keys.iter().filter(|key| key.of == is.id && key.creator == case.actor.user);
        let is_opened = own_keys().any(|key| !before.home.service_keys.contains(key))
            || case.link.as_ref().is_some_and(|link| link.user_id == is.id && link.takes_over);
        if !is_opened && was.as_ref() == Some(&is) {
            continue;
        }
        let times: BTreeSet<Timestamp> = was.iter().chain([&is]).flat_map(Person::ends).chain([before.now]).collect();
        for time in times {
            let (id, hours) = (is.id, time.duration_since(before.now).as_hours());
            let (had, has) = (was.as_ref().map(|was| was.choices_at(time)).unwrap_or_default(), is.choices_at(time));
            let could_be = |hand: &Hand| has.iter().all(|has| hand.could_be(has, &is.holder));
            if is_opened {
                require(all_hands(Span::Lasting, &could_be), format!("acting as {id} in {hours} h is no step up"));
            }
            if was.as_ref().is_some_and(|was| was.holder.email != is.holder.email) {
                require(
                    all_hands(Span::Lasting, &could_be),
                    format!("the new email gives {id} only what the actor holds"),
                );
            }
            if had == has {
                continue;
            }
            let gains_beyond = |more: Option<naive::Held>| {
                let known = Vec::from_iter(had.iter().map(|had| (&had[..], holder)).chain(more));
                has.iter().any(|has| some_request(&[(has, holder)], &known))
            };
            let holds_gain = |hand: &Hand| !gains_beyond(Some(hand.for_holder(holder)));
            require(
                all_hands(Span::Now, &holds_gain),
                format!("in {hours} h {id} has gained only what the actor holds"),
            );
            if is_actor {
                require(!gains_beyond(None), format!("in {hours} h the actor has gained nothing"));
            } else if own_keys().next().is_some() {
                require(all_hands(Span::Lasting, &holds_gain), format!("in {hours} h the actor's key has not grown"));
            }
            if let Some(was) = was.as_ref().filter(|was| is_cut(was, &is, time)) {
                let theirs = was.roles_at(time, |way| way.most.is_none());
                let is_senior = |hand: &Hand| is_above(hand.for_holder(None), (&theirs, None));
                require(all_hands(Span::Now, &is_senior), format!("in {hours} h no junior has cut the access of {id}"));
            }
        }
    }
    broken
}

/// Whether a Deny takes from them something that one of the roles which they keep allows.
fn is_cut(was: &Person, is: &Person, time: Timestamp) -> bool {
    let holder = Some(&is.holder);
    let mut kept = is.ways.iter().filter(|way| time < way.end && was.ways.contains(way));
    is.active
        && kept.any(|way| {
            let [had, has] = [was, is].map(|side| side.access_choosing(time, way.most.map(|_| &*way.role.key)));
            some_request(&[(&way.grants, holder), (&had, holder)], &[(&has, holder)])
        })
}
