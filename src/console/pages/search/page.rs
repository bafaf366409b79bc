//! The search page. `shell/suggest.rs` takes its `#found` and `#found-remark` for the lists under fields.

use super::finds::{Finds, PEOPLE, PERMISSIONS};
use crate::console::pages::prelude::*;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SearchQuery {
    q: String,
    only: String,
}

#[server(input = Json)]
pub async fn search_everything(query: SearchQuery) -> Result<Finds, Error> {
    let viewer = &use_viewer()?;
    match query.only.as_str() {
        PEOPLE => Finds::of_people(viewer, &query.q).await,
        PERMISSIONS => Finds::of_permissions(&viewer.caller, &query.q),
        _ => Finds::of_everything(viewer, &query.q).await,
    }
}

#[component]
pub fn SearchPage() -> impl IntoView {
    whole_page(async {
        let query: SearchQuery = use_query()?;
        let finds = search_everything(query.clone()).await?;
        Ok(view! {
            <Page title="Search" intro="The people, roles, groups, permissions and pages that you may see.">
                <Filters action="/search">
                    <SearchBox name="q" label="Search everything" value=query.q focus=true />
                </Filters>
                <Results>
                    <NarrowCard>
                        <FoundLinks finds />
                    </NarrowCard>
                </Results>
            </Page>
        })
    })
}

#[component]
pub fn FoundLinks(finds: Finds) -> impl IntoView {
    let remark = match (finds.kinds.is_empty(), finds.has_more) {
        (true, _) => Some("Nothing found. Try fewer or other words."),
        (_, true) => Some("There are more. Type to narrow the list."),
        _ => None,
    };
    let kinds = each(finds.kinds, |(title, hits)| {
        let links = each(hits, |hit| {
            view! {
                <a href=href(&hit.address) data-value=hit.value>
                    <span>{hit.label}</span>
                    <small>{hit.hint}</small>
                </a>
            }
        });
        let label = title.clone();
        view! {
            <div class="found" role="group" aria-label=label>
                <div class="group-title" aria-hidden="true">
                    {title}
                </div>
                {links}
            </div>
        }
    });
    view! {
        <div id="found">{kinds}</div>
        {remark.map(|text| view! { <p id="found-remark" class="muted">{text}</p> })}
    }
}
