//! One user: their role, what they may do, their temporary grants and their trail.

use super::common::*;
use super::{assign, audit, temporary};
use crate::model::audit::AuditQuery;
use crate::model::user::User;
use crate::policy::Policy;
use crate::service::Extent;

const TRAIL_SHOWN: usize = 10;

pub async fn show(viewer: Viewer, Path(id): Path<String>) -> Reply {
    draw(&viewer, &id, None).await
}

/// `renaming` is the name form, if it has just failed.
pub async fn draw(viewer: &Viewer, id: &str, renaming: Option<Form>) -> Reply {
    let (caller, service) = (&viewer.caller, &viewer.service);
    let subject = service.user(caller, id).await?;
    let (user, role, href) = (&subject.user, subject.role(), user_href(&subject.user.id));
    let picker = assign::picker(viewer, std::slice::from_ref(user)).await;
    let trail = match caller.may(GET_AUDIT_LOG, ActionTarget::ORG) {
        true => Some(
            service
                .audit(caller, &AuditQuery { involving: Some(user.id.clone()), ..Default::default() }, TRAIL_SHOWN)
                .await?,
        ),
        false => None,
    };

    let sees_temporary = caller.may(GET_TEMPORARY, ActionTarget::user_id(&user.id));
    let access = match caller.sees_role(role) || caller.is(user) {
        _ if !user.active => notice(Tone::Warning, "This user is deactivated, so every request is denied."),
        true => effective(caller, if sees_temporary { &subject.held_role.policy } else { role.policy() })?,
        false => muted("You may not see this user's role."),
    };
    let role_card = view! {
        {assign::role_button(viewer, user, picker)}
        {caller
            .sees_role(role)
            .then(|| {
                view! {
                    <p class="muted">{role.description.clone()}" "<a href=role_href(&role.name)>"See its grants"</a></p>
                }
            })}
    };
    let check = caller
        .may_at_all(CHECK_ACCESS)
        .then(|| link_button("small", Fields::of([("user", &user.email)]).href("/check"), "Check access"));
    let trail = trail.map(|trail| {
        let all =
            trail.has_more.then(|| link_button("small", Fields::of([("user", &user.id)]).href("/audit"), "See all"));
        card_with("Audit trail", all, audit::trail(&trail.items))
    });
    let about = facts(vec![
        ("Status", status(user)),
        ("User id", view! { <code>{user.id.clone()}</code> }.into_any()),
        ("Added", time(user.created_at)),
    ]);
    let form = renaming
        .unwrap_or_else(|| Fields::of([("first_name", &user.first_name), ("last_name", &user.last_name)]).into());
    let may_rename = caller.may(UPDATE_USER, ActionTarget::user(user))
        && (caller.is(user) || caller.require_rank_over_user(user).is_ok());
    let rename = may_rename.then(|| {
        card(
            "Name",
            form.post(&format!("{href}/name"), super::invite::name_fields(&form), form::submit("", "Save name")),
        )
    });
    let content = view! {
        <div class="columns">
            <div class="stack">
                {card("Role", role_card)} {temporary::listing(viewer, &subject)}
                {card_with("Effective permissions", check, access)}{trail}
            </div>
            <div class="stack">{card("About", about)}{rename}{account(caller, user)}</div>
        </div>
    };
    let head = Head::new(user.display_name()).under("Users", "/users").intro(&user.email);
    viewer.page_with(form.status(), head, results(content))
}

fn account(caller: &Caller, user: &User) -> Option<AnyView> {
    let may = |permission: &str| {
        caller.may(permission, ActionTarget::user(user)) && caller.require_rank_over_user(user).is_ok()
    };
    let href = |action: &str| format!("{}/{action}", user_href(&user.id));
    let post = |action: &str, label: &'static str| {
        view! {
            <form method="post" action=href(action)>
                {form::submit("", label)}
            </form>
        }
        .into_any()
    };
    let actions = [
        (may(RESET_PASSWORD) && user.active, post("password-link", "Issue password link")),
        (may(DEACTIVATE_USER) && !user.active, post("reactivate", "Reactivate")),
        (may(DEACTIVATE_USER) && user.active, link_button("", href("deactivate"), "Deactivate")),
        (may(DELETE_USER), link_button("quiet", href("delete"), "Delete")),
    ];
    let offered: Vec<AnyView> =
        actions.into_iter().filter_map(|(is_offered, action)| is_offered.then_some(action)).collect();
    (!offered.is_empty()).then(|| card("Account", view! { <div class="actions">{offered}</div> }))
}

/// The catalog's permissions that a policy allows, always or under conditions.
pub fn effective(caller: &Caller, policy: &Policy) -> Result<AnyView> {
    let Ok(extents) = caller.extents(policy) else { return Ok(muted("This role is too complex to sum up.")) };
    let allowed = caller.catalog()?.permissions().iter().zip(extents).filter(|(_, extent)| *extent != Extent::Never);
    let lines: Vec<AnyView> = allowed
        .map(|(permission, extent)| {
            let mark = if extent == Extent::Always { badge("allow", "Always") } else { badge("partly", "Conditional") };
            view! {
                <li>
                    <span>
                        <code class="permission">{permission.name.clone()}</code>
                        <small>{permission.description.clone()}</small>
                    </span>
                    {mark}
                </li>
            }
            .into_any()
        })
        .collect();
    Ok(if lines.is_empty() {
        muted("Nothing is allowed.")
    } else {
        view! { <div class="lines spread">{parts::folded(lines)}</div> }.into_any()
    })
}
