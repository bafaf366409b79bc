//! A form acts once. Each drawing of it carries a secret of its own, and the same form with the same secret and values
//! gets the outcome of the first, on any server.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tracing::Instrument;

use super::outcome::{Next, Outcome};
use super::submission::Submission;
use crate::auth::secrets;
use crate::model::user::UserRef;
use crate::model::{Error, Result};
use crate::service::{EarlierSending, SentForm};

pub const FIELD: &str = "once";
/// A shorter one is not ours, and might let a password be guessed from what is stored.
const SECRET_LENGTH: usize = 64;

#[derive(Serialize, Deserialize)]
struct Record<T> {
    sender: Option<UserRef>,
    outcome: Outcome<T>,
}

pub fn new_secret() -> String {
    secrets::new_secret().unwrap_or_default()
}

fn sent_already() -> Error {
    Error::Conflict("This form was sent already, so it was not carried out again. Check what it did.".into())
}

impl Submission {
    fn sent_form(&self) -> Option<SentForm> {
        self.field(FIELD).filter(|secret| secret.len() == SECRET_LENGTH)?;
        let fields = self.fields.iter().flat_map(|(name, value)| [name.as_str(), value]);
        Some(SentForm::new([self.context.address.path()].into_iter().chain(fields)))
    }

    /// In a task of its own, since a second click makes the browser drop the first request.
    pub fn act_once<T, W>(&self, work: W) -> impl Future<Output = Result<Outcome<T>>> + use<T, W>
    where
        T: Serialize + DeserializeOwned + Send + 'static,
        W: Future<Output = Result<Outcome<T>>> + Send + 'static,
    {
        let (service, form) = (self.context.service.clone(), self.sent_form());
        let sender = self.context.viewer.as_ref().map(|viewer| viewer.user.reference());
        let work = self.context.scope(Box::pin(work));
        let task = async move {
            let Some(form) = form else { return work.await };
            match service.claim_form(&form).await? {
                EarlierSending::None => {}
                EarlierSending::Unknown => return Err(sent_already()),
                EarlierSending::Outcome(text) => {
                    let record = serde_json::from_str::<Record<T>>(&text).ok().filter(|first| first.sender == sender);
                    return record.map(|first| first.outcome).ok_or_else(sent_already);
                }
            }
            let record = match work.await {
                Ok(outcome @ (Outcome::Next(_) | Outcome::Made(_))) => Record { sender, outcome },
                // The database may have failed after it took the change, so it counts as sent, with nothing to show.
                Err(error) if error.hidden_cause().is_some() => {
                    service.settle_form(&form, Some("")).await;
                    return Err(error);
                }
                unchanged => {
                    service.settle_form(&form, None).await;
                    return unchanged;
                }
            };
            let text = serde_json::to_string(&record).unwrap_or_default();
            service.settle_form(&form, Some(&text)).await;
            Ok(record.outcome)
        };
        let task = tokio::spawn(task.in_current_span());
        async { task.await.map_err(Error::internal)? }
    }

    /// Changing a password ends the login that sent the form, so its second sending comes without one.
    pub async fn earlier_sign_in(&self) -> Result<Option<Next>> {
        let Some(form) = self.sent_form() else { return Ok(None) };
        let EarlierSending::Outcome(text) = self.context.service.earlier_sending(&form).await? else { return Ok(None) };
        Ok(match serde_json::from_str::<Record<()>>(&text) {
            Ok(Record { outcome: Outcome::Next(next), .. }) if next.signs_in() => Some(next),
            _ => None,
        })
    }
}
