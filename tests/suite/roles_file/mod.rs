//! Roles as code: the file, the plan, and the commands.

mod applying;
mod commands;
mod fuzz;
mod groups;
mod reading;

use remit::internals::model::Result;
use remit::internals::service::{ApplyOptions, Caller, Plan};
use serde_json::json;

use crate::harness::TestApp;
use crate::harness::office::*;

const FIXTURE: &str = include_str!("../../fixtures/roles/version-1.yaml");

const APPLY: ApplyOptions = ApplyOptions { dry_run: false, prune: false, if_plan: None };
const DRY_RUN: ApplyOptions = ApplyOptions { dry_run: true, prune: false, if_plan: None };
const PRUNE: ApplyOptions = ApplyOptions { dry_run: false, prune: true, if_plan: None };

/// The fixture with one change.
#[track_caller]
fn edited(old: &str, new: &str) -> String {
    assert!(FIXTURE.contains(old), "{old}");
    FIXTURE.replacen(old, new, 1)
}

impl TestApp {
    async fn send(&self, file: impl AsRef<[u8]>, options: ApplyOptions) -> Result<Plan> {
        self.service.apply_definition(&self.boss().await, file.as_ref(), options).await
    }

    fn export_as(&self, caller: &Caller) -> String {
        self.service.export_definition(caller).unwrap().to_yaml().unwrap()
    }

    async fn export(&self) -> String {
        self.export_as(&self.boss().await)
    }
}
