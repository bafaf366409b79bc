//! Remembering the console's forms, so that one that is sent again gets its first outcome and does not act again.

use std::time::Duration;

use jiff::SignedDuration;
use sha2::{Digest, Sha256};

use crate::auth::sealing::SealingKey;
use crate::model::Result;
use crate::model::clock::days;
use crate::service::Service;

/// An outcome may hold a secret, so it goes long before the knowledge that the form was sent.
const OUTCOME_LIFE: SignedDuration = SignedDuration::from_hours(1);
const FORM_LIFE: SignedDuration = days(30);
/// How long after the first sending a second still waits for its outcome.
const PATIENCE: SignedDuration = SignedDuration::from_secs(50);
const PAUSE: Duration = Duration::from_millis(50);

/// Its id and its key both come from all that it holds, a random secret included. So the database tells neither what
/// was sent nor what came of it.
pub struct SentForm {
    id_hash: String,
    key: SealingKey,
}

pub enum EarlierSending {
    /// There was none, or it changed nothing.
    None,
    Outcome(String),
    /// It is too long ago, or its server stopped before it could say.
    Unknown,
}

impl SentForm {
    pub fn new<'a>(content: impl IntoIterator<Item = &'a str>) -> Self {
        let add =
            |hasher: Sha256, part: &str| hasher.chain_update((part.len() as u64).to_le_bytes()).chain_update(part);
        let content = content.into_iter().fold(Sha256::new(), add);
        let derived = |purpose: &str| add(content.clone(), purpose).finalize();
        Self { id_hash: hex::encode(derived("id")), key: SealingKey(derived("key").into()) }
    }
}

impl Service {
    /// After [`EarlierSending::None`] the caller alone may act, and must then call [`Self::settle_form`].
    pub async fn claim_form(&self, form: &SentForm) -> Result<EarlierSending> {
        while !self.store.insert_sent_form(&form.id_hash, self.now()).await? {
            match self.earlier_sending(form).await? {
                EarlierSending::None => {}
                earlier => return Ok(earlier),
            }
        }
        Ok(EarlierSending::None)
    }

    /// Waits for one that is still acting.
    pub async fn earlier_sending(&self, form: &SentForm) -> Result<EarlierSending> {
        loop {
            let Some((outcome, sent_at)) = self.store.sent_form(&form.id_hash).await? else {
                return Ok(EarlierSending::None);
            };
            let age = sent_at.duration_until(self.now());
            if outcome.is_some() || age >= PATIENCE {
                let text = outcome.filter(|_| age < OUTCOME_LIFE).and_then(|sealed| form.key.open(&sealed));
                return Ok(text.map_or(EarlierSending::Unknown, EarlierSending::Outcome));
            }
            tokio::time::sleep(PAUSE).await;
        }
    }

    /// Without an outcome the form has changed nothing, and may be sent again. A failure here must not hide what the
    /// form did, and leaves it claimed.
    pub async fn settle_form(&self, form: &SentForm, outcome: Option<&str>) {
        let settled = async {
            match outcome {
                Some(text) => self.store.set_form_outcome(&form.id_hash, &form.key.seal(text)?).await,
                None => self.store.delete_sent_form(&form.id_hash).await,
            }
        };
        if let Err(error) = settled.await {
            tracing::warn!(cause = error.hidden_cause(), "could not record what came of a form");
        }
    }

    pub(super) async fn forget_sent_forms(&self) -> Result<()> {
        self.store.forget_sent_forms(self.now() - OUTCOME_LIFE, self.now() - FORM_LIFE).await
    }
}
