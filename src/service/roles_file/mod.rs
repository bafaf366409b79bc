//! The catalog, the roles and the groups as one file: exporting it, and applying it under the caller's rank.

mod blanks;
mod document;
mod edits;
mod expect;
mod numbers;
mod plan;
mod renames;
mod source;

use std::sync::Arc;

pub use document::Document;
use document::{Format, WrittenGroup, WrittenRole};
pub use plan::{Plan, StepAction};
use source::Source;

use super::authority::renaming::Renaming;
use super::change::Change;
use super::roles::rename;
use super::roles::save::Checked;
use super::{Caller, Service, run_blocking};
use crate::model::audit::{Event, Target, kind};
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::store::Db;

#[derive(Clone, Debug, Default)]
pub struct ApplyOptions {
    /// Gives the plan and changes nothing. It fails as applying would.
    pub dry_run: bool,
    /// Also deletes the permissions, user attributes, roles, groups and guardrails that an export would list and the
    /// file does not, but for default roles.
    pub prune: bool,
    /// The fingerprint of the plan that the caller was shown.
    pub if_plan: Option<String>,
}

impl Service {
    /// Leaves out what no file can change, the built-in permissions and the owners' role, and the roles and groups
    /// that the caller may not see.
    pub fn export_definition(&self, caller: &Caller) -> Result<Document> {
        let permissions = caller.catalog()?.permissions().iter().filter(|each| !caller.is_built_in(&each.name));
        // Its entry would have to name the base, and without the base it would mean something else.
        if let Some(heir) = caller.roles().find(|role| role.base().is_some_and(|base| !caller.sees_role(base))) {
            let message =
                format!("{} inherits from a role that you may not see, so it cannot be exported.", quoted(&heir.name));
            return Err(Error::Forbidden(message));
        }
        let groups: Vec<_> = caller.groups().map(|group| WrittenGroup::of(group, caller.definition())).collect();
        let guardrails = caller.guardrails().unwrap_or_default().iter();
        let guardrails = Vec::from_iter(guardrails.map(|guardrail| caller.written(guardrail)));
        Ok(Document {
            version: Format::CURRENT,
            user_attributes: Some(caller.catalog()?.user_attributes().to_vec()).filter(|all| !all.is_empty()),
            permissions: permissions.cloned().collect(),
            roles: caller.roles().filter(|role| !role.is_owner()).map(|role| WrittenRole::from(&**role)).collect(),
            groups: Some(groups).filter(|groups| !groups.is_empty()),
            guardrails: Some(guardrails).filter(|all| !all.is_empty()),
            expectations: Vec::new(),
        })
    }

    /// `file` is YAML or JSON. All of it is applied, or none.
    pub async fn apply_definition(&self, caller: &Caller, file: &[u8], options: ApplyOptions) -> Result<Plan> {
        caller.require_reach()?;
        let source = Source::decode(file)?;
        let document = run_blocking(|| source.parse())?;
        let file = File { source: &source, document: &document, options: &options };
        // As for one role, comparing is done before the lock, and again only if anything has changed.
        let early = self.rehearsed(caller, &file).await;
        if options.dry_run {
            let Planned { caller, checked, plan } = early?;
            checked.check_unused(&mut self.store.reader(), &caller, self.now()).await?;
            return Ok(Plan { replay: self.replay_plan(&caller, &checked).await?, ..plan });
        }
        let target = Target::org(&caller.org().id);
        let mut change = self.begin(caller, kind::APPLY_DEFINITION, target.clone()).await?;
        let result = async {
            let is_current = Arc::ptr_eq(&change.caller.0, &caller.0) && renames::written(&document).is_empty();
            let Planned { checked, plan, .. } =
                if is_current { early? } else { self.renamed_and_planned(&mut change, &file).await? };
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

    /// With the renamings made in memory only.
    async fn rehearsed(&self, caller: &Caller, file: &File<'_>) -> Result<Planned> {
        let (mut db, mut caller, mut renamings) = (self.store.reader(), caller.clone(), Vec::new());
        for written in renames::written(file.document) {
            if let Some(renaming) = written.planned(&mut db, &caller).await.map_err(|error| file.located(error))? {
                caller = renaming.caller_afterwards(&caller)?;
                renamings.push(renaming);
            }
        }
        self.planned(&mut db, caller, file, &renamings).await
    }

    async fn renamed_and_planned(&self, change: &mut Change, file: &File<'_>) -> Result<Planned> {
        let mut renamings = Vec::new();
        for written in renames::written(file.document) {
            let caller = change.caller.clone();
            if let Some(renaming) = written.planned(change.db(), &caller).await.map_err(|error| file.located(error))? {
                rename::apply(change, &renaming).await?;
                renamings.push(renaming);
            }
        }
        let caller = change.caller.clone();
        self.planned(change.db(), caller, file, &renamings).await
    }

    async fn planned(&self, db: &mut Db, caller: Caller, file: &File<'_>, renamings: &[Renaming]) -> Result<Planned> {
        let (File { document, options, .. }, located) = (file, |error| file.located(error));
        let checked =
            self.checked_in(db, &caller, |draft| draft.follow(document, options.prune)).await.map_err(located)?;
        run_blocking(|| expect::require_met(&caller, &checked.after, &document.expectations)).map_err(located)?;
        let plan = self.plan(&caller, renamings, &checked, document.expectations.len()).await?;
        if options.if_plan.as_ref().is_some_and(|shown| *shown != plan.fingerprint) {
            let message = "The plan is no longer the one that you were shown, so nothing was changed. Plan again.";
            return Err(Error::Stale(message.into()));
        }
        Ok(Planned { caller, checked, plan })
    }
}

struct File<'a> {
    source: &'a Source<'a>,
    document: &'a Document,
    options: &'a ApplyOptions,
}

impl File<'_> {
    fn located(&self, error: Error) -> Error {
        run_blocking(|| self.source.locate(error))
    }
}

struct Planned {
    /// Once the file's renamings are made.
    caller: Caller,
    checked: Checked,
    plan: Plan,
}
