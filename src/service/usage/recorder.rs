//! Noting a question takes a look-up in memory. A chore writes what has gathered, and no check ever waits for it.

#![expect(clippy::disallowed_methods, reason = "usage is nobody's access")]

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;
use jiff::Timestamp;
use sha2::{Digest, Sha256};

use crate::model::Result;
use crate::model::org::Org;
use crate::model::usage::{Answer, Asked, DayOfChecks, UsageSettings, day_of};
use crate::service::{Caller, Question, Service};

/// So many distinct questions gather between two writes. Writing more would take its share of the checks' time.
const GATHERED: usize = 8_000;
/// A question with longer values is not kept.
const QUESTION_BYTES: usize = 2_048;
/// Other writes get their turn between two such batches.
const AT_ONCE: usize = 1_000;

#[derive(Default)]
pub struct Recorder {
    gathered: Mutex<Gathered>,
    /// So that whoever asks for a write does not return while an earlier one is under way.
    writing: tokio::sync::Mutex<()>,
}

#[derive(Default)]
struct Gathered {
    by_org: HashMap<String, OrgUsage>,
    questions: usize,
}

#[derive(Default)]
struct OrgUsage {
    /// When the record that this belongs to began. What was gathered for an earlier one was erased with it.
    since: Timestamp,
    checks: DayOfChecks,
    /// By [`text_of`] and the answer: how often, and when last.
    questions: HashMap<(Vec<u8>, Answer), (i64, Timestamp)>,
}

impl Recorder {
    fn gathered(&self) -> MutexGuard<'_, Gathered> {
        self.gathered.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The user's id, the permission and the attributes as JSON, with a NUL between them.
fn text_of(user_id: &str, question: &Question, settings: &UsageSettings) -> Option<Vec<u8>> {
    let mut text = Vec::with_capacity(192);
    [user_id, "\0", &question.permission_name, "\0{"].iter().for_each(|part| text.extend_from_slice(part.as_bytes()));
    let mut given = Vec::from_iter(question.attributes.iter().filter(|(_, value)| value.is_some()));
    given.sort_unstable_by_key(|(name, _)| *name);
    for (position, (name, value)) in given.into_iter().enumerate() {
        // An attribute's name has nothing that JSON escapes.
        [if position == 0 { "\"" } else { ",\"" }, name, "\":"]
            .iter()
            .for_each(|part| text.extend_from_slice(part.as_bytes()));
        serde_json::to_writer(&mut text, &value.as_ref().filter(|_| !settings.unrecorded.contains(name))).ok()?;
    }
    text.push(b'}');
    (text.len() <= QUESTION_BYTES).then_some(text)
}

fn asked(text: &[u8], answer: Answer, (hits, last_at): (i64, Timestamp)) -> Option<Asked> {
    let mut parts = str::from_utf8(text).ok()?.splitn(3, '\0').map(str::to_owned);
    let (user_id, permission_name, attributes) = (parts.next()?, parts.next()?, parts.next()?);
    let digest =
        i64::from_be_bytes(*Sha256::new_with_prefix(text).chain_update([answer as u8]).finalize().first_chunk()?);
    Some(Asked { user_id, digest, permission_name, attributes, answer, last_at, hits, earlier_hits: String::new() })
}

/// Whether it may be stored under the settings as they are now, which may be newer than those that it was noted under.
fn is_wanted(asked: &Asked, settings: &UsageSettings) -> bool {
    let has_unrecorded_value =
        || asked.values().iter().any(|(name, value)| value.is_some() && settings.unrecorded.contains(name));
    settings.unrecorded.is_empty() || !has_unrecorded_value()
}

impl Service {
    pub(in crate::service) fn note_use(&self, org: &Org, user_id: &str, question: &Question, answer: Answer) {
        let Some(since) = org.usage.since else { return };
        let (text, now) = (text_of(user_id, question, &org.usage), self.now());
        let mut gathered = self.recorder.gathered();
        let Gathered { by_org, questions } = &mut *gathered;
        let usage = match by_org.get_mut(&org.id) {
            Some(usage) => usage,
            None => by_org.entry(org.id.clone()).or_default(),
        };
        if usage.since != since {
            *questions -= std::mem::replace(usage, OrgUsage { since, ..OrgUsage::default() }).questions.len();
        }
        usage.checks.allowed += i64::from(answer == Answer::Allowed);
        usage.checks.refused += i64::from(answer == Answer::Refused);
        let Some(key) = text.map(|text| (text, answer)) else { return usage.checks.dropped += 1 };
        match usage.questions.get_mut(&key) {
            Some((hits, last_at)) => (*hits, *last_at) = (*hits + 1, now),
            None if *questions >= GATHERED => usage.checks.dropped += 1,
            None => {
                usage.questions.insert(key, (1, now));
                *questions += 1;
            }
        }
    }

