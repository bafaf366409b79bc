//! AuthZEN's searches. Each gives what evaluation would allow, so what cannot be decided gives nothing.

use axum::extract::{Request, State};
use axum::response::Response;
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::request::{Search, Sought};
use super::whole::Whole;
use super::{answer, decide, read};
use crate::api::{Endpoint, Route};
use crate::model::built_in::CHECK_ACCESS;
use crate::model::paging::PageRequest;
use crate::model::{Error, Result};
use crate::service::{Caller, Service};

const USUAL_PAGE: usize = 100;
const LARGEST_PAGE: usize = 1_000;

pub fn routes() -> Vec<Route> {
    vec![routes!(search_subjects), routes!(search_resources), routes!(search_actions)]
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum Found {
    Entity {
        #[serde(rename = "type")]
        kind: String,
        id: String,
    },
    Action {
        name: String,
    },
}

#[derive(Serialize, ToSchema)]
struct SearchResults {
    /// Absent if the request had no `page` and there are no more results.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    page: Option<PageGiven>,
    #[schema(inline)]
    results: Vec<Found>,
}

#[derive(Serialize, ToSchema)]
struct PageGiven {
    /// Empty on the last page.
    next_token: String,
    count: usize,
}

/// A page's results, and where the next one starts.
type Results = (Vec<Found>, Option<String>);

struct Searcher<'a> {
    service: &'a Service,
    caller: &'a Caller,
    asked: Whole<'a>,
    /// What the token says. Empty for the first page.
    after: &'a str,
    limit: usize,
}

fn bad_token() -> Error {
    Error::BadRequest("page.token: This is no next_token of this search.".into())
}

impl Searcher<'_> {
    async fn subjects(&self) -> Result<Results> {
        let Self { service, caller, asked, after, limit } = *self;
        // Evaluation takes any type for a user until some are listed, but a search for spaceships must find none.
        if caller.org().subject_types.is_empty() && !asked.subject_type.eq_ignore_ascii_case("user") {
            return Ok(Results::default());
        }
        let token = if after.is_empty() { 0 } else { after.parse().map_err(|_| bad_token())? };
        let users = service.who(caller, &asked.question(caller.catalog()?)?, PageRequest { token, limit }).await?.users;
        let found = users.items.into_iter().map(|user| Found::Entity { kind: asked.subject_type.into(), id: user.id });
        Ok((found.collect(), users.next.map(|next| next.to_string())))
    }

    async fn resources(&self) -> Result<Results> {
        let Self { service, caller, asked, after, limit } = *self;
        let question = asked.question_about_any(caller.catalog()?)?;
        if !asked.is_about_its_type(&question) {
            return Ok(Results::default());
        }
        let page = service.reached_resources(caller, Some(asked.user), &question, (after, limit), true).await?;
        let next = page.has_more.then(|| page.items.last().map_or(after, |last| &last.id).to_owned());
        Ok((page.items.into_iter().map(|each| Found::Entity { kind: each.kind, id: each.id }).collect(), next))
    }

    async fn actions(&self) -> Result<Results> {
        let Self { service, caller, asked, after, limit } = *self;
        let (mut found, mut last) = (Vec::new(), after);
        for each in
            asked.each_action(caller.catalog()?).into_iter().skip_while(|each| each.action <= after).collect::<Vec<_>>()
        {
            if !decide(service, caller, Ok(each), false).await?.decision {
                continue;
            }
            if found.len() == limit {
                return Ok((found, Some(last.into())));
            }
            found.push(Found::Action { name: each.action.into() });
            last = each.action;
        }
        Ok((found, None))
    }
}

/// A token is this and then where the page starts, so that it is never empty and serves no other kind of search.
fn mark(sought: Sought) -> char {
    match sought {
        Sought::Subject => 's',
        Sought::Resource => 'r',
        Sought::Action => 'a',
    }
}

async fn results(service: &Service, caller: &Caller, search: &Search<'_>, sought: Sought) -> Result<SearchResults> {
    let (asked, page) = (search.whole(sought)?, search.page.as_ref());
    caller.require_at_all(CHECK_ACCESS)?;
    let decode =
        |token: &str| String::from_utf8(BASE64_URL_SAFE_NO_PAD.decode(token.strip_prefix(mark(sought))?).ok()?).ok();
    let after = match page.and_then(|page| page.token.as_deref()) {
        None | Some("") => String::new(),
        Some(token) => decode(token).ok_or_else(bad_token)?,
    };
    let limit = page.and_then(|page| page.limit).unwrap_or(USUAL_PAGE).min(LARGEST_PAGE);
    let searcher = Searcher { service, caller, asked, after: &after, limit };
    let found = match sought {
        _ if !caller.org().takes_for_user(asked.subject_type) => Ok(Results::default()),
        Sought::Subject => searcher.subjects().await,
        Sought::Resource => searcher.resources().await,
        Sought::Action => searcher.actions().await,
    };
    let (results, next) = match found {
        Err(Error::Invalid(_) | Error::NotFound(_)) => Results::default(),
        other => other?,
    };
    let next_token = next.map(|next| format!("{}{}", mark(sought), BASE64_URL_SAFE_NO_PAD.encode(next)));
    let page =
        next_token.or(page.map(|_| String::new())).map(|next_token| PageGiven { next_token, count: results.len() });
    Ok(SearchResults { page, results })
}

async fn search(endpoint: Endpoint, request: Request, sought: Sought) -> Response {
    answer(request, async move |request| {
        let (caller, body) = read(&endpoint, request).await?;
        results(&endpoint.0.service, &caller, &body.parse()?, sought).await
    })
    .await
}

/// Search for subjects
///
/// The users who may do this, by email. Needs `Access:CheckAccess`; users whom the caller may not see are left out.
#[utoipa::path(post, path = "/v1/{organization}/access/v1/search/subject", tag = "AuthZEN", request_body = Search,
    responses(
        (status = 200, description = "A page of subjects", body = SearchResults),
        (status = 400, description = "The request is malformed, or lacks the subject's type, the action or the resource"),
    ),
)]
async fn search_subjects(State(endpoint): State<Endpoint>, request: Request) -> Response {
    search(endpoint, request, Sought::Subject).await
}

/// Search for resources
///
/// The known resources of a type on which the user may do this, by id. Needs `Access:CheckAccess`.
#[utoipa::path(post, path = "/v1/{organization}/access/v1/search/resource", tag = "AuthZEN", request_body = Search,
    responses(
        (status = 200, description = "A page of resources", body = SearchResults),
        (status = 400, description = "The request is malformed, or lacks the subject, the action or the resource's type"),
    ),
)]
async fn search_resources(State(endpoint): State<Endpoint>, request: Request) -> Response {
    search(endpoint, request, Sought::Resource).await
}

/// Search for actions
///
/// What the user may do with a resource, among the permissions whose names start with its type. Needs `Access:CheckAccess`.
#[utoipa::path(post, path = "/v1/{organization}/access/v1/search/action", tag = "AuthZEN", request_body = Search,
    responses(
        (status = 200, description = "A page of actions", body = SearchResults),
        (status = 400, description = "The request is malformed, or lacks the subject or the resource"),
    ),
)]
async fn search_actions(State(endpoint): State<Endpoint>, request: Request) -> Response {
    search(endpoint, request, Sought::Action).await
}
