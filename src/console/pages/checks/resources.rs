//! On which of the known resources can this user do this?

use super::asked_user::{Candidates, users_meant};
use super::question::{CheckQuery, Tab, check_page};
use crate::console::pages::prelude::*;
use crate::model::resource::Resource;

const PER_PAGE: usize = 25;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reached {
    WhichUser(Vec<Person>),
    Listed { who: String, resources: Vec<Resource>, has_more: bool },
}

#[server(input = Json)]
pub async fn list_reached(query: CheckQuery) -> Result<Option<Reached>, Error> {
    let viewer @ Viewer { service, caller, .. } = &use_viewer()?;
    let Some(question) = query.question(caller)? else { return Ok(None) };
    let (typed, found) = users_meant(viewer, &query.user).await?;
    if found.len() > 1 {
        return Ok(Some(Reached::WhichUser(found.iter().map(Person::from).collect())));
    }
    let (id, who) = found.first().map_or((typed, typed.into()), |user| (&user.id, user.display_name()));
    let mut page = service.reached_resources(caller, Some(id), &question, (&query.after, PER_PAGE), false).await?;
    if caller.require_seeing_resources().is_err() {
        page.items.iter_mut().for_each(|resource| resource.attributes.clear());
    }
    Ok(Some(Reached::Listed { who, resources: page.items, has_more: page.has_more }))
}

#[component]
pub fn ReachPage() -> impl IntoView {
    whole_page(async {
        let query: CheckQuery = use_query()?;
        let is_first = query.after.is_empty();
        let draw = |reached| match reached {
            Reached::WhichUser(people) => view! { <Candidates people /> }.into_any(),
            Reached::Listed { who, resources, has_more } => {
                view! { <ReachedCard who resources is_first has_more /> }.into_any()
            }
        };
        let answer = list_reached(query.clone()).await.map(|reached| reached.map(draw));
        check_page(query, Tab::Resources, answer).await
    })
}

#[component]
fn ReachedCard(who: String, resources: Vec<Resource>, is_first: bool, has_more: bool) -> impl IntoView {
    let here = use_address().without(&["after"]);
    let first = (!is_first).then(|| view! { <LinkButton kind="small" to=here.clone() label="First" /> });
    let next = resources.last().filter(|_| has_more);
    let next = next.map(|last| view! { <LinkButton kind="small" to=here.with("after", &last.id) label="Next" /> });
    let pager = (has_more || !is_first)
        .then(|| view! { <nav class="pager" aria-label="Pages of resources">{first}{next}</nav> });
    let none = resources
        .is_empty()
        .then(|| view! { <Muted text="None of the resources that the application has told Remit about." /> });
    let lines = each(resources, |resource| {
        let attributes: Vec<String> =
            resource.attributes.iter().map(|(name, value)| format!("{name}: {value}")).collect();
        view! {
            <li>
                <Link to=here.at("/check").with("resource", &resource.id) label=resource.id.clone() />
                <small>{attributes.join(" · ")}</small>
            </li>
        }
    });
    view! {
        <Card title=format!("What {who} reaches")>
            {none}
            <ul class="lines">{lines}</ul>
            {pager}
        </Card>
    }
}
