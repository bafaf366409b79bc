//! Who breaks a guardrail, by brute force.

use remit::internals::model::guardrail::Guardrail;

use super::access::{Person, Way, denies, some_request};
use super::desks::bound;
use super::state::OrgState;
use super::*;

impl OrgState {
    /// The key of each role and group of theirs that it exempts, with whether they hold it for good.
    fn exemptions(&self, guardrail: &Guardrail, id: &str) -> Vec<(String, bool)> {
        let (Some(user), Some(person)) = (self.user(id), self.person(id)) else { return Vec::new() };
        let roles = person.ways.iter().filter(|way| guardrail.except_role_keys.contains(&way.role.key));
        let groups = user.groups.iter().filter(|each| guardrail.except_group_ids.contains(&each.key));
        let groups = groups.map(|each| (each.key.clone(), each.expires_at.is_none()));
        roles.map(|way| (way.role.key.clone(), way.is_lasting())).chain(groups).collect()
    }

    fn breaks(&self, guardrail: &Guardrail, id: &str) -> bool {
        let counts = |way: &Way| {
            !guardrail.except_role_keys.contains(&way.role.key)
                && guardrail.except_group_ids.iter().all(|group| group != way.via)
        };
        self.exemptions(guardrail, id).iter().all(|(_, is_lasting)| !is_lasting)
            && self.person(id).is_some_and(|person| person.active && meets_every_set(guardrail, &person, counts))
    }

    /// Each guardrail of `after` with each changed person for whom `holds`. Both states are held against that version of it,
    /// since creating or tightening one is not what makes anyone break it.
    fn findings(&self, after: &Self, holds: impl Fn(&Guardrail, &str) -> bool) -> Vec<String> {
        let stood = after.guardrails.iter().filter(|new| self.guardrails.iter().any(|old| old.id == new.id));
        let differs =
            |user: &&User| self.user(&user.id) != Some(user) || self.person(&user.id) != after.person(&user.id);
        let changed = Vec::from_iter(after.users.iter().filter(differs));
        let pairs = stood.flat_map(|guardrail| changed.iter().map(move |user| (guardrail, user)));
        let found = pairs.filter(|(guardrail, user)| holds(guardrail, &user.id));
        found.map(|(guardrail, user)| format!("{} and {}", user.label(), guardrail.name)).collect()
    }

    pub fn newly_breaking(&self, after: &Self) -> Vec<String> {
        self.findings(after, |guardrail, id| after.breaks(guardrail, id) && !self.breaks(guardrail, id))
    }

    /// Those who would break one but for an exemption, and have one that they did not have.
    pub fn newly_exempt(&self, after: &Self) -> Vec<String> {
        self.findings(after, |guardrail, id| {
            let had = self.exemptions(guardrail, id);
            had.iter().all(|(_, is_lasting)| !is_lasting)
                && after.exemptions(guardrail, id).iter().any(|each| !had.contains(each))
                && !after.breaks(guardrail, id)
                && meets_every_set(guardrail, &after.person(id).unwrap(), |_| true)
        })
    }
}

/// Each role that `counts` is taken alone, and so are the temporary grants, under the Denies of the lasting roles.
fn meets_every_set(guardrail: &Guardrail, person: &Person, counts: impl Fn(&Way) -> bool) -> bool {
    let lasting = denies(person.ways.iter().filter(|way| way.is_lasting()).flat_map(|way| way.grants.iter()));
    let roles = person.ways.iter().filter(|way| counts(way)).map(|way| way.grants.to_vec());
    let sources = roles.chain([person.temporary_grants()]).filter(|grants| !grants.is_empty());
    let sources = Vec::from_iter(sources.map(|grants| [&grants[..], &lasting].concat()));
    let meets = |set: &Vec<Grant>| {
        let (set, holder) = (bound(set, desk_of(&person.holder)), Some(&person.holder));
        sources.iter().any(|grants| some_request(&[(grants, holder), (&set, holder)], &[]))
    };
    !person.is_owner() && guardrail.never.iter().all(meets)
}
