//! One role: its grants as sentences, and who holds it.

use std::sync::Arc;

use super::common::*;
use crate::model::Window;
use crate::model::role::Role;
use crate::model::user::UserQuery;

const HOLDERS_SHOWN: usize = 8;

pub fn may_edit(caller: &Caller, role: &Role) -> bool {
    !role.is_owner() && caller.may(MODIFY_ROLE, ActionTarget::role(&role.name))
}

/// What the role's pages have in common.
pub fn frame(viewer: &Viewer, role: &Arc<Role>, content: impl IntoView + 'static) -> Reply {
    let (caller, href) = (&viewer.caller, role_href(&role.name));
    let may_delete = caller.require_deletable(role).is_ok();
    let head = Head::new(&role.name)
        .under("Roles", "/roles")
        .intro(&role.description)
        .action(may_delete, link_button("quiet", format!("{href}/delete"), "Delete"))
        .action(
            caller.may_at_all(CREATE_ROLE),
            link_button("", Fields::of([("copy", &role.name)]).href("/new-role/edit"), "Copy"),
        )
        .action(may_edit(caller, role), link_button("primary", format!("{href}/edit"), "Edit"));
    let views = tabs(viewer, [("Overview", href.clone()), ("History", format!("{href}/history"))]);
    viewer.page(
        head,
        view! {
            {views}
            {content.into_any()}
        },
    )
}

pub async fn show(viewer: Viewer, Path(name): Path<String>) -> Reply {
    let (caller, service) = (&viewer.caller, &viewer.service);
    let role = caller.role(&name)?;
    let query = UserQuery { role_key: Some(role.key.clone()), ..UserQuery::default() };
    let holders = service.users(caller, &query, Window { offset: 0, limit: HOLDERS_SHOWN }).await?;
    let (count, reach) = service.holders_and_reach(caller, role).await?;

    let mut about = vec![
        ("Version", role.version.into_any()),
        ("Console view", role.substance.frontend_view.name().into_any()),
        ("Rank", super::roles::rank(caller, role)),
        ("Holders", super::roles::holders_link(role, count)),
    ];
    about.extend(role.base().map(|base| ("Inherits from", role_link(caller, base))));
    if role.is_base_role {
        let heirs = role_links(caller, reach.heirs.iter().filter_map(|heir| caller.role(heir).ok()));
        about.push(("Base of", if reach.heirs.is_empty() { "No role yet".into_any() } else { heirs }));
    }
    about.extend((reach.keys > 0).then(|| ("API keys", reach.keys.into_any())));
    about.push(("Id", view! { <code>{role.id.clone()}</code> }.into_any()));

    let people = match holders.items.as_slice() {
        [] if !caller.sees_all_holders(role) => muted("Nobody that you may see."),
        [] => muted("Nobody yet. Give it to someone on the Users page."),
        users => view! { <ul class="people">{each(users, |user| view! { <li>{person(user)}</li> }.into_any())}</ul> }
            .into_any(),
    };
    let all =
        holders.has_more.then(|| link_button("small", Fields::of([("role", &role.name)]).href("/users"), "See all"));
    let refusal = caller.require_rank_over_role(role).err().map(|refusal| notice(Tone::Neutral, refusal.to_string()));
    let content = view! {
        <div class="columns">
            <div class="stack">{refusal}{card("Grants", grants_of(caller, role))}</div>
            <div class="stack">{card("About", facts(about))}{card_with("Holders", all, people)}</div>
        </div>
    };
    frame(&viewer, role, content)
}
