//! Reviewing and saving a guardrail's draft, on the server.

use super::draft::{GuardrailDraft, GuardrailReview};
use crate::console::address::Address;
use crate::console::form::outcome::Next;
use crate::console::pages::roles::editor::draft::Draft;
use crate::console::viewer::{Viewer, use_viewer};
use crate::model::words::{self, quoted};
use crate::model::{Error, Result};
use crate::service::{Caller, Violation, WrittenGuardrail};

fn written(caller: &Caller, draft: &Draft, guardrail: &GuardrailDraft) -> Result<WrittenGuardrail> {
    draft.check_size()?;
    let mut first = draft.finished_grants(caller.catalog()?)?;
    let second = first.split_off(guardrail.first_set_len.min(first.len()));
    if first.is_empty() {
        return Err(Error::invalid("never", "Add a permission to the first set."));
    }
    let [except_roles, except_groups] = guardrail.exempt.clone().map(|mut exempt| {
        exempt.settle();
        exempt.names
    });
    Ok(WrittenGuardrail {
        name: draft.name.clone(),
        description: draft.description.clone(),
        never: [first, second].into_iter().filter(|set| !set.is_empty()).collect(),
        except_roles,
        except_groups,
    })
}

fn replaced<'a>(draft: &Draft, guardrail: &'a GuardrailDraft) -> Option<(&'a str, Option<i64>)> {
    draft.seen.map(|seen| (guardrail.stored_name.as_str(), Some(seen.revision)))
}

pub async fn review(draft: &Draft, guardrail: &GuardrailDraft) -> Result<GuardrailReview> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let written = written(caller, draft, guardrail)?;
    let preview = service.preview_guardrail(caller, replaced(draft, guardrail), &written).await?;
    let told = |Violation { user, examples }| (user.label().into(), examples.into_iter().map(|it| it.text).collect());
    Ok(GuardrailReview {
        roles: preview.roles.iter().map(|role| role.name.clone()).collect(),
        has_more_people: preview.violations.has_more,
        people: preview.violations.items.into_iter().map(told).collect(),
        may_miss_people: !caller.rank().is_owner,
    })
}

pub async fn save(draft: &Draft, guardrail: &GuardrailDraft) -> Result<Next> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let written = written(caller, draft, guardrail)?;
    let (verb, saved) = match replaced(draft, guardrail) {
        Some(old) => ("Saved", service.modify_guardrail(caller, old, &written.name, &|_| written.clone()).await?),
        None => ("Created", service.create_guardrail(caller, &written).await?),
    };
    Ok(Next::to(Address::guardrail(&saved.name)).saying(format!("{verb} the guardrail {}.", quoted(&saved.name))))
}

/// For someone whose save came second.
pub fn in_words(stored: &WrittenGuardrail) -> Vec<String> {
    let sets = ["First set", "Second set"].into_iter().zip(&stored.never);
    let sets = sets.map(|(title, set)| (title, Vec::from_iter(set.iter().map(words::grant)).join("; ")));
    let rest = [
        ("Exempt roles", stored.except_roles.join(", ")),
        ("Exempt groups", stored.except_groups.join(", ")),
        ("Description", stored.description.clone()),
    ];
    let line = |(title, text): (&str, String)| format!("{title}: {}", if text.is_empty() { "none" } else { &text });
    sets.chain(rest).map(line).collect()
}
