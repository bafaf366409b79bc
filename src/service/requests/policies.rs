//! Making a role or a group requestable.

use jiff::SignedDuration;
use serde::{Deserialize, Serialize};

use crate::model::audit::{Event, Target, kind};
use crate::model::definition::Definition;
use crate::model::duration::span;
use crate::model::error::Faults;
use crate::model::holding::Holdable;
use crate::model::limits::GROUPS_PER_REQUEST_POLICY;
use crate::model::request::RequestPolicy;
use crate::model::words::some_of;
use crate::model::{Error, Result};
use crate::service::assignments::holdings::LONGEST;
use crate::service::authority::edit::{Edit, Governance};
use crate::service::authority::judge::manages_group;
use crate::service::change::Change;
use crate::service::{Caller, HoldingOf, Service};

/// Groups go by name. `None` is everyone, and for `approvers` everyone who could give it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct NewRequestPolicy {
    pub requesters: Option<Vec<String>>,
    pub approvers: Option<Vec<String>>,
    pub approvals: usize,
    pub max_duration: Option<SignedDuration>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShownPolicy {
    pub terms: NewRequestPolicy,
    /// Why no request could be approved as things are.
    pub warning: Option<String>,
}

impl NewRequestPolicy {
    fn of(policy: &RequestPolicy, definition: &Definition) -> Self {
        let names = |ids: &Vec<String>| ids.iter().filter_map(|id| Some(definition.group(id)?.name.clone())).collect();
        let (requesters, approvers) = (policy.requesters.as_ref().map(names), policy.approvers.as_ref().map(names));
        Self { requesters, approvers, approvals: policy.approvals, max_duration: policy.max_duration }
    }

    /// A line for each of its terms.
    pub fn in_words(&self) -> Vec<String> {
        let members = |names: &Vec<String>| match names.is_empty() {
            true => "nobody, since the groups were deleted".into(),
            false => format!("members of {}", some_of(names)),
        };
        vec![
            format!("Requesters: {}", self.requesters.as_ref().map_or("everyone".into(), members)),
            format!("Approvers: {}", self.approvers.as_ref().map_or("everyone who could give it".into(), members)),
            format!("Approvals: {}", self.approvals),
            format!(
                "Lasts: {}",
                self.max_duration.map_or("as long as is asked".into(), |most| format!("at most {}", span(most)))
            ),
        ]
    }

    fn checked(&self, caller: &Caller, what: &Holdable) -> Result<RequestPolicy> {
        let mut faults = Faults::default();
        let mut ids = |field: &str, names: &Option<Vec<String>>| {
            if names.as_ref().is_some_and(|names| !(1..=GROUPS_PER_REQUEST_POLICY).contains(&names.len())) {
                faults.add(
                    field,
                    format!("Name from 1 to {GROUPS_PER_REQUEST_POLICY} groups. For everyone, leave it out."),
                );
            }
            names.as_ref().map(|names| caller.group_ids(caller.definition(), names, field, &mut faults))
        };
        let (requesters, approvers) = (ids("requesters", &self.requesters), ids("approvers", &self.approvers));
        if !(1..=2).contains(&self.approvals) {
            faults.add("approvals", "A request needs 1 approval or 2.");
        }
        if self.max_duration.is_some_and(|most| !most.is_positive() || most > LONGEST) {
            faults
                .add("max_duration", "It lasts more than no time, and at most ten years. For no limit, leave it out.");
        }
        faults.finish()?;
        if matches!(what, Holdable::Role(role) if role.is_owner()) {
            return Err(Error::BadRequest(
                "The owners' role can only be a primary role, so it cannot be requested.".into(),
            ));
        }
        let Self { approvals, max_duration, .. } = *self;
        Ok(RequestPolicy { key: what.key().into(), requesters, approvers, approvals, max_duration })
    }
}

