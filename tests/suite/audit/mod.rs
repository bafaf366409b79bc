//! The audit log.

mod api;
mod archive;
mod archive_files;
mod chain;
mod commands;

use std::path::{Path, PathBuf};

use crate::harness::office::*;

/// Adds one entry.
async fn grow(app: &TestApp, role_name: &str) {
    app.define(new_role(role_name, &[])).await;
}

/// Of all that the log holds now.
pub async fn archive(app: &TestApp, name: &str) -> PathBuf {
    let path = app.database.folder().join(name);
    app.service.archive_audit(ORG, app.clock.now(), &path).await.unwrap().unwrap();
    path
}

pub async fn trim(app: &TestApp, file: &Path) -> Result<Trimming> {
    app.service.trim_audit(ORG, file, 100).await
}

async fn verify(app: &TestApp, files: &[&PathBuf]) -> Result<Chain> {
    app.service.verify_archives(ORG, &Vec::from_iter(files.iter().copied().cloned()), 1).await
}

async fn fault(app: &TestApp) -> Option<String> {
    app.service.verify_audit().await.unwrap().remove(0).fault
}

/// Oldest first.
async fn seqs(app: &TestApp) -> Vec<i64> {
    app.entries(100).await.iter().rev().map(|entry| entry.seq).collect()
}
