//! A user's temporary grants.

use jiff::SignedDuration;

use super::common::*;
use crate::console::islands::editor::{ConditionDraft, GrantDraft, OPERATORS};
use crate::model::temporary::TemporaryGrant;
use crate::model::words;
use crate::service::{NewTemporaryGrant, UserAccess};

const HOURS: [(&str, &str); 5] =
    [("1", "1 hour"), ("8", "8 hours"), ("24", "1 day"), ("168", "7 days"), ("720", "30 days")];

pub fn listing(viewer: &Viewer, subject: &UserAccess) -> Option<AnyView> {
    let (caller, user) = (&viewer.caller, &subject.user);
    let may = |permission: &str| caller.may(permission, ActionTarget::user_id(&user.id));
    let outranks = caller.require_rank_over_user(user).is_ok();
    let give = (may(CREATE_TEMPORARY) && outranks)
        .then(|| link_button("small", format!("{}/temporary-grant", user_href(&user.id)), "Give one"));
    if !may(GET_TEMPORARY) {
        return give
            .map(|give| card_with("Temporary grants", give, muted("You may not see this user's temporary grants.")));
    }
    let line = |each: &TemporaryGrant| {
        let left = span(viewer.service.now().duration_until(each.expires_at));
        let revoke = (may(DELETE_TEMPORARY) && outranks).then(|| {
            view! {
                <form method="post" action=format!("{}/revoke", user_href(&user.id))>
                    {Fields::of([("id", &each.id)]).hidden()}
                    {form::submit("small", "Revoke")}
                </form>
            }
        });
        view! {
            <li>
                <span>
                    {parts::sentence(&each.grant)}<small>{format!("{left} left · {}", each.justification)}</small>
                </span>
                {revoke}
            </li>
        }
        .into_any()
    };
    let lines = match subject.temporary.as_slice() {
        [] => muted("None. A temporary grant allows one more thing, for up to 30 days."),
        grants => view! { <ul class="lines spread">{each(grants, line)}</ul> }.into_any(),
    };
    Some(card_with("Temporary grants", give, lines))
}

pub async fn show(viewer: Viewer, Path(id): Path<String>) -> Reply {
    draw(&viewer, &id, Form::default()).await
}

async fn draw(viewer: &Viewer, id: &str, form: Form) -> Reply {
    let user = viewer.service.user(&viewer.caller, id).await?.user.clone();
    viewer.caller.require(CREATE_TEMPORARY, ActionTarget::user_id(&user.id))?;
    let operators = OPERATORS.map(|(operator, value)| (value, words::operator(operator)));
    let catalog = viewer.caller.catalog()?;
    let mut attributes: Vec<&str> = catalog.permissions().iter().flat_map(|each| each.attribute_names()).collect();
    attributes.sort_unstable();
    attributes.dedup();
    let attributes = [("", "No condition")].into_iter().chain(attributes.into_iter().map(|name| (name, name)));
    let fields = view! {
        {form.select("permission", "Allow", "", super::check::permission_options(catalog))}
        <div class="fields three">
            {form.select("attribute", "Only when", "", form::fixed(attributes))}
            {form.select("operator", "Operator", "", form::fixed(operators))}
            {form
                .input(Input {
                    hint: "For “is one of”, put commas between.",
                    ..Input::optional("value", "Value")
                })}
        </div>
        {form.select("duration", "For", "", form::fixed(HOURS))}
        {form
            .input(Input {
                hint: "At least 10 characters. It goes into the audit log.",
                ..Input::new("justification", "Justification")
            })}
    };
    let back = user_href(&user.id);
    let head = Head::new("Give a temporary grant")
        .under(user.display_name(), &back)
        .intro("It ends by itself, and never overrides a Deny.");
    viewer.page_with(
        form.status(),
        head,
        sheet(form.post(&viewer.path, fields, form::submit_or_cancel("primary", "Give grant", &back))),
    )
}

fn new_grant(caller: &Caller, user_id: &str, fields: &Fields) -> Result<NewTemporaryGrant> {
    let operator =
        OPERATORS.iter().find(|each| each.1 == fields.get("operator")).map(|each| each.0).unwrap_or_default();
    let (attribute, typed) = (fields.get("attribute").to_owned(), fields.get("value").to_owned());
    // Dropping a half-written condition would give more than was meant.
    if attribute.is_empty() && !typed.trim().is_empty() {
        return Err(Error::invalid("attribute", "Choose the attribute that the value is for."));
    }
    let condition = (!attribute.is_empty()).then(|| ConditionDraft { attribute, operator, typed, chips: Vec::new() });
    let draft = GrantDraft {
        permission: fields.get("permission").into(),
        conditions: condition.into_iter().collect(),
        ..GrantDraft::default()
    };
    Ok(NewTemporaryGrant {
        user_id: user_id.into(),
        grant: draft.grant(caller.catalog()?).map_err(Error::internal)?,
        duration: SignedDuration::from_hours(fields.get("duration").parse::<u16>().unwrap_or(0).into()),
        justification: fields.get("justification").into(),
        tags: Default::default(),
    })
}

pub async fn give(viewer: Viewer, Path(id): Path<String>, fields: Fields) -> Reply {
    let given =
        async { viewer.service.give_temporary_grant(&viewer.caller, new_grant(&viewer.caller, &id, &fields)?).await }
            .await;
    match given {
        Ok(given) => {
            viewer.done(format!("Gave the temporary grant: {}.", words::grant(&given.grant)), &user_href(&id)).await
        }
        Err(error) => {
            let error = form::rename_fields(error, |field| match field {
                "permission_grant.permission_name" => Some("permission".into()),
                _ => field.starts_with("permission_grant.conditions").then(|| "value".into()),
            });
            draw(&viewer, &id, Form::failed(fields, error)).await
        }
    }
}

pub async fn revoke(viewer: Viewer, Path(id): Path<String>, fields: Fields) -> Reply {
    viewer.service.revoke_temporary_grant(&viewer.caller, fields.get("id")).await?;
    viewer.done("The temporary grant is revoked.", &user_href(&id)).await
}
