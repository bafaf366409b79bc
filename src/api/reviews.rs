//! Reviews of access, and their evidence.

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::IntoParams;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Route;
use super::http::body::Json;
use super::http::credentials::Signed;
use super::http::paging::{Continuation, Paging};
use super::http::parameters::{Named, Query, flag, moment};
use crate::model::Result;
use crate::model::duration::IsoDuration;
use crate::model::review::{Evidence, Review, ReviewOutcome, ReviewProgress};
use crate::model::usage::Coverage;
use crate::service::{NewDecisions, NewReview, ReviewedItem, Service};

pub fn routes() -> Vec<Route> {
    vec![
        routes!(list_reviews),
        routes!(open_review),
        routes!(get_review),
        routes!(list_review_items),
        routes!(decide_review),
        routes!(close_review),
        routes!(stop_repeating_review),
        routes!(export_review),
    ]
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct OpenReview {
    name: String,
    /// Each way of holding one of these is an item: as a primary role, as an extra one, and by a membership.
    #[serde(default)]
    role_names: Vec<String>,
    /// Each membership is an item.
    #[serde(default)]
    group_names: Vec<String>,
    /// Ids or emails.
    reviewers: Vec<String>,
    /// A time, or a date for its end in UTC. Within a year.
    #[schema(examples("2027-03-31"))]
    due_at: String,
    /// How long after this one the next opens.
    repeat: Option<IsoDuration>,
    /// What takes the place of a primary role that is removed. `DefaultUserRole` unless given.
    replacement_role_name: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct OpenedReview {
    review_id: String,
}

/// Open a review
///
/// Needs `Organization:ModifyReviews`, and `User:GetUserInfo` on everyone. The reviewers get mail.
#[utoipa::path(post, path = "/v1/{organization}/review/", tag = "Reviews", request_body = OpenReview,
    responses(
        (status = 201, description = "Opened, with an item for each holding as it is now", body = OpenedReview),
        (status = 400, description = "The organization already has 100 reviews open"),
    ))]
async fn open_review(
    Signed(caller): Signed,
    State(service): State<Service>,
    Json(OpenReview { name, role_names, group_names, reviewers, due_at, repeat, replacement_role_name }): Json<
        OpenReview,
    >,
) -> Result<(StatusCode, Json<OpenedReview>)> {
    let (due_at, repeat) = (moment("due_at", &due_at)?, repeat.map(|it| it.0));
    let new = NewReview { name, role_names, group_names, reviewers, due_at, repeat, replacement_role_name };
    Ok((StatusCode::CREATED, Json(OpenedReview { review_id: service.open_review(&caller, &new).await?.id })))
}

#[derive(Serialize, ToSchema)]
#[schema(as = AccessReview)]
struct Listed {
    review_id: String,
    name: String,
    /// As they were named when it opened.
    role_names: Vec<String>,
    group_names: Vec<String>,
    /// Their emails when it opened.
    reviewers: Vec<String>,
    is_open: bool,
    #[schema(value_type = String, format = DateTime)]
    opened_at: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    due_at: Timestamp,
    /// Null if none is to follow, or it has opened.
    #[schema(required, value_type = Option<String>, format = DateTime)]
    next_opens_at: Option<Timestamp>,
    progress: ReviewProgress,
}

impl Listed {
    fn of((review, progress): (Review, ReviewProgress), now: Timestamp) -> Self {
        let (is_open, next_opens_at) = (review.is_open(now), review.next_opens_at());
        let Review { id: review_id, name, roles, groups, reviewers, opened_at, due_at, .. } = review;
        let [role_names, group_names, reviewers] =
            [roles, groups, reviewers].map(|all| all.into_iter().map(|it| it.1).collect());
        Self {
            review_id,
            name,
            role_names,
            group_names,
            reviewers,
            is_open,
            opened_at,
            due_at,
            next_opens_at,
            progress,
        }
    }
}

#[derive(Serialize, ToSchema)]
struct Reviews {
    reviews: Vec<Listed>,
    #[serde(flatten)]
    continuation: Continuation,
}

/// List reviews
///
/// All of them with `Organization:ModifyReviews` or `Organization:GetAuditLog`, and otherwise those that the caller reviews.
#[utoipa::path(get, path = "/v1/{organization}/review/", tag = "Reviews", params(Paging),
    responses((status = 200, description = "A page of reviews, newest first", body = Reviews)))]
async fn list_reviews(
    Signed(caller): Signed,
    State(service): State<Service>,
    Query(paging): Query<Paging>,
) -> Result<Json<Reviews>> {
    let page = service.reviews(&caller, paging.window()?).await?;
    let continuation = Continuation::within(paging.window()?, &page);
    Ok(Json(Reviews {
        reviews: page.items.into_iter().map(|each| Listed::of(each, service.now())).collect(),
        continuation,
    }))
}

/// Get a review
///
/// Needs what listing it does.
#[utoipa::path(get, path = "/v1/{organization}/review/{review_id}", tag = "Reviews",
    responses((status = 200, description = "The review", body = Listed)))]
async fn get_review(Signed(caller): Signed, State(service): State<Service>, Named(id): Named) -> Result<Json<Listed>> {
    Ok(Json(Listed::of(service.review_by_id(&caller, &id).await?, service.now())))
}

#[derive(Default, Deserialize, IntoParams)]
#[serde(default)]
#[into_params(parameter_in = Query)]
struct ItemFilter {
    /// Only those that nobody has decided.
    #[serde(deserialize_with = "flag")]
    undecided: bool,
}

