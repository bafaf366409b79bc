//! What the editor says of a draft while it is typed. The server decides anew on saving.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::breaches::{self, Watched};
use super::draft::Draft;
use crate::console::components::notice::Tone;
use crate::model::catalog::Catalog;
use crate::model::rank::{CallerRank, ComparisonContext};
use crate::model::{Error, FieldError, words};
use crate::policy::{Action, Budget, Condition, Grant, Holder, ORG_ID, Policy, Scope, advise};

/// What the editor knows beside the draft. All of it is in the page, so it holds only what the caller may see.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Setting {
    pub catalog: Catalog,
    pub me: Holder,
    /// Empty in another organization than their own, where only the server can rank them.
    pub my_grants: OwnGrants,
    /// The same without the Allows of their roles that end, or empty unless they have such and this role reaches them.
    pub my_lasting_grants: OwnGrants,
    /// Whether the stored role's Denies can act on other roles of its holders.
    pub may_limit_others: bool,
    pub is_owner: bool,
    pub bases: Vec<(String, Vec<Grant>)>,
    /// The role as stored, or a blank one.
    pub original: Draft,
    /// Why the stored role's grants may not be changed at all.
    pub locked: Option<String>,
    pub guardrails: Vec<Watched>,
    /// Whether the caller may replay recorded questions against the stored role.
    pub may_replay: bool,
    /// For a guardrail: the names of the roles, and of the groups.
    pub exemptable: [Vec<String>; 2],
}

/// Those of all the caller's roles together, then those of each alone if there are several.
pub type OwnGrants = Vec<Vec<Grant>>;

/// The caller's roles, compiled once.
pub struct Mine {
    now: Vec<Arc<Policy>>,
    lasting: Vec<Arc<Policy>>,
}

fn compiled(own: &OwnGrants) -> Vec<Arc<Policy>> {
    own.iter().map(|grants| Arc::new(Policy::new(grants.clone()))).collect()
}

/// Opens a refusal that rests on [`Setting::my_lasting_grants`].
pub const WITHOUT_ENDING_ROLES: &str = "This role reaches you, so your roles that end do not count here.";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Remarks {
    pub faults: Vec<FieldError>,
    pub advice: Vec<&'static str>,
}

#[derive(Clone, Debug)]
pub struct Judgement {
    /// One for each grant.
    pub remarks: Vec<Remarks>,
    /// Why the grants cannot be read at all.
    pub unreadable: Option<Error>,
    /// The valid grants, then the base's.
    pub policy: Arc<Policy>,
    pub own_count: usize,
    pub verdict: (Tone, String),
    pub breaches: Vec<(Tone, String)>,
}

/// Whether a change of these needs rank.
fn same_substance(a: &Draft, b: &Draft, catalog: &Catalog) -> bool {
    a.view == b.view && a.base == b.base && a.finished_grants(catalog) == b.finished_grants(catalog)
}

fn looks_like_a_list(grant: &Grant) -> Option<&'static str> {
    let mut single =
        grant.conditions.0.values().filter(|each| !each.operator().takes_a_list()).flat_map(Condition::values);
    let advice = "A value with a comma counts as one value. For several, choose “is one of”.";
    single.any(|value| value.as_str().is_some_and(|text| text.contains(','))).then_some(advice)
}

/// What a guardrail with these sets says.
fn rule(draft: &Draft) -> (Tone, String) {
    let (tone, text) = match draft.first_set_len() {
        0 => (Tone::Neutral, "Add a permission to the first set."),
        all if all == draft.grants.len() => (Tone::Good, "Nobody may be allowed anything in the first set."),
        _ => (Tone::Good, "Nobody may be allowed something in the first set and something in the second."),
    };
    (tone, text.into())
}

impl Setting {
    /// With nothing to rank or to inherit.
    #[cfg(feature = "ssr")]
    pub fn bare(catalog: Catalog, me: Holder) -> Self {
        Self {
            catalog,
            me,
            my_grants: Vec::new(),
            my_lasting_grants: Vec::new(),
            may_limit_others: false,
            is_owner: false,
            bases: Vec::new(),
            original: Draft::default(),
            locked: None,
            guardrails: Vec::new(),
            may_replay: false,
            exemptable: Default::default(),
        }
    }

    pub fn inherited(&self, base: &str) -> &[Grant] {
        self.bases.iter().find(|(name, _)| name == base).map_or(&[], |(_, grants)| grants)
    }

    #[cfg(feature = "hydrate")]
    pub fn is_changed(&self, draft: &Draft) -> bool {
        let original = &self.original;
        (&draft.name, &draft.description) != (&original.name, &original.description)
            || draft.guardrail != original.guardrail
            || !same_substance(draft, original, &self.catalog)
    }

