//! No edit makes anyone newly break a guardrail, whoever makes it.

use std::borrow::Cow;

use foldhash::HashMap;
use jiff::Timestamp;

use crate::model::built_in::MODIFY_GUARDRAILS;
use crate::model::definition::Definition;
use crate::model::guardrail::{Breach, Guardrail};
use crate::model::user::User;
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::service::authority::caller::Caller;
use crate::service::authority::edit::{AttributesChange, Edit, HoldingsChange, Presence, Redefinition};
use crate::service::authority::guardrails::{Inquiry, Standing, suspects};
use crate::service::authority::permission::ActionTarget;
use crate::service::snapshot::OrgSnapshot;
use crate::service::user_pages::UserPages;
use crate::service::{Arc, run_blocking};
use crate::store::Db;

/// One person before a change and after it.
pub struct Passage<'a> {
    /// `None` for someone new.
    pub before: Option<&'a User>,
    pub after: Cow<'a, User>,
}

impl<'a> Passage<'a> {
    pub fn between(before: &'a User, after: &'a User) -> Self {
        Self { before: Some(before), after: Cow::Borrowed(after) }
    }

    /// With only what the change takes away. `None` if that is nothing.
    pub fn removals_alone(&self) -> Option<User> {
        let before = self.before?;
        let mut user = before.clone();
        user.groups.retain(|held| self.after.groups.iter().any(|kept| kept.key == held.key));
        user.attributes.retain(|name, value| self.after.attributes.get(name) == Some(value));
        (user != *before).then_some(user)
    }
}

/// Proof that several edits leave nobody newly breaking a guardrail, whatever holds between them.
pub struct Cleared {
    org_id: String,
    revision: i64,
}

impl Cleared {
    pub(super) fn is_for(&self, caller: &Caller) -> bool {
        (&self.org_id, self.revision) == (&caller.org().id, caller.org().revision)
    }
}

