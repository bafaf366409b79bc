//! Which role outranks which.

use super::diagram::{Diagram, names};
use super::{CompareFrame, CompareQuery};
use crate::console::pages::prelude::*;
use crate::service::Ranking;

const PER_PAGE: usize = 40;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RankedRoles {
    /// This page's sets of equal roles, and for each those directly below it.
    classes: Vec<Vec<String>>,
    ranking: Ranking,
    paging: Paging,
    /// Every set of two or more, on any page.
    equal: Vec<Vec<RoleName>>,
}

#[server(input = Json)]
pub async fn rank_roles(query: CompareQuery) -> Result<RankedRoles, Error> {
    let caller = &use_viewer()?.caller;
    let classes = caller.equal_roles(&query.chosen_roles(caller))?;
    let several = classes.iter().filter(|class| class.len() > 1);
    let equal = several.map(|class| RoleName::of_each(caller, class.iter().copied())).collect();
    let window = query.page.window(PER_PAGE);
    let page = window.of(classes);
    Ok(RankedRoles {
        classes: page.items.iter().map(|class| class.iter().map(|role| role.name.clone()).collect()).collect(),
        ranking: caller.ranking(&page.items.iter().map(|class| class[0]).collect::<Vec<_>>())?,
        paging: Paging::of(window, &page),
        equal,
    })
}

#[component]
pub fn RankingPage() -> impl IntoView {
    whole_page(async {
        let query: CompareQuery = use_query()?;
        let too_complex = "These roles are too complex to rank together. Narrow the search.";
        let results = match rank_roles(query.clone()).await {
            Ok(ranked) if ranked.classes.is_empty() => {
                view! { <EmptyState title="No role found" advice="Try other words." /> }.into_any()
            }
            Ok(ranked) => view! { <Ranks ranked /> }.into_any(),
            Err(_) => view! { <Notice tone=Tone::Warning>{too_complex}</Notice> }.into_any(),
        };
        Ok(view! { <CompareFrame roles=query.roles>{results}</CompareFrame> })
    })
}

#[component]
fn Ranks(ranked: RankedRoles) -> impl IntoView {
    let RankedRoles { classes, ranking, paging, equal } = ranked;
    let in_words = classes.iter().zip(&ranking).filter(|(_, below)| !below.is_empty()).map(|(class, below)| {
        let below: Vec<String> = below.iter().map(|&lower| names(&classes[lower])).collect();
        format!("{} outranks {}.", names(class), below.join(", "))
    });
    let lines = in_words.collect();
    let partial = (!paging.is_whole_list())
        .then_some(" Lines join only the roles on this page; search to bring others together.");
    view! {
        <p class="muted">
            "A role outranks those that its lines lead to on the right, and all that these outrank. Point at a role to pick out its lines."{partial}
        </p>
        <div class="scroller" tabindex="0" role="region" aria-label="Diagram">
            <Diagram classes ranking />
        </div>
        <Pager address=use_address() what="Roles" paging />
        <details>
            <summary>"The diagram in words"</summary>
            <Bullets lines />
        </details>
        {(!equal.is_empty()).then(|| view! { <EqualRoles classes=equal /> })}
    }
}

#[component]
fn EqualRoles(classes: Vec<Vec<RoleName>>) -> impl IntoView {
    let line = |roles| {
        view! {
            <li>
                <RoleLinks roles />
            </li>
        }
        .into_any()
    };
    view! {
        <Card title="Equal roles">
            <Muted text="The roles on each line give exactly the same access, so one of them may be enough." />
            <div class="lines">
                <Folded items=classes.into_iter().map(line).collect() />
            </div>
        </Card>
    }
}
