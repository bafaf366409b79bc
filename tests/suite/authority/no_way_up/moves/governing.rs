//! Choosing among the writes of guardrails, eligible roles, requests and reviews.

use super::super::governing::{Governing, Subject};
use super::*;

impl Chooser<'_> {
    fn span(&mut self) -> SignedDuration {
        hours(pick(self.rng, &[1, 5, 30]))
    }

    fn span_or_none(&mut self) -> Option<SignedDuration> {
        self.rng.bool().then(|| self.span())
    }

    fn groups_or_none(&mut self) -> Option<Vec<String>> {
        let group = self.rng.choice(&self.world.home.groups).filter(|_| self.rng.u8(..4) == 0)?;
        Some(vec![group.name.clone()])
    }

    fn subject(&mut self) -> Option<Subject> {
        Some(match self.rng.u8(..3) {
            0 => Subject::Group(self.group_that(|_| true)?.name.clone()),
            _ => Subject::Role(self.role()?),
        })
    }

    fn requestable(&mut self) -> Option<Subject> {
        self.world.home.subject(&self.rng.choice(&self.world.home.policies)?.key)
    }

    fn guardrail(&mut self, name: String) -> WrittenGuardrail {
        let set = |rng: &mut Rng| match rng.u8(..6) {
            0 => vec![allow(ASSIGN_ROLE)],
            _ => vec![Grant { action: Action::Allow, ..application(rng).grant(rng) }],
        };
        let never = (0..self.rng.u8(1..=2)).map(|_| set(self.rng)).collect();
        let except_roles = Vec::from_iter(self.role().filter(|_| self.rng.bool()));
        let except_groups = self.groups_or_none().unwrap_or_default();
        WrittenGuardrail { name, description: String::new(), never, except_roles, except_groups }
    }

    /// One of the actor's, if they have any.
    fn eligible_role(&mut self) -> Option<String> {
        let ways = self.world.home.person(&self.actor.user.user_id).map(|person| person.ways).unwrap_or_default();
        let eligible = Vec::from_iter(ways.iter().filter(|way| way.most.is_some()));
        self.rng.choice(eligible).map(|way| way.role.name.clone()).or_else(|| self.role())
    }

    fn waiting_request(&mut self) -> Option<String> {
        let is_in_scene = |scene: &Scene, id: &str| scene.users.contains(&id);
        let request = self.aim(&self.world.home.requests, |scene, it| is_in_scene(scene, &it.user_id), |_, _| true)?;
        Some(request.id.clone())
    }

    fn removal(&mut self) -> Option<Governing> {
        let home = &self.world.home;
        let held = home.review_items.iter().filter(|item| {
            let holds = |user: &User| match &*item.via {
                "primary" => user.role_key == item.key,
                _ => user.extra_roles.iter().chain(&user.groups).any(|each| each.key == item.key),
            };
            item.decision.is_none() && home.user(&item.user_id).is_some_and(holds)
        });
        let item = self.aim(held, |scene, item| scene.users.contains(&&*item.user_id), |_, _| true)?;
        let removal = match &*item.via {
            "primary" => Write::Assign { users: vec![item.user_id.clone()], role: USER_ROLE.into() },
            _ => home.subject(&item.key)?.held_by(&item.user_id, HoldingAction::Take),
        };
        Some(Governing::Remove { number: item.number, user: item.user_id.clone(), removal: Box::new(removal) })
    }

    pub(super) fn make_eligible(&mut self) -> Option<Write> {
        let action = HoldingAction::MakeEligible { lasts: self.span_or_none(), max_duration: self.span() };
        Some(Write::ExtraRole { user: self.user()?, role: self.role()?, action })
    }

    pub(super) fn governing(&mut self, kind: Kind) -> Option<Governing> {
        // The first by name is the cast's, which the scenes count on.
        let newest = self.world.home.guardrails.iter().skip(1).next_back().map(|guardrail| guardrail.name.clone());
        Some(match kind {
            Kind::CreateGuardrail => Governing::CreateGuardrail(self.guardrail(format!("Rail {}", self.serial))),
            Kind::EditGuardrail => Governing::EditGuardrail(self.guardrail(newest?)),
            Kind::DeleteGuardrail => Governing::DeleteGuardrail(newest?),
            Kind::GroupTerms => {
                let group = self.group_that(|_| true)?;
                let is_own = !group.role_keys.is_empty() && self.rng.bool();
                let role = self.role_that(|role| !is_own || group.role_keys.contains(&role.key))?;
                let most = Some(self.span()).filter(|_| !group.eligible.contains_key(&role.key) || self.rng.bool());
                Governing::GroupTerms { group: group.name.clone(), role: role.name.clone(), most }
            }
            Kind::Activate => Governing::Activate(self.eligible_role()?, self.span()),
            Kind::EndActivation => Governing::EndActivation(self.eligible_role()?),
            Kind::SetPolicy => {
                let (requesters, approvers) = (self.groups_or_none(), self.groups_or_none());
                let (approvals, max_duration) = (self.rng.usize(1..=2), self.span_or_none());
                Governing::SetPolicy(
                    self.subject()?,
                    NewRequestPolicy { requesters, approvers, approvals, max_duration },
                )
            }
            Kind::DeletePolicy => Governing::DeletePolicy(self.requestable()?),
            Kind::Request if self.rng.u8(..4) == 0 => Governing::Request(self.subject()?, None),
            Kind::Request => Governing::Request(self.requestable()?, self.span_or_none()),
            Kind::Approve => Governing::Decide(self.waiting_request()?, Verdict::Approve(None)),
            Kind::Reject => Governing::Decide(self.waiting_request()?, Verdict::Reject),
            Kind::Withdraw => Governing::Decide(self.waiting_request()?, Verdict::Withdraw),
            Kind::RemoveInReview => self.removal()?,
            _ => unreachable!(),
        })
    }
}