/// Either the proof, or each passage that is refused, by its position.
pub async fn clear_as_a_whole(
    db: &mut Db,
    now: Timestamp,
    caller: &Caller,
    passages: &[Passage<'_>],
) -> Result<Result<Cleared, Vec<(usize, Error)>>> {
    let (org, found) = (caller.org(), offences(db, now, caller, passages, usize::MAX).await?);
    Ok(if found.is_empty() { Ok(Cleared { org_id: org.id.clone(), revision: org.revision }) } else { Err(found) })
}

pub async fn require_kept(db: &mut Db, now: Timestamp, caller: &Caller, edit: &Edit<'_>) -> Result<()> {
    let passages: Vec<Passage> = match *edit {
        // All that a directory can do to a group is to take its roles away, which always goes through.
        Edit::Definition(_) if caller.provisioner().is_some() => return Ok(()),
        Edit::Definition(ref redefinition) => return require_for_holders(db, now, caller, redefinition).await,
        _ if caller.definition().guardrails().is_empty() => return Ok(()),
        Edit::TemporaryGrant(user, Presence::Added(given)) => {
            let temporary = db.live_grants_by_user(&caller.org().id, vec![user.id.clone()], now).await?;
            let standing = || Standing::of(caller.definition(), user, &temporary, now);
            let mut trial = Trial::new(caller, caller.org_snapshot());
            return trial.require(caller.definition().guardrails(), &[standing()], &standing().with(&given.grant));
        }
        Edit::Assignments(moves) => (moves.iter())
            .map(|(user, role)| {
                let after = Cow::Owned(User { role_key: role.key.clone(), ..user.clone() });
                Passage { before: Some(user), after }
            })
            .collect(),
        Edit::Holdings(changes) => {
            changes.iter().map(|HoldingsChange { before, after }| Passage::between(before, after)).collect()
        }
        Edit::Attributes(changes) => {
            changes.iter().map(|AttributesChange { before, after }| Passage::between(before, after)).collect()
        }
        Edit::Invitations(invited) => {
            invited.iter().map(|each| Passage { before: None, after: Cow::Borrowed(&each.user) }).collect()
        }
        Edit::Account { before, after: Some(after) } if after.active && !before.active => {
            vec![Passage::between(before, after)]
        }
        Edit::Email { before, after } => vec![Passage::between(before, after)],
        // Listed, so that a new kind of edit must say whether it can give anyone more.
        Edit::Account { .. }
        | Edit::Renaming(_)
        | Edit::TemporaryGrant(_, Presence::Removed(_))
        | Edit::Key(_)
        | Edit::ServiceKey(..)
        | Edit::PasswordLink(..)
        | Edit::MailedLink(_)
        | Edit::Password { .. }
        | Edit::SetUp(_)
        | Edit::SignIn(_)
        | Edit::Governance(_)
        | Edit::Resources(_)
        | Edit::OrgName(_)
        | Edit::SubjectTypes(_)
        | Edit::Founding { .. } => return Ok(()),
    };
    offences(db, now, caller, &passages, 1).await?.pop().map_or(Ok(()), |(_, error)| Err(error))
}

/// The passages that are refused, by their positions. What a provisioner's removals alone would break is not held
/// against it: a guardrail never keeps access alive.
pub async fn offences(
    db: &mut Db,
    now: Timestamp,
    caller: &Caller,
    passages: &[Passage<'_>],
    at_most: usize,
) -> Result<Vec<(usize, Error)>> {
    let (definition, guardrails) = (caller.definition(), caller.definition().guardrails());
    if guardrails.is_empty() || passages.is_empty() {
        return Ok(Vec::new());
    }
    let ids = passages.iter().map(|each| each.after.id.clone()).collect();
    let temporary = db.live_grants_by_user(&caller.org().id, ids, now).await?;
    let mut trial = Trial::new(caller, caller.org_snapshot());
    let offence = |(position, passage): (usize, &Passage)| {
        let removed = caller.provisioner().and_then(|_| passage.removals_alone());
        let standing = |user| Standing::of(definition, user, &temporary, now);
        let earlier = Vec::from_iter(passage.before.into_iter().chain(&removed).map(standing));
        Some((position, trial.require(guardrails, &earlier, &standing(&passage.after)).err()?))
    };
    let found = passages.iter().enumerate().filter_map(offence).take(at_most);
    Ok(if passages.len() == 1 { found.collect() } else { run_blocking(|| found.collect()) })
}

/// Both sides are held against the guardrails as they will be, so a new one refuses nothing by itself.
async fn require_for_holders(db: &mut Db, now: Timestamp, caller: &Caller, edit: &Redefinition) -> Result<()> {
    let reached = |guardrail| (guardrail, suspects::reached_by(edit, caller.org_snapshot(), Arc::as_ref(guardrail)));
    let affected = Vec::from_iter(edit.after.guardrails().iter().map(reached).filter(|(_, who)| !who.is_empty()));
    if affected.is_empty() {
        return Ok(());
    }
    let next = OrgSnapshot { org: caller.org().clone(), definition: edit.after.clone() };
    let temporary: HashMap<_, _> = db.live_grants_by_user(&next.org.id, Vec::new(), now).await?;
    let mut trial = Trial::new(caller, &next);
    for (guardrail, reached) in affected {
        for (query, filter) in suspects::searches(db, &next, guardrail, (Some(reached), &temporary)).await? {
            let mut pages = UserPages::of(&next.org.id, query, filter, now);
            while let Some(users) = pages.next(db).await? {
                run_blocking(|| {
                    users.iter().try_for_each(|user| {
                        let [before, after] =
                            [caller.definition(), &edit.after].map(|side| Standing::of(side, user, &temporary, now));
                        trial.require(std::slice::from_ref(guardrail), &[before], &after)
                    })
                })?;
            }
        }
    }
    Ok(())
}

struct Trial<'a> {
    caller: &'a Caller,
    next: &'a Definition,
    inquiry: Inquiry<'a>,
    may_exempt: bool,
}

impl<'a> Trial<'a> {
    fn new(caller: &'a Caller, next: &'a OrgSnapshot) -> Self {
        let may_exempt = caller.may(MODIFY_GUARDRAILS, ActionTarget::ORG);
        Self { caller, next: &next.definition, inquiry: Inquiry::new(next), may_exempt }
    }

    /// What any of `earlier` breaks is not new.
    fn require(&mut self, guardrails: &[Arc<Guardrail>], earlier: &[Standing], after: &Standing) -> Result<()> {
        for guardrail in guardrails {
            if self.inquiry.breaks(guardrail, after, self.next)? {
                let mut is_new = true;
                for before in earlier {
                    is_new = is_new && !self.inquiry.breaks(guardrail, before, self.caller.definition())?;
                }
                if is_new {
                    return Err(self.breach(guardrail, after)?);
                }
            } else if !self.may_exempt
                && self.is_newly_exempt(guardrail, earlier.first(), after)
                && self.inquiry.would_break(guardrail, after)?
            {
                return Err(Error::Forbidden(format!(
                    "This would exempt {} from the guardrail {}, which they would otherwise break. That needs \
                     {MODIFY_GUARDRAILS}, and your role does not allow it.",
                    self.whom(after.user),
                    quoted(&guardrail.name)
                )));
            }
        }
        Ok(())
    }

    fn is_newly_exempt(&self, guardrail: &Guardrail, before: Option<&Standing>, after: &Standing) -> bool {
        let had = before.map(|before| before.exemptions(guardrail, self.caller.definition())).unwrap_or_default();
        had.iter().all(|&(_, is_lasting)| !is_lasting)
            && after.exemptions(guardrail, self.next).iter().any(|exemption| !had.contains(exemption))
    }

    fn whom<'u>(&self, user: &'u User) -> &'u str {
        if self.caller.is(user) || self.caller.sees_user(user) { user.label() } else { "a user whom you may not see" }
    }

    fn breach(&self, guardrail: &Guardrail, standing: &Standing) -> Result<Error> {
        let (user, mut breach) = (standing.user, Breach { guardrail: guardrail.name.clone(), ..Breach::default() });
        let mut message =
            format!("This would make {} break the guardrail {}", self.whom(user), quoted(&guardrail.name));
        if self.caller.is(user) || self.caller.sees_user(user) {
            let examples = self.inquiry.examples(guardrail, standing)?;
            let texts = Vec::from_iter(examples.iter().map(|example| example.text.as_str()));
            message += &format!(": they could be allowed {}", texts.join(", and also "));
            breach.user_id = Some(user.id.clone());
            breach.witnesses = examples.into_iter().map(|example| example.witness).collect();
        }
        Ok(Error::Guardrail { message: message + ".", breach: Box::new(breach) })
    }
}
