//! Where a new role starts from.

use crate::console::pages::prelude::*;
use crate::service::Template;

const EDITOR: &str = "/new-role/edit";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Starts {
    /// Whether the catalog has anything for each of these templates.
    has_reading: bool,
    has_moderating: bool,
    supportable: Vec<String>,
    copyable: RoleChoices,
}

#[server(input = Json)]
pub async fn load_starts() -> Result<Starts, Error> {
    let caller = &use_viewer()?.caller;
    caller.require_at_all(CREATE_ROLE)?;
    let lacks_permissions = |template: &Template| {
        caller
            .template(template)
            .is_ok_and(|new| new.grants.iter().all(|grant| caller.is_built_in(&grant.permission_name)))
    };
    Ok(Starts {
        has_reading: !lacks_permissions(&Template::ReadOnly),
        has_moderating: !lacks_permissions(&Template::ContentModerator),
        supportable: caller.roles().filter(|role| !role.is_owner()).map(|role| role.name.clone()).collect(),
        copyable: RoleChoices::of(caller, |_| Ok(())),
    })
}

#[component]
pub fn NewRolePage() -> impl IntoView {
    whole_page(async {
        let starts = load_starts().await?;
        let intro = "Choose a starting point. Nothing is saved until you have reviewed it.";
        Ok(view! {
            <Page title="New role" under=("Roles", "/roles") intro>
                <div class="starts">
                    <StartCard template="" title="Blank role" text="Add the grants yourself." is_useful=true />
                    <StartCard
                        template="read-only"
                        title="Read-Only User"
                        text="Every permission of your application that only reads."
                        is_useful=starts.has_reading
                    />
                    <StartCard
                        template="moderator"
                        title="Content Moderator"
                        text="Reads and moderates what people post."
                        is_useful=starts.has_moderating
                    />
                </div>
                <SupportCard roles=starts.supportable />
                <Card title="Copy of a role">
                    <form class="filters" action=href(EDITOR)>
                        <select name="copy" aria-label="Role to copy" required>
                            <RoleOptions choices=starts.copyable />
                        </select>
                        <Submit label="Copy" />
                    </form>
                </Card>
            </Page>
        })
    })
}

#[component]
fn StartCard(template: &'static str, title: &'static str, text: &'static str, is_useful: bool) -> impl IntoView {
    let lack = "Your catalog has no such permission yet. Add some under Permissions first.";
    view! {
        <a class="card start" href=Address::from(EDITOR).with("template", template).href()>
            <strong>{title}</strong>
            <small>{text}</small>
            {(!is_useful).then(|| view! { <small>{lack}</small> })}
        </a>
    }
}

#[component]
fn SupportCard(roles: Vec<String>) -> impl IntoView {
    let ticks = each(roles, |name| {
        view! {
            <label class="tick">
                <input type="checkbox" name="for" value=name.clone() />
                <span><RoleLabel name=name.clone() /></span>
            </label>
        }
    });
    let text = "Support staff must hold whatever they hand out. This builds a role that outranks the ones you tick.";
    view! {
        <Card title="Support for chosen roles">
            <Form method="get" action=EDITOR>
                <Hidden name="template" value="support" />
                <Muted text />
                <fieldset>
                    <legend>"Roles that its holders can assign"</legend>
                    <div class="ticks">{ticks}</div>
                </fieldset>
                <Buttons kind="" label="Build support role" />
            </Form>
        </Card>
    }
}
