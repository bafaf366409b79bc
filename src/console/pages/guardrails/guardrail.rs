//! One guardrail: what it forbids, whom it exempts, and who breaks it with which requests.

use crate::console::failure::for_the_caller;
use crate::console::pages::prelude::*;
use crate::policy::Grant;
use crate::service::{Violation, WrittenGuardrail};

const PER_PAGE: usize = 25;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct GuardrailQuery {
    page: Number,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShownGuardrail {
    written: WrittenGuardrail,
    breaking_roles: Vec<Mention>,
    /// `None` if the caller may not learn of them.
    breakers: Option<Result<(Vec<Breaker>, Paging)>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Breaker {
    person: Person,
    /// A request of each set.
    requests: Vec<String>,
}

#[server(input = Json)]
pub async fn load_guardrail(name: String, query: GuardrailQuery) -> Result<ShownGuardrail, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let (guardrail, mut breakers) = (caller.guardrail(&name)?, None);
    if caller.sees_violations() {
        let breaker = |Violation { user, examples }| Breaker {
            person: Person::with_roles(caller, &user),
            requests: examples.into_iter().map(|example| example.text).collect(),
        };
        let found = service.violations(caller, &name, query.page.request(PER_PAGE)).await;
        breakers = Some(found.map_err(for_the_caller).map(|page| {
            let paging = Paging::continued(PER_PAGE, &page);
            (page.items.into_iter().map(breaker).collect(), paging)
        }));
    }
    let breaking_roles = Mention::roles(caller, &caller.roles_breaking(guardrail));
    Ok(ShownGuardrail { written: caller.written(guardrail), breaking_roles, breakers })
}

#[component]
pub fn GuardrailPage() -> impl IntoView {
    whole_page(async {
        let ShownGuardrail { written, breaking_roles, breakers } =
            load_guardrail(use_param("name"), use_query()?).await?;
        let WrittenGuardrail { name, description, never, except_roles, except_groups } = written;
        let address = Address::guardrail(&name);
        let actions = use_viewer()?.caller.may(MODIFY_GUARDRAILS, ActionTarget::ORG).then(|| {
            view! {
                <LinkButton to=address.join("delete") label="Delete" />
                <LinkButton kind="primary" to=address.join("edit") label="Edit" />
            }
        });
        let listed = |names: Vec<String>| if names.is_empty() { "None".into() } else { names.join(", ") };
        let (roles, groups): (String, String) = (listed(except_roles), listed(except_groups));
        let breaking_roles = (!breaking_roles.is_empty()).then(|| {
            view! {
                <Card title="Roles that break it by themselves">
                    <p><Mentions all=breaking_roles shown=50 /></p>
                    <Muted text="Only exempt people can be given them." />
                </Card>
            }
        });
        let under = (String::from("Guardrails"), Address::from("/guardrails"));
        Ok(view! {
            <Page title=name intro=description under actions=actions.into_any()>
                <div class="columns">
                    <div class="stack">
                        <Sets never />
                        <Breakers breakers />
                    </div>
                    <div class="stack">
                        <Card title="Exempt">
                            <dl class="facts">
                                <Fact name="Roles">{roles}</Fact>
                                <Fact name="Groups">{groups}</Fact>
                            </dl>
                            <Muted text="Owners always are. A role or a membership that ends exempts nobody." />
                        </Card>
                        {breaking_roles}
                    </div>
                </div>
            </Page>
        })
    })
}

#[component]
fn Sets(never: Vec<Vec<Grant>>) -> impl IntoView {
    let title = if never.len() > 1 { "Nobody may have both" } else { "Nobody may have" };
    let sets = each(never.into_iter().enumerate(), |(at, set)| {
        view! {
            <div>
                <h3>{if at == 0 { "Any of this" } else { "And any of this" }}</h3>
                <ul class="lines">{each(set, |grant| view! { <li><Sentence grant /></li> })}</ul>
            </div>
        }
    });
    view! { <Card title>{sets}</Card> }
}

#[component]
fn Breakers(breakers: Option<Result<(Vec<Breaker>, Paging)>>) -> impl IntoView {
    let row = |Breaker { person, requests }| {
        let roles =
            Vec::from_iter([role_label(&person.role_name)].into_iter().chain(person.other_roles.clone())).join(", ");
        view! {
            <li class="breaker">
                <PersonLink person />
                <div>
                    <Bullets lines=requests />
                    <p class="hint">{format!("Holds {roles}.")}</p>
                </div>
            </li>
        }
    };
    let content = match breakers {
        None => view! { <Muted text="You may not see who breaks it." /> }.into_any(),
        Some(Err(error)) => view! { <Alerts refusal=error /> }.into_any(),
        Some(Ok((people, paging))) if people.is_empty() && paging.is_whole_list() => {
            view! { <Notice tone=Tone::Good>"Nobody whom you may see breaks it."</Notice> }.into_any()
        }
        Some(Ok((people, paging))) => view! {
            <Muted text="Each could be allowed the requests beside their name, and keeps that until it is taken away." />
            <ul class="lines">{each(people, row)}</ul>
            <Pager address=use_address() what="People" paging />
        }
        .into_any(),
    };
    view! { <Card title="Who breaks it">{content}</Card> }
}
