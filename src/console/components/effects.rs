//! What a change does to people: who gains and loses what, and which keys it touches.

use leptos::prelude::*;

use super::access::{GainedAndLost, StoppedKeys};
use super::each;
use super::frame::Muted;
use super::notice::{Notice, Tone};
use super::replay::ReplayView;
use crate::model::rank::AccessChange;
use crate::model::words::{counted, number};
use crate::service::{Cohort, Effects};

/// Past this many, cohorts are only counted.
const COHORTS_SHOWN: usize = 20;
const SETS_NAMED: usize = 3;

#[component]
fn ChangeInAccess(access: Option<AccessChange>) -> impl IntoView {
    let unknown = "The change in access is not shown: you may not see every role, or they are too complex to compare.";
    match access {
        Some(change) => view! { <GainedAndLost change /> }.into_any(),
        None => view! { <Notice tone=Tone::Neutral>{unknown}</Notice> }.into_any(),
    }
}

/// The keys of service accounts that gain access.
#[component]
pub fn EmpoweredKeys(sentences: Vec<String>) -> impl IntoView {
    each(sentences, |text| view! { <Notice tone=Tone::Warning>{text}</Notice> })
}

#[component]
pub fn EffectsOnOne(effects: Effects) -> impl IntoView {
    let access = effects.cohorts.into_iter().next().and_then(|cohort| cohort.access);
    view! {
        <EmpoweredKeys sentences=effects.empowered_keys />
        <ChangeInAccess access />
        {effects.replay.map(|replay| view! { <ReplayView replay /> })}
        <StoppedKeys keys=effects.stopped_keys />
    }
}

/// `joint` stands between how many they are and the roles that they hold now.
#[component]
pub fn EffectsOnMany(effects: Effects, #[prop(default = "with")] joint: &'static str) -> impl IntoView {
    let Effects { cohorts, uncompared, may_reach_others, stopped_keys, empowered_keys, replay, .. } = effects;
    let rest = uncompared + cohorts.iter().skip(COHORTS_SHOWN).map(|cohort| cohort.count).sum::<usize>();
    let cohorts = each(cohorts.into_iter().take(COHORTS_SHOWN).enumerate(), |(position, cohort)| {
        let Cohort { count, role_sets, access } = cohort;
        let roles = match role_sets.split_last() {
            None => "whom you may not see".into(),
            Some((only, [])) => format!("{joint} {only}"),
            Some((last, first)) if first.len() < SETS_NAMED => format!("{joint} {} or {last}", first.join(", ")),
            Some(_) => {
                let (named, rest) = role_sets.split_at(SETS_NAMED);
                format!("{joint} {} or {} more", named.join(", "), number(rest.len()))
            }
        };
        view! {
            <details class="group" open=position < 3>
                <summary>{format!("{} {roles}", counted(count, "user"))}</summary>
                <ChangeInAccess access />
            </details>
        }
    });
    let capped = (rest > 0).then(|| {
        let users = counted(rest, "more user");
        let text =
            format!("Not shown: what changes for {users}, whose sets of roles are too many to compare and list.");
        view! { <Notice tone=Tone::Warning>{text}</Notice> }
    });
    view! {
        <EmpoweredKeys sentences=empowered_keys />
        {cohorts}
        {capped}
        {may_reach_others.then(|| view! { <Muted text="Only users whom you may see are counted." /> })}
        {replay.map(|replay| view! { <ReplayView replay /> })}
        <StoppedKeys keys=stopped_keys />
    }
}