impl Service {
    /// For whoever may see the role or the group. `None` if it is not requestable.
    pub async fn request_policy(&self, caller: &Caller, of: HoldingOf<'_>) -> Result<Option<ShownPolicy>> {
        let what = match of {
            HoldingOf::Role(name) => Holdable::Role(caller.role(name)?.clone()),
            HoldingOf::Group(name) => Holdable::Group(caller.group(name)?.clone()),
        };
        if !caller.org().has_inbox {
            return Ok(None);
        }
        match self.store.reader().request_policy(&caller.org().id, what.key()).await? {
            Some(policy) => self.shown(caller, &policy, &what).await.map(Some),
            None => Ok(None),
        }
    }

    async fn shown(&self, caller: &Caller, policy: &RequestPolicy, what: &Holdable) -> Result<ShownPolicy> {
        let is_managed = match what {
            Holdable::Group(group) => manages_group(&mut self.store.reader(), &caller.org().id, group).await?,
            Holdable::Role(_) => false,
        };
        let among = if policy.approvers.is_some() { " among the approvers" } else { "" };
        let warning = match self.approvers(caller, policy, what, None, policy.approvals).await?.len() {
            _ if is_managed => {
                Some("The directory manages this group's members, so no request for it can be approved.".into())
            }
            0 => Some(format!(
                "Nobody{among} could give {} themself, so no request for it can be approved.",
                what.in_words()
            )),
            1 if policy.approvals > 1 => Some(format!(
                "Only one person{among} could give {} themself, and a request needs two.",
                what.in_words()
            )),
            _ => None,
        };
        Ok(ShownPolicy { terms: NewRequestPolicy::of(policy, caller.definition()), warning })
    }

    pub async fn set_request_policy(
        &self,
        caller: &Caller,
        of: HoldingOf<'_>,
        new: &NewRequestPolicy,
    ) -> Result<ShownPolicy> {
        let mut change = self.begin(caller, kind::SET_REQUEST_POLICY, of.target()).await?;
        let caller = change.caller.clone();
        let result = async {
            let what = of.resolve(&caller)?;
            caller.require_setting_policy(&what)?;
            let policy = new.checked(&caller, &what)?;
            replace(&mut change, &what, Some(&policy)).await.map(|()| (policy, what))
        }
        .await;
        let (policy, what) = change.finish(result).await?;
        self.shown(&caller, &policy, &what).await
    }

    /// The requests that wait for it lapse.
    pub async fn delete_request_policy(&self, caller: &Caller, of: HoldingOf<'_>) -> Result<()> {
        let mut change = self.begin(caller, kind::DELETE_REQUEST_POLICY, of.target()).await?;
        let result = async {
            let what = of.resolve(&change.caller)?;
            replace(&mut change, &what, None).await
        }
        .await;
        change.finish(result).await
    }
}

/// Judges and writes, unless it is already so.
async fn replace(change: &mut Change, what: &Holdable, after: Option<&RequestPolicy>) -> Result<()> {
    let (caller, name) = (change.caller.clone(), what.in_words());
    let permit = change.judge(Edit::Governance(Governance::RequestPolicy(what, after))).await?;
    let before = change.db().request_policy(&caller.org().id, what.key()).await?;
    let (kind, summary) = match (&before, after) {
        (None, None) => return Err(Error::NotFound(format!("Nobody can request {name} as it is."))),
        _ if before.as_ref() == after => return Ok(()),
        (_, None) => (kind::DELETE_REQUEST_POLICY, format!("Stopped taking requests for {name}.")),
        (None, _) => (kind::SET_REQUEST_POLICY, format!("Made {name} requestable.")),
        _ => (kind::SET_REQUEST_POLICY, format!("Changed how {name} is requested.")),
    };
    let in_words = |policy: Option<&RequestPolicy>| {
        policy.map(|policy| NewRequestPolicy::of(policy, caller.definition()).in_words().join("\n")).unwrap_or_default()
    };
    change
        .record(Event::new(kind, Target::holdable(what), summary).between(in_words(before.as_ref()), in_words(after)));
    change.write(permit).await
}
