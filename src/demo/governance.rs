//! What the demo's overview has to show: a broken guardrail, a request that waits and an open review.

use jiff::SignedDuration;

use super::company::allow_in;
use super::founder::{Founder, ORG, unless_present};
use super::people::{ADMINISTRATOR, HELP_DESK, OWNER};
use crate::model::built_in::ADMINISTRATOR_ROLE;
use crate::model::clock::days;
use crate::model::{Result, Window};
use crate::policy::{Action, Condition, Grant};
use crate::service::{
    HoldingAction, HoldingOf, HoldingRequest, NewRequest, NewRequestPolicy, NewReview, NewTemporaryGrant,
    WrittenGuardrail,
};

const GUARDRAIL: &str = "Four eyes on refunds";
const FIRST: Window = Window { offset: 0, limit: 1 };

impl Founder<'_> {
    /// A lead who asks for refunds is first let approve them too, which the guardrail would refuse.
    pub async fn add_guardrail(&self) -> Result<()> {
        let (service, caller) = (self.service, self.caller().await?);
        if caller.guardrail(GUARDRAIL).is_ok() {
            return Ok(());
        }
        if let Some(user_id) = self.holders("Support Lead", FIRST).await?.pop() {
            let (grant, justification) =
                (allow_in("eu", "Billing:ApproveRefund"), "Helping finance with the quarter's close.".into());
            let new = NewTemporaryGrant { user_id, grant, duration: days(14), justification, tags: Default::default() };
            service.give_temporary_grant(&caller, new).await?;
        }
        let own = Condition::Equals { value: "{self_user_id}".into() };
        let guardrail = WrittenGuardrail {
            name: GUARDRAIL.into(),
            description: "Nobody may ask for a refund and then approve it themself.".into(),
            never: vec![
                vec![Grant::new(Action::Allow, "Billing:RequestRefund")],
                vec![Grant::new(Action::Allow, "Billing:ApproveRefund").when("requested_by", own)],
            ],
            except_roles: vec![ADMINISTRATOR_ROLE.into()],
            except_groups: Vec::new(),
        };
        service.create_guardrail(&self.caller().await?, &guardrail).await.map(drop)
    }

    /// The help desk's login may turn a role on, and anyone may ask for another.
    pub async fn add_access_on_request(&self) -> Result<()> {
        let service = self.service;
        let user_ids = &[service.demo_user_id(ORG, HELP_DESK.email).await?];
        let action = HoldingAction::MakeEligible { lasts: None, max_duration: SignedDuration::from_hours(8) };
        let eligible = HoldingRequest { of: HoldingOf::Role("Knowledge Editor"), user_ids, action };
        service.change_holding(&self.caller().await?, eligible).await?;

        let of = HoldingOf::Role("Analyst");
        let policy = NewRequestPolicy { requesters: None, approvers: None, approvals: 1, max_duration: Some(days(30)) };
        service.set_request_policy(&self.caller().await?, of, &policy).await?;
        let Some(id) = self.holders("Content Moderator", FIRST).await?.pop() else { return Ok(()) };
        let justification = "I am writing the report on flagged conversations, and need the volume figures.";
        let request = NewRequest { of, duration: Some(days(7)), justification };
        unless_present(service.create_request(&self.caller_for(&id).await?, request).await)
    }

    pub async fn add_review(&self) -> Result<()> {
        let (service, caller) = (self.service, self.caller().await?);
        if !service.reviews(&caller, FIRST).await?.items.is_empty() {
            return Ok(());
        }
        let review = NewReview {
            name: "Who handles refunds".into(),
            role_names: vec!["Billing Manager".into(), "Support Lead".into()],
            reviewers: vec![OWNER.email.into(), ADMINISTRATOR.email.into()],
            due_at: service.now() + days(21),
            repeat: Some(days(90)),
            replacement_role_name: Some("Employee".into()),
            ..NewReview::default()
        };
        service.open_review(&caller, &review).await.map(drop)
    }
}
