//! How two versions of a role differ as written.

use crate::model::role::Version;
use crate::model::words;
use crate::policy::Grant;
use crate::service::Caller;

pub fn only_in<'a>(more: &'a Version, less: &'a Version) -> impl Iterator<Item = &'a Grant> {
    more.substance.grants.iter().filter(|grant| !less.substance.grants.contains(grant))
}

pub fn settings_changed(caller: &Caller, from: &Version, to: &Version) -> Vec<String> {
    let settings = |version: &Version| {
        let base = version.substance.base_key.as_deref().and_then(|key| caller.role_by_key(key));
        (version.substance.frontend_view, base.cloned())
    };
    caller.setting_changes(settings(from), settings(to))
}

pub fn in_words(caller: &Caller, from: &Version, to: &Version) -> Vec<String> {
    let added = only_in(to, from).map(|grant| format!("Added: {}", words::grant(grant)));
    let removed = only_in(from, to).map(|grant| format!("Removed: {}", words::grant(grant)));
    settings_changed(caller, from, to).into_iter().chain(added).chain(removed).collect()
}