#[derive(Serialize, ToSchema)]
#[schema(as = ReviewItem)]
struct Item {
    /// Counts from 1 in each review.
    item: i64,
    user_id: String,
    /// Their email when it opened, or a service account's name.
    user: String,
    /// `primary`, `extra` or `group`.
    via: String,
    /// The role's, or the group's.
    name: String,
    eligible: bool,
    still_held: bool,
    /// As it was for the decision, and without one as it is now.
    evidence: Evidence,
    /// Null, like the next three, while it is undecided.
    #[schema(required)]
    outcome: Option<ReviewOutcome>,
    #[schema(required)]
    decided_by: Option<String>,
    #[schema(required, value_type = Option<String>, format = DateTime)]
    decided_at: Option<Timestamp>,
    #[schema(required)]
    comment: Option<String>,
    can_decide: bool,
}

impl From<ReviewedItem> for Item {
    fn from(ReviewedItem { item, evidence, is_still_held, may_decide }: ReviewedItem) -> Self {
        let decision = item.decision.as_ref();
        Self {
            outcome: decision.map(|decision| decision.outcome),
            decided_by: decision.map(|decision| decision.label.clone()),
            decided_at: decision.map(|decision| decision.at),
            comment: decision.map(|decision| decision.comment.clone()),
            item: item.number,
            user_id: item.user_id,
            user: item.user_label,
            via: item.via,
            name: item.name,
            eligible: item.is_eligible,
            still_held: is_still_held,
            evidence,
            can_decide: may_decide,
        }
    }
}

#[derive(Serialize, ToSchema)]
struct ReviewItems {
    items: Vec<Item>,
    /// How far the last uses can be trusted. Null if they are not shown.
    #[schema(required)]
    coverage: Option<Coverage>,
    #[serde(flatten)]
    continuation: Continuation,
}

/// List a review's holdings
///
/// Of the users whom the caller may see. Their last use needs `Access:GetUsage`.
#[utoipa::path(get, path = "/v1/{organization}/review/{review_id}/item/", tag = "Reviews", params(ItemFilter, Paging),
    responses((status = 200, description = "A page of items, by email", body = ReviewItems)))]
async fn list_review_items(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(id): Named,
    Query(filter): Query<ItemFilter>,
    Query(paging): Query<Paging>,
) -> Result<Json<ReviewItems>> {
    let page = service.review_items(&caller, &id, filter.undecided, paging.request()?).await?;
    let (continuation, coverage) = (Continuation::of(&page), service.coverage_for(&caller).await?);
    Ok(Json(ReviewItems { items: page.items.into_iter().map(Into::into).collect(), coverage, continuation }))
}

#[derive(Deserialize, PartialEq, ToSchema)]
#[serde(rename_all = "snake_case")]
enum Choice {
    Keep,
    Remove,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct DecideReview {
    /// Their numbers, at most 1,000.
    items: Vec<i64>,
    #[schema(inline)]
    decision: Choice,
    comment: Option<String>,
}

/// Keep or remove holdings
///
/// All or none, by one of its reviewers and never their own. A removal is the caller's own change, and needs what that
/// would. What has ended meanwhile is recorded as gone.
#[utoipa::path(post, path = "/v1/{organization}/review/{review_id}/decide", tag = "Reviews", request_body = DecideReview,
    responses(
        (status = 200, description = "The review", body = Listed),
        (status = 409, description = "It is closed, an item was removed already, or a guardrail stands in the way"),
    ))]
async fn decide_review(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(id): Named,
    Json(DecideReview { items, decision, comment }): Json<DecideReview>,
) -> Result<Json<Listed>> {
    let new =
        NewDecisions { numbers: items, are_removed: decision == Choice::Remove, comment: comment.unwrap_or_default() };
    service.decide_review(&caller, &id, &new).await?;
    Ok(Json(Listed::of(service.review_by_id(&caller, &id).await?, service.now())))
}

/// Close a review early
///
/// Needs `Organization:ModifyReviews`. What is undecided stays as it is, and is reported as such.
#[utoipa::path(post, path = "/v1/{organization}/review/{review_id}/close", tag = "Reviews",
    responses((status = 200, description = "The review", body = Listed), (status = 409, description = "It is closed already")))]
async fn close_review(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(id): Named,
) -> Result<Json<Listed>> {
    service.close_review(&caller, &id).await?;
    Ok(Json(Listed::of(service.review_by_id(&caller, &id).await?, service.now())))
}

/// Stop repeating a review
///
/// Needs `Organization:ModifyReviews`. Name the latest one.
#[utoipa::path(delete, path = "/v1/{organization}/review/{review_id}/repeat", tag = "Reviews",
    responses((status = 204, description = "None will follow")))]
async fn stop_repeating_review(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(id): Named,
) -> Result<StatusCode> {
    service.stop_repeating(&caller, &id).await.map(|()| StatusCode::NO_CONTENT)
}

/// Export a review
///
/// A row for each holding, with the audit log's head. It needs `User:GetUserInfo` on everyone.
#[utoipa::path(get, path = "/v1/{organization}/review/{review_id}/export", tag = "Reviews",
    responses((status = 200, description = "The result so far", content((String = "text/csv")))))]
async fn export_review(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(id): Named,
) -> Result<impl IntoResponse> {
    Ok(service.review_result(&caller, &id, usize::MAX).await?.download())
}
