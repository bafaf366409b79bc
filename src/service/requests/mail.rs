//! The mails about a request: to those who could approve it, and to its requester once it is decided.

use crate::model::Result;
use crate::model::duration::span;
use crate::model::mail::Mail;
use crate::model::request::{AccessRequest, LAPSES_AFTER, RequestState};
use crate::model::user::User;
use crate::model::words::quoted;
use crate::service::Service;
use crate::service::change::Change;

/// " for 8 hours"
pub fn how_long(request: &AccessRequest) -> String {
    request.duration.map_or(" with no end".into(), |duration| format!(" for {}", span(duration)))
}

fn subject_of(request: &AccessRequest) -> String {
    format!("the {} {}", if request.is_group { "group" } else { "role" }, quoted(&request.name))
}

impl Service {
    fn address_of(&self, request: &AccessRequest) -> String {
        format!("{}/requests/{}", self.public_url, request.id)
    }

    pub(super) async fn mail_approvers(
        &self,
        change: &mut Change,
        request: &AccessRequest,
        requester: &User,
        approvers: &[User],
    ) -> Result<()> {
        let (name, what, org) = (requester.display_name(), subject_of(request), change.caller.org().name.clone());
        let mail = Mail {
            subject: format!("{name} asks for {what}"),
            paragraphs: vec![
                format!("{name} ({}) asks for {what} in {org}{}.", requester.label(), how_long(request)),
                format!("Their reason: {}", request.justification),
            ],
            action: Some(("Review the request".into(), self.address_of(request))),
            footnote: format!(
                "You could approve it, and others may be able to. It lapses after {}.",
                span(LAPSES_AFTER)
            ),
            ..Mail::default()
        };
        for approver in approvers {
            let mail = Mail { to: approver.email.clone(), ..mail.clone() };
            self.queue_mail(&mut change.audited, &mail, request.lapses_at()).await?;
        }
        Ok(())
    }

    pub(super) async fn mail_requester(
        &self,
        change: &mut Change,
        request: &AccessRequest,
        requester: &User,
    ) -> Result<()> {
        let (verb, last) = match (request.state, request.steps.last().filter(|_| !requester.is_service_account())) {
            (RequestState::Approved, Some(last)) => ("approved", last),
            (RequestState::Rejected, Some(last)) => ("rejected", last),
            _ => return Ok(()),
        };
        let what = subject_of(request);
        let mut paragraphs =
            vec![format!("{} {verb} your request for {what} in {}.", last.label, change.caller.org().name)];
        paragraphs
            .extend(request.expires_at.map(|end| format!("It ends on {}.", end.strftime("%Y-%m-%d at %H:%M UTC"))));
        paragraphs.extend((!last.comment.is_empty()).then(|| format!("Their comment: {}", last.comment)));
        let mail = Mail {
            to: requester.email.clone(),
            subject: format!("Your request for {what} was {verb}"),
            paragraphs,
            action: Some(("See the request".into(), self.address_of(request))),
            ..Mail::default()
        };
        self.queue_mail(&mut change.audited, &mail, last.at + LAPSES_AFTER).await
    }
}
