//! API keys.

use jiff::SignedDuration;

use super::common::*;
use crate::service::{ListedKey, NewKey};

const DAYS: [(&str, &str); 4] = [("30", "30 days"), ("1", "1 day"), ("7", "7 days"), ("90", "90 days")];

pub async fn list(viewer: Viewer) -> Reply {
    draw(&viewer, Form::default()).await
}

async fn draw(viewer: &Viewer, form: Form) -> Reply {
    let caller = &viewer.caller;
    let keys = viewer.service.keys(caller).await?;
    let listing = match keys.is_empty() {
        true => empty("No API keys", "Create one so that your application can ask what a user may do."),
        false => {
            table("", &["Key", "Role", "Status", "Last used", "Actions"], each(&keys, |listed| row(viewer, listed)))
        }
    };
    let roles = role_options(caller, |role| {
        caller
            .require(CREATE_KEY, ActionTarget::role(&role.name))
            .and_then(|()| caller.require_rank_over_role(role))
            .err()
    });
    let fields = view! {
        <div class="fields three">
            {form.input(Input::optional("name", "Name"))}{form.select("role_name", "Role", "", roles)}
            {form.select("duration", "Expires in", "", form::fixed(DAYS))}
        </div>
        <p class="hint">
            "For access checks, a role that allows only Access:CheckAccess is enough. The key works while you are active and outrank its role."
        </p>
    };
    let creation = caller
        .may_at_all(CREATE_KEY)
        .then(|| card("New key", form.post("/keys", fields, form::submit("primary", "Create key"))));
    let head = Head::new("API keys")
        .intro("A key has a role. Applications use it to ask about access, or to sign in as a user.");
    viewer.page_with(
        form.status(),
        head,
        view! {
            {listing}
            {creation}
        },
    )
}

fn row(viewer: &Viewer, listed: &ListedKey) -> AnyView {
    let (caller, key, role) = (&viewer.caller, &listed.key, &listed.role);
    let left = viewer.service.now().duration_until(key.expires_at);
    let state = match (left.is_positive(), listed.is_backed) {
        (false, _) => badge("", "Expired"),
        (true, true) => view! {
            {badge("allow", "Live")}
            <small>{format!("Expires in {}", span(left))}</small>
        }
        .into_any(),
        (true, false) => view! {
            {badge("deny", "Stopped")}
            <small>"Its creator left, or no longer outranks its role"</small>
        }
        .into_any(),
    };
    let may_revoke =
        caller.may(DELETE_KEY, ActionTarget::role(&role.name)) && caller.require_rank_over_role(role).is_ok();
    let creator = listed.creator.as_ref().map(|user| view! { <small>{format!("By {}", user.display_name())}</small> });
    view! {
        <tr>
            <td class="main">{key.label().to_owned()}{creator}</td>
            <td data-label="Role">{role.name.clone()}</td>
            <td data-label="Status">
                <span>{state}</span>
            </td>
            <td data-label="Last used">{key.last_used_at.map_or_else(|| "Never".into_any(), time)}</td>
            <td>{may_revoke.then(|| link_button("small", format!("/keys/{}/revoke", key.id), "Revoke"))}</td>
        </tr>
    }
    .into_any()
}

pub async fn create(viewer: Viewer, fields: Fields) -> Reply {
    let days: u16 = fields.get("duration").parse().unwrap_or(0);
    let created = async {
        let role_name = fields.filled("role_name").ok_or_else(|| Error::invalid("role_name", "Choose a role."))?.into();
        let new = NewKey {
            name: fields.filled("name").map(Into::into),
            role_name,
            duration: SignedDuration::from_hours(24 * i64::from(days)),
        };
        viewer.service.create_key(&viewer.caller, &new).await
    };
    let (key, text) = match created.await {
        Ok(created) => created,
        Err(error) => return draw(&viewer, Form::failed(fields, error)).await,
    };
    let content = view! {
        {secret(text, "Remit keeps only a hash of it.")}
        <p>"Its id is "<code>{key.id.clone()}</code>". It expires at "{time(key.expires_at)}"."</p>
        <div class="actions">{link_button("", "/keys", "Done")}</div>
    };
    viewer.page(Head::new("Your new API key").under("API keys", "/keys").revisited_at("/keys"), sheet(content))
}

pub async fn ask_revoke(viewer: Viewer, Path(id): Path<String>) -> Reply {
    let keys = viewer.service.keys(&viewer.caller).await?;
    let key = &keys
        .iter()
        .find(|listed| listed.key.id == id)
        .ok_or_else(|| Error::NotFound("There is no such API key.".into()))?
        .key;
    let usage = key.last_used_at.map_or_else(
        || "It has never been used.".into_any(),
        |at| {
            view! {
                "It was last used at "
                {time(at)}
                "."
            }
            .into_any()
        },
    );
    let effect = view! { <p>"The key and every token that it signed in for stop at once. "{usage}</p> };
    let form = Form::default().post(&viewer.path, effect, form::submit_or_cancel("danger", "Revoke key", "/keys"));
    viewer.page(Head::new(format!("Revoke {}", key.label())).under("API keys", "/keys"), sheet(form))
}

pub async fn revoke(viewer: Viewer, Path(id): Path<String>) -> Reply {
    viewer.service.delete_key(&viewer.caller, &id).await?;
    viewer.done("The key is revoked.", "/keys").await
}
