//! The list of guardrails, with who breaks each.

use crate::console::failure::for_the_caller;
use crate::console::pages::prelude::*;
use crate::model::Window;
use crate::model::words::some_of;
use crate::policy::Grant;

const PER_PAGE: usize = 20;
const PEOPLE_NAMED: Window = Window { offset: 0, limit: 3 };

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct GuardrailsQuery {
    page: Number,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ListedGuardrail {
    name: String,
    description: String,
    rule: String,
    breakers: Breakers,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Breakers {
    Hidden,
    Unknown(Error),
    Found { names: Vec<String>, has_more: bool },
}

fn rule(never: &[Vec<Grant>]) -> String {
    let named = |set: &[Grant]| {
        let limit = |grant: &Grant| if grant.conditions.0.is_empty() { "" } else { " (some)" };
        some_of(&Vec::from_iter(set.iter().map(|grant| format!("{}{}", grant.permission_name, limit(grant)))))
    };
    Vec::from_iter(never.iter().map(|set| named(set))).join(" together with ")
}

#[server(input = Json)]
pub async fn list_guardrails(query: GuardrailsQuery) -> Result<(Vec<ListedGuardrail>, Paging), Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let window = query.page.window(PER_PAGE);
    let (page, mut listed) = (window.of(caller.guardrails()?.to_vec()), Vec::new());
    for guardrail in &page.items {
        let breakers = match caller.sees_violations() {
            false => Breakers::Hidden,
            true => match service.find_violations(caller, guardrail, None, PEOPLE_NAMED).await {
                Ok(found) => Breakers::Found {
                    names: found.items.iter().map(|violation| violation.user.display_name()).collect(),
                    has_more: found.has_more,
                },
                Err(error) => Breakers::Unknown(for_the_caller(error)),
            },
        };
        let (name, description) = (guardrail.name.clone(), guardrail.description.clone());
        listed.push(ListedGuardrail { name, description, rule: rule(&guardrail.never), breakers });
    }
    Ok((listed, Paging::of(window, &page)))
}

#[component]
pub fn GuardrailsPage() -> impl IntoView {
    whole_page(async {
        let (guardrails, paging) = list_guardrails(use_query()?).await?;
        let may_create = use_viewer()?.caller.may(MODIFY_GUARDRAILS, ActionTarget::ORG);
        let create =
            may_create.then(|| view! { <LinkButton kind="primary" to="/new-guardrail" label="New guardrail" /> });
        let intro = "A guardrail says what nobody may be allowed, however their roles are combined. \
            A change that would make someone break one is refused.";
        let list = if guardrails.is_empty() {
            let advice = "A common first one: nobody may both request a payment and approve it.";
            view! { <EmptyState title="No guardrails" advice /> }.into_any()
        } else {
            view! {
                <Table columns=&["Guardrail", "Never", "Broken by"]>
                    {each(guardrails, |guardrail| view! { <GuardrailRow guardrail /> })}
                </Table>
            }
            .into_any()
        };
        Ok(view! {
            <Page title="Guardrails" intro actions=create.into_any()>
                {list}
                <Pager address=use_address() what="Guardrails" paging />
            </Page>
        })
    })
}

#[component]
fn GuardrailRow(guardrail: ListedGuardrail) -> impl IntoView {
    let ListedGuardrail { name, description, rule, breakers } = guardrail;
    let to = Address::guardrail(&name);
    let breakers = match breakers {
        Breakers::Hidden => view! { <span class="muted">"You may not see who"</span> }.into_any(),
        Breakers::Unknown(error) => view! { <span class="muted">{format!("Not known. {error}")}</span> }.into_any(),
        Breakers::Found { names, .. } if names.is_empty() => view! { <Badge kind="allow" text="Nobody" /> }.into_any(),
        Breakers::Found { names, has_more } => view! {
            <span>
                <Badge kind="deny" text="Broken" />
                " "
                <Link to=to.clone() label=names.join(", ") + if has_more { " and others" } else { "" } />
            </span>
        }
        .into_any(),
    };
    view! {
        <tr>
            <td class="main">
                <Link to label=name />
                <small class="clamp">{description}</small>
            </td>
            <td data-label="Never">{rule}</td>
            <td data-label="Broken by">{breakers}</td>
        </tr>
    }
}
