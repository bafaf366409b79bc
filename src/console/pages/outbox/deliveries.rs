//! The attempts to deliver mail or a webhook's entries, and sending one again.

use jiff::Timestamp;

use super::{MAIL, WEBHOOKS};
use crate::console::pages::prelude::*;
use crate::model::outbox::{Delivery, DeliveryState, Queue};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DeliverySummary {
    id: String,
    subject: String,
    detail: String,
    state: DeliveryState,
    failure: Option<String>,
    attempts: usize,
    tried_at: Option<Timestamp>,
    /// Until the next attempt, in words.
    wait: Option<String>,
    can_be_sent_again: bool,
}

impl DeliverySummary {
    pub fn of(delivery: Delivery, now: Timestamp) -> Self {
        Self {
            state: delivery.state(),
            can_be_sent_again: delivery.tried_at.is_some() && delivery.can_be_sent_again(now),
            detail: match delivery.queue {
                Queue::Mail => format!("To {}", delivery.recipient),
                Queue::Webhook(_) => format!("Entry {}", delivery.seq),
            },
            wait: delivery.due_at.filter(|_| delivery.failure.is_some()).map(|due| roughly(now.duration_until(due))),
            attempts: delivery.attempts.try_into().unwrap_or_default(),
            id: delivery.id,
            subject: delivery.subject,
            failure: delivery.failure,
            tried_at: delivery.tried_at,
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SendAgainForm {
    delivery_id: String,
    /// The webhook's. Mail has none.
    id: String,
}

#[server(input = Json)]
pub async fn send_again(form: SendAgainForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    service.send_again(caller, &form.delivery_id).await?;
    let back = if form.id.is_empty() { MAIL.into() } else { Address::from(WEBHOOKS).join(&form.id) };
    Ok(Outcome::done("It is on its way. Reload to see how it went.", back))
}

#[component]
pub fn Deliveries(page: Address, deliveries: Vec<DeliverySummary>, advice: &'static str) -> impl IntoView {
    if deliveries.is_empty() {
        return view! { <EmptyState title="Nothing sent in the last seven days" advice /> }.into_any();
    }
    let rows = each(deliveries, |delivery| view! { <DeliveryRow action=page.join("send-again") delivery /> });
    view! { <Table columns=&["What", "Status", "Attempts", "Actions"]>{rows}</Table> }.into_any()
}

#[component]
fn DeliveryRow(action: Address, delivery: DeliverySummary) -> impl IntoView {
    let DeliverySummary { id, subject, detail, state, failure, attempts, tried_at, wait, can_be_sent_again } = delivery;
    let (kind, text, label) = match state {
        DeliveryState::Sent => ("allow", "Sent", "Send again"),
        DeliveryState::Waiting => ("", "Waiting", "Try now"),
        DeliveryState::Failed => ("deny", "Failed", "Send again"),
    };
    let again = can_be_sent_again.then(|| {
        view! { <ButtonForm action kind="small" label><Hidden name="delivery_id" value=id /></ButtonForm> }
    });
    let failure =
        failure.map(|cause| view! { <small>{cause}{wait.map(|wait| format!(" Next try within {wait}."))}</small> });
    let last = tried_at.map(|at| view! { <small><RelativeTime at /></small> });
    view! {
        <tr>
            <td class="main">{subject}<small>{detail}</small>{failure}</td>
            <td data-label="Status"><span><Badge kind text /></span></td>
            <td data-label="Attempts"><span>{number(attempts)}{last}</span></td>
            <td>{again}</td>
        </tr>
    }
}
