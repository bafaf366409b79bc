//! The catalog and the roles as one file: exporting it, and applying it under the caller's rank.

mod blanks;
mod document;
mod edits;
mod expect;
mod numbers;
mod plan;
mod source;

use std::sync::Arc;

pub use document::Document;
use document::{Format, WrittenRole};
pub use plan::{Plan, StepAction};
use source::Source;

use super::roles::save::Checked;
use super::{Caller, Service, run_blocking};
use crate::model::audit::{Event, Target, kind};
use crate::model::words::quoted;
use crate::model::{Error, Result, built_in};

#[derive(Clone, Debug, Default)]
pub struct ApplyOptions {
    /// Gives the plan and changes nothing. It fails as applying would.
    pub dry_run: bool,
    /// Also deletes the permissions and roles that an export would list and the file does not, but for default roles.
    pub prune: bool,
    /// The fingerprint of the plan that the caller was shown.
    pub if_plan: Option<String>,
}

impl Service {
    /// Leaves out what no file can change, the built-in permissions and the owners' role, and roles that the caller
    /// may not see.
    pub fn export_definition(&self, caller: &Caller) -> Result<Document> {
        let permissions = caller.catalog()?.permissions().iter().filter(|each| !built_in::is_permission(&each.name));
        // Its entry would have to name the base, and without the base it would mean something else.
        if let Some(heir) = caller.roles().find(|role| role.base().is_some_and(|base| !caller.sees_role(base))) {
            let message =
                format!("{} inherits from a role that you may not see, so it cannot be exported.", quoted(&heir.name));
            return Err(Error::Forbidden(message));
        }
        Ok(Document {
            version: Format::CURRENT,
            permissions: permissions.cloned().collect(),
            roles: caller.roles().filter(|role| !role.is_owner()).map(|role| WrittenRole::from(&**role)).collect(),
            expectations: Vec::new(),
        })
    }

    /// `file` is YAML or JSON. All of it is applied, or none.
    pub async fn apply_definition(&self, caller: &Caller, file: &[u8], options: ApplyOptions) -> Result<Plan> {
        caller.require_reach()?;
        let source = Source::decode(file)?;
        let document = run_blocking(|| source.parse())?;
        // As for one role, comparing is done before the lock, and again only if anything has changed.
        let early = self.planned(caller, &source, &document, &options).await;
        if options.dry_run {
            let (checked, plan) = early?;
            return checked.check_unused(&mut self.store.reader(), caller, self.now()).await.map(|()| plan);
        }
        let target = Target::org(&caller.org().id);
        let mut change = self.begin(caller, kind::APPLY_DEFINITION, target.clone()).await?;
        let locked = change.caller.clone();
        let result = async {
            let (checked, plan) = match Arc::ptr_eq(&locked.0, &caller.0) {
                true => early?,
                false => self.planned(&locked, &source, &document, &options).await?,
            };
            checked.save(&mut change).await?;
            if !plan.is_empty() {
                let summary = format!("Applied a roles file that changed {}.", plan.extent());
                change.record(Event::new(kind::APPLY_DEFINITION, target, summary));
            }
            Ok(Plan { applied: true, ..plan })
        }
        .await;
        change.finish(result).await
    }

    async fn planned(
        &self,
        caller: &Caller,
        source: &Source<'_>,
        document: &Document,
        options: &ApplyOptions,
    ) -> Result<(Checked, Plan)> {
        let located = |error| run_blocking(|| source.locate(error));
        let checked = self.checked(caller, |draft| draft.follow(document, options.prune)).await.map_err(located)?;
        run_blocking(|| expect::require_met(caller, &checked.after, &document.expectations)).map_err(located)?;
        let plan = self.plan(caller, &checked, document.expectations.len()).await?;
        if options.if_plan.as_ref().is_some_and(|shown| *shown != plan.fingerprint) {
            let message = "The plan is no longer the one that you were shown, so nothing was changed. Plan again.";
            return Err(Error::Stale(message.into()));
        }
        Ok((checked, plan))
    }
}