    fn reaches_other_orgs(&self, grant: &Grant) -> bool {
        let stays_home = grant.conditions.0.get(ORG_ID).is_some_and(|limit| limit.holds_only_at(&self.me.org_id));
        self.me.in_operator && grant.action == Action::Allow && !stays_home
    }

    pub fn compile_mine(&self) -> Mine {
        Mine { now: compiled(&self.my_grants), lasting: compiled(&self.my_lasting_grants) }
    }

    pub fn judge(&self, draft: &Draft, mine: &Mine) -> Judgement {
        let (readings, unreadable) = match draft.readings(&self.catalog) {
            Ok(readings) => (readings, None),
            Err(error) => (Vec::new(), Some(error)),
        };
        let own_count = readings.iter().flatten().count();
        let policy = Policy::new(readings.iter().flatten().chain(self.inherited(&draft.base)).cloned().collect());
        let scope = Scope { org_id: &self.me.org_id, all_orgs: self.me.in_operator, lists: self.catalog.lists() };

        // A guardrail's sets grant nothing, and may overlap.
        let is_role = draft.guardrail.is_none();
        let mut advice = is_role.then(|| advise(&policy, own_count, scope, Budget::QUICK)).into_iter().flatten();
        let remarks = readings.iter().map(|reading| match reading {
            Err(faults) => Remarks { faults: faults.clone(), advice: Vec::new() },
            Ok(grant) => {
                let abroad =
                    (is_role && self.reaches_other_orgs(grant)).then_some("This grant reaches other organizations.");
                let advice = advice
                    .next()
                    .flatten()
                    .map(words::advice)
                    .into_iter()
                    .chain(abroad)
                    .chain(looks_like_a_list(grant))
                    .collect();
                Remarks { faults: Vec::new(), advice }
            }
        });
        let remarks: Vec<Remarks> = remarks.collect();

        let context = ComparisonContext { scope, catalog: &self.catalog, budget: Budget::QUICK };
        let verdict = if unreadable.is_some() || own_count < remarks.len() {
            let text = match is_role {
                true => "Finish the marked grants to see whether you may save this.",
                false => "Finish the marked permissions.",
            };
            (Tone::Neutral, text.into())
        } else if is_role {
            self.verdict(draft, context, mine, &policy)
        } else {
            rule(draft)
        };
        let breaches = breaches::warnings(&self.guardrails, context, policy.grants());
        Judgement { remarks, unreadable, policy: Arc::new(policy), own_count, verdict, breaches }
    }

    /// Whether the draft's Denies differ from the stored role's.
    fn changes_denies(&self, policy: &Policy) -> bool {
        let stored = self.original.finished_grants(&self.catalog).unwrap_or_default();
        let stored = stored.iter().chain(self.inherited(&self.original.base));
        let is_deny = |grant: &&Grant| grant.action == Action::Deny;
        stored.filter(is_deny).ne(policy.grants().iter().filter(is_deny))
    }

    fn verdict(&self, draft: &Draft, context: ComparisonContext, mine: &Mine, policy: &Policy) -> (Tone, String) {
        let refusal = |own: &[Arc<Policy>]| {
            let [together, own_roles @ ..] = own else { return Ok(None) };
            let rank = CallerRank { context, role: together.as_ref().into(), own_roles, is_owner: self.is_owner };
            rank.over(policy).map(|rank| rank.refusal("this role", true))
        };
        let rank = match refusal(&mine.now) {
            Ok(None) => refusal(&mine.lasting).map(|found| Some(format!("{WITHOUT_ENDING_ROLES} {}", found?))),
            rank => rank,
        };
        match self.locked.clone().map_or(rank, |refusal| Ok(Some(refusal))) {
            Ok(None) if self.is_owner => (Tone::Good, "You may save this: owners outrank every role.".into()),
            Ok(None) if mine.now.is_empty() => {
                (Tone::Neutral, "In another organization, the review will tell whether you may save this.".into())
            }
            Ok(None) if self.may_limit_others && self.changes_denies(policy) => {
                let text = "Your role outranks it. But its Denies change, and they act on its holders' other roles \
                            too. The review will tell whether you may save this.";
                (Tone::Neutral, text.into())
            }
            Ok(None) => (Tone::Good, "You may save this: your role outranks it.".into()),
            Ok(Some(_)) if draft.seen.is_some() && same_substance(draft, &self.original, &self.catalog) => {
                (Tone::Neutral, "You may change only the description: your role does not outrank this one.".into())
            }
            Ok(Some(refusal)) => (Tone::Bad, format!("You may not save this. {refusal}")),
            Err(_) => (Tone::Neutral, "This is too complex to rank while you type. The review will tell.".into()),
        }
    }
}