    /// What cannot be written is counted as dropped with the next write.
    pub async fn write_usage(&self) -> Result<()> {
        if self.in_maintenance() {
            return Ok(());
        }
        let _turn = self.recorder.writing.lock().await;
        let (gathered, mut outcome) = (std::mem::take(&mut *self.recorder.gathered()), Ok(()));
        for (org_id, OrgUsage { since, mut checks, questions }) in gathered.by_org {
            let mut all =
                Vec::from_iter(questions.into_iter().filter_map(|((text, answer), count)| asked(&text, answer, count)));
            all.sort_unstable_by(|a, b| (&a.user_id, a.digest).cmp(&(&b.user_id, b.digest)));
            let mut batches = all.chunks(AT_ONCE).chain(all.is_empty().then_some(&[][..]));
            while let Some(batch) = batches.next() {
                let written = self.write_batch((&org_id, since), batch, (day_of(self.now()), checks)).await;
                if written.is_err() {
                    let mut gathered = self.recorder.gathered();
                    let lost: i64 = batch.iter().chain(batches.by_ref().flatten()).map(|each| each.hits).sum();
                    let anew = OrgUsage { since, ..OrgUsage::default() };
                    let kept = &mut gathered.by_org.entry(org_id.clone()).or_insert(anew).checks;
                    (kept.allowed, kept.refused) = (kept.allowed + checks.allowed, kept.refused + checks.refused);
                    kept.dropped += checks.dropped + lost;
                    outcome = written;
                }
                checks = DayOfChecks::default();
            }
        }
        outcome
    }

    /// Under the organization's lock, so that nothing is written after usage is turned off and erased.
    async fn write_batch(
        &self,
        (org_id, since): (&str, Timestamp),
        batch: &[Asked],
        (day, mut checks): (i64, DayOfChecks),
    ) -> Result<()> {
        let mut transaction = self.store.begin().await?;
        if let Some(org) = transaction.lock_org(org_id).await?.filter(|org| org.usage.since == Some(since)) {
            let (wanted, unwanted): (Vec<Asked>, Vec<Asked>) =
                batch.iter().cloned().partition(|each| is_wanted(each, &org.usage));
            checks.dropped += unwanted.iter().map(|each| each.hits).sum::<i64>();
            transaction.writer().add_questions(org_id, &wanted).await?;
            transaction.writer().add_checks(org_id, day, checks).await?;
        }
        transaction.commit().await
    }

    /// For the demo: turns usage on as of `since`, labelled as made up, and stores these as if they had been asked. Each
    /// is a user's id, a question, how often it was asked and when, oldest first.
    pub async fn make_up_usage(
        &self,
        caller: &Caller,
        since: Timestamp,
        all: Vec<(String, Question, i64, Timestamp)>,
    ) -> Result<()> {
        let made_up = |before: &UsageSettings, _: &Caller, _| {
            Ok(UsageSettings { since: Some(since), is_made_up: true, ..before.clone() })
        };
        let settings = self.change_usage(caller, made_up).await?;
        for of_one_day in all.chunk_by(|a, b| day_of(a.3) == day_of(b.3)) {
            let (mut checks, mut batch) = (DayOfChecks::default(), BTreeMap::new());
            for (user_id, question, hits, at) in of_one_day {
                let allowed = self.check(caller, Some(user_id), question, false).await?.allowed;
                let Some(text) = text_of(user_id, question, &settings).filter(|text| !batch.contains_key(text)) else {
                    continue;
                };
                *(if allowed { &mut checks.allowed } else { &mut checks.refused }) += hits;
                batch.extend(asked(&text, allowed.into(), (*hits, *at)).map(|asked| (text, asked)));
            }
            let batch = Vec::from_iter(batch.into_values());
            self.write_batch((&caller.org().id, since), &batch, (day_of(of_one_day[0].3), checks)).await?;
        }
        Ok(())
    }
}
