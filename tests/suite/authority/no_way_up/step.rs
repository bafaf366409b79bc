//! Holds what the service did with one write against the model.

use remit::internals::model::request::AccessRequest;

use super::access::Span;
use super::governing::Governing;
use super::rules::{Case, Reading};
use super::state::{OrgState, paired};
use super::*;

pub struct Step<'a> {
    pub before: &'a World,
    pub after: &'a World,
    pub actor: &'a Actor,
    pub write: &'a Write,
    pub outcome: &'a str,
    /// Whether the actor was authenticated before other writes.
    pub is_overtaken: bool,
    /// Those that the step added.
    pub entries: Vec<Entry>,
    pub context: &'a str,
}

impl Step<'_> {
    #[track_caller]
    fn require(&self, holds: bool, rule: &str) {
        assert!(holds, "broken: {rule}\n{}\n{}", self.context, self.before.home.described(self.before.now));
    }

    /// For a refusal, gives the rule without which the write would have been in order.
    pub fn judge(&self) -> Option<Rule> {
        for id in [OPERATOR, NEIGHBOUR] {
            let (old, new) = (self.before.org(id), self.after.org(id));
            self.require(old.rows == new.rows && old.audit_head == new.audit_head, "others are untouched");
        }
        if self.outcome != "ok" {
            return self.refused();
        }
        self.accepted();
        None
    }

    fn accepted(&self) {
        let (before, after) = (self.before, &self.after.home);
        let case = Case { before, after, actor: self.actor, link: self.write.link(after) };
        let (verdict, broken) = (case.verdict(Reading::Lenient), promise::broken_by(&case));
        let is_in_order = broken.is_empty() && verdict.breaches.is_empty();
        self.require(is_in_order, &format!("the promises {broken:?} and the rules {:?}", verdict.breaches));
        self.require(self.write.is_permitted(before, self.actor), "the actor has the permission");
        self.require(!before.home.differs_where_managed(after), "nobody changes by hand what the directory manages");
        let breaking = before.home.newly_breaking(after);
        self.require(breaking.is_empty(), &format!("nobody newly breaks a guardrail: {breaking:?}"));
        for (kind, target) in verdict.deeds {
            let tells = |entry: &Entry| {
                (entry.event.kind == kind && entry.event.target.id == target && !entry.event.refused)
                    && UserRef::new(&entry.actor.org_id, &entry.actor.user_id) == self.actor.user
                    && entry.api_key_id
                        == self.actor.key_id.clone().or(self.actor.service_key_id.clone()).unwrap_or_default()
            };
            self.require(self.entries.iter().any(tells), &format!("the log has {kind} of {target}"));
        }
        let waits = self.approved().is_some_and(|request| self.approval_waits(request));
        let expected = if waits { Some(before.home.clone()) } else { before.imagine(self.write, self.actor) };
        if let Some(expected) = expected {
            let [expected, found] = [&expected, after].map(|org| org.described(before.now));
            let lacking: Vec<&str> = expected.lines().filter(|line| !found.lines().any(|it| it == *line)).collect();
            let is_same = lacking.is_empty() && expected.lines().count() == found.lines().count();
            self.require(is_same, &format!("it did what was asked, and no more: {lacking:#?}\n{found}\n"));
        }
        self.invariants();
    }

    /// As it was before the step.
    fn approved(&self) -> Option<&AccessRequest> {
        let Write::Governing(Governing::Decide(id, Verdict::Approve(_))) = self.write else { return None };
        self.before.home.request(id)
    }

    /// Whether the request needs another. Each approver who counts could make the assignment now.
    fn approval_waits(&self, request: &AccessRequest) -> bool {
        let before = self.before;
        let could = |actor: &Actor| {
            let is_in_order = |after: OrgState| {
                Case { before, after: &after, actor, link: None }.verdict(Reading::Lenient).breaches.is_empty()
                    && before.home.newly_breaking(&after).is_empty()
            };
            self.write.is_permitted(before, actor) && before.imagine(self.write, actor).is_none_or(is_in_order)
        };
        self.require(could(self.actor), "an approver could make the assignment themself");
        let mut earlier =
            request.steps.iter().map(|step| Actor { user: step.by.clone(), key_id: None, service_key_id: None });
        let is_seconded = earlier.any(|other| other.user != self.actor.user && could(&other));
        let needs_two = before.home.policy(&request.key).unwrap().approvals == 2;
        let waits = self.after.home.request(&request.id).is_some();
        self.require(
            if waits { needs_two } else { !needs_two || is_seconded },
            "it takes as many people as the policy says",
        );
        waits
    }

    fn invariants(&self) {
        let (old, new) = (&self.before.home, &self.after.home);
        self.require(old.role_named(OWNER_ROLE) == new.role_named(OWNER_ROLE), "the owners' role never changes");
        let is_kept = |name: &String| !is_role(name) || new.role_named(name).is_some();
        self.require(old.roles.iter().all(|role| is_kept(&role.name)), "default roles stay");
        let can_sign_in = |user: &User| user.active && user.role_name == OWNER_ROLE && user.has_password;
        self.require(new.users.iter().any(can_sign_in), "an active owner with a password remains");
        for person in new.people() {
            let is_account = new.user(person.id).unwrap().is_service_account();
            let is_misplaced = person.roles().skip(usize::from(!is_account)).any(|role| role.name == OWNER_ROLE);
            self.require(!is_misplaced, "the owners' role is only ever a person's primary role");
        }
        for (old, new) in paired(&old.users, &new.users, |user| &user.id) {
            let is_same_login = old.zip(new).is_none_or(|(old, new)| old.has_password == new.has_password);
            self.require(is_same_login || matches!(self.write, Write::UseLink(_)), "only a link sets a password");
        }
    }

    fn refused(&self) -> Option<Rule> {
        self.require(self.before.home.rows == self.after.home.rows, "a refusal changes nothing");
        self.require(self.entries.iter().all(|entry| entry.event.refused), "a refusal is not logged as done");
        let is_insider = self.actor.user.org_id == ORG;
        let must_log = self.outcome == "not_outranked" || (self.outcome == "forbidden" && is_insider);
        self.require(!must_log || self.entries.len() == 1, "the refusal is logged");

        let after = &self.before.imagine(self.write, self.actor)?;
        if self.outcome == "guardrail" {
            self.require(
                !self.before.home.newly_breaking(after).is_empty(),
                "a guardrail stops only what would break it",
            );
            return None;
        }
        // These are first tried outside the lock, with the caller as they were authenticated.
        let is_tried_early = matches!(self.write, Write::Governing(Governing::Activate(..) | Governing::Request(..)));
        let is_repeated =
            self.approved().is_some_and(|request| request.steps.iter().any(|step| step.by == self.actor.user));
        if (is_tried_early && self.is_overtaken) || (is_repeated && self.outcome == "conflict") {
            return None;
        }
        if !self.write.is_permitted(self.before, self.actor) || (self.write.needs_sight() && !self.sees_everything()) {
            return None;
        }
        if self.before.home.differs_where_managed(after) {
            return None;
        }
        let case = Case { before: self.before, after, actor: self.actor, link: self.write.link(after) };
        let lenient = case.verdict(Reading::Lenient);
        let is_founded = !lenient.breaches.is_empty() || !case.verdict(Reading::Strict).breaches.is_empty();
        self.require(is_founded, "what the rules allow is not refused");
        lenient.only_rule()
    }

    fn sees_everything(&self) -> bool {
        let reading = [GET_ROLE, GET_USER, GET_GROUP];
        self.before.all_hands(self.actor, Span::Now, |hand| reading.iter().all(|each| hand.allows(each, &[])))
    }
}
