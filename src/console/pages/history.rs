//! A role's versions, the difference between any two, and the way back to one.

use super::common::*;
use crate::model::role::Version;
use crate::model::words;
use crate::policy::Grant;

const PER_PAGE: usize = 25;

pub async fn show(viewer: Viewer, Path(name): Path<String>) -> Reply {
    let (caller, query) = (&viewer.caller, &viewer.query);
    let role = caller.role(&name)?;
    let versions = viewer.service.history(caller, &name).await?;
    let chosen = |field: &str, usual: i64| {
        let number = query.get(field).parse().unwrap_or(usual);
        let missing = || Error::NotFound(format!("{} has no version {number}.", quoted(&role.name)));
        versions.iter().find(|version| version.number == number).ok_or_else(missing)
    };
    let (from, to) = (chosen("from", (role.version - 1).max(1))?, chosen("to", role.version)?);

    let may_restore = super::role::may_edit(caller, role) && caller.require_rank_over_role(role).is_ok();
    let window = query.window(PER_PAGE);
    let page = window.of(&versions);
    let rows = each(&page.items, |version| {
        let number = version.number;
        let changes = Fields::default().with("from", number - 1).with("to", number).href(&viewer.path);
        let restore = format!("{}/edit?restore={number}", role_href(&role.name));
        let is_current = version.id == role.id;
        view! {
            <tr>
                <td class="main">{format!("Version {number} ")}{is_current.then(|| badge("accent", "Current"))}</td>
                <td data-label="By">{version.author.label.clone()}</td>
                <td data-label="When">{time(version.created_at)}</td>
                <td>
                    <div class="actions">
                        {(number > 1).then(|| link_button("small", changes, "Changes"))}
                        {(may_restore && !is_current).then(|| link_button("small", restore, "Restore"))}
                    </div>
                </td>
            </tr>
        }
        .into_any()
    });
    let picker = |field: &'static str, label: &'static str, version: &Version| {
        let choices = versions.iter().map(|each| (each.number.to_string(), format!("Version {}", each.number)));
        let options = parts::options(choices, &version.number.to_string());
        view! {
            <label for=field>{label}</label>
            <select id=field name=field>
                {options}
            </select>
        }
    };
    let comparison = (versions.len() > 1).then(|| {
        let controls = filters(
            &viewer.path,
            view! {
                {picker("from", "From", from)}
                {picker("to", "to", to)}
            },
        );
        card_with("Difference", controls, results(difference(caller, from, to)))
    });
    let listing = table("", &["Version", "By", "When", "Actions"], rows);
    super::role::frame(
        &viewer,
        role,
        view! {
            {comparison}
            {listing}
            {pager(&viewer, "page", "Versions", window, &page)}
        },
    )
}

fn difference(caller: &Caller, from: &Version, to: &Version) -> AnyView {
    let access = match caller.access_change(&caller.policy_of(from), &caller.policy_of(to)) {
        Ok(access) => parts::access_change(&access),
        Err(_) => notice(Tone::Neutral, "These versions are too complex to compare by meaning."),
    };
    let lines = |title: &'static str, more: &Version, less: &Version| {
        let lines: Vec<AnyView> = only_in(more, less).map(|grant| grant_line(grant, None)).collect();
        (!lines.is_empty()).then(|| {
            view! {
                <h3>{title}</h3>
                <ul class="lines">{lines}</ul>
            }
        })
    };
    let bases = [from, to].iter().any(|version| version.substance.base_key.is_some());
    view! {
        {access}
        {parts::bullets(&settings_changed(caller, from, to))}
        {lines("Grants added", to, from)}
        {lines("Grants removed", from, to)}
        {bases.then(|| view! { <p class="hint">"Both versions are taken with their base role as it is today."</p> })}
    }
    .into_any()
}

fn only_in<'a>(more: &'a Version, less: &'a Version) -> impl Iterator<Item = &'a Grant> {
    more.substance.grants.iter().filter(|grant| !less.substance.grants.contains(grant))
}

fn settings_changed(caller: &Caller, from: &Version, to: &Version) -> Vec<String> {
    let settings = |version: &Version| {
        let base = version.substance.base_key.as_deref().and_then(|key| caller.role_by_key(key));
        (version.substance.frontend_view, base.cloned())
    };
    caller.setting_changes(settings(from), settings(to))
}

/// All that differs as written, in words.
pub fn written_changes(caller: &Caller, from: &Version, to: &Version) -> Vec<String> {
    let added = only_in(to, from).map(|grant| format!("Added: {}", words::grant(grant)));
    let removed = only_in(from, to).map(|grant| format!("Removed: {}", words::grant(grant)));
    settings_changed(caller, from, to).into_iter().chain(added).chain(removed).collect()
}
