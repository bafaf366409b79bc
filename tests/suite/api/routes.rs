//! Every operation of the OpenAPI document, through every status that the document gives it.

use std::collections::BTreeSet;

use remit::internals::service::Maintenance;
use serde_json::{Value, json};

use super::samples::{self, Sample};
use crate::harness::world::*;
use crate::harness::{Client, Reply};

const PUBLIC: &str = "describe_decision_point";
const SIGN_IN: &str = "sign_in_with_api_key";
/// Instead of failing, they leave out what the caller may not see.
const LISTS: [(&str, &str); 10] = [
    ("list_roles", "roles"),
    ("list_users", "users"),
    ("search_users", "users"),
    ("list_groups", "groups"),
    ("list_service_accounts", "service_accounts"),
    ("list_api_keys", "api_keys"),
    ("list_temporary_grants", "temporary_permission_grants"),
    ("export_definition", "roles"),
    ("list_requests", "requests"),
    ("list_reviews", "reviews"),
];
/// They answer anyone in the organization.
const OPEN: [&str; 4] = ["list_permissions", "list_user_attributes", "get_authzen_settings", "get_overview"];
/// What they name does not exist for someone who has no part in it.
const HIDDEN: [&str; 9] = [
    "get_request",
    "activate_role",
    "end_activation",
    "get_review",
    "list_review_items",
    "decide_review",
    "export_review",
    "close_review",
    "stop_repeating_review",
];

/// Each operation's id with each of its statuses.
async fn documented(world: &World) -> BTreeSet<(String, u16)> {
    let document = world.app.client().get("/openapi.json").await.expect(200).json();
    let operations =
        document["paths"].as_object().unwrap().values().flat_map(|item| item.as_object().unwrap().values());
    let statuses = |operation: &Value| -> Vec<(String, u16)> {
        let responses = operation["responses"].as_object().unwrap();
        responses.keys().map(|status| (text(&operation["operationId"]), status.parse().unwrap())).collect()
    };
    operations.flat_map(statuses).collect()
}

#[derive(Default)]
struct Seen(BTreeSet<(String, u16)>);

impl Seen {
    async fn call(&mut self, client: &Client, sample: &Sample) -> Reply {
        let reply = Reply::to(sample.request(client)).await;
        self.0.insert((sample.operation.into(), reply.status));
        reply
    }

    async fn refused(&mut self, client: &Client, sample: &Sample, status: u16) {
        let reply = self.call(client, sample).await;
        assert_eq!(reply.status, status, "{}: {}", sample.operation, reply.text);
        let body = reply.json();
        assert!(body["code"].is_string() && body["message"].is_string(), "{}: {body}", sample.operation);
        assert_eq!(matches!(status, 429 | 503), reply.header("retry-after").parse::<u64>().is_ok());
    }

    async fn succeeds(&mut self, client: &Client, sample: &Sample) {
        let reply = self.call(client, sample).await;
        assert!((200..300).contains(&reply.status), "{}: {}", sample.operation, reply.text);
    }
}

async fn strangers(world: &World, samples: &[Sample], seen: &mut Seen) {
    let foreigner = world.app.client_for(&world.app.add_org("globex", false).await).await;
    for sample in samples.iter().filter(|sample| sample.operation != PUBLIC) {
        let bare = Sample { headers: Vec::new(), ..sample.clone() };
        seen.refused(&world.app.client(), &bare, 401).await;
        seen.refused(&world.app.client().with_token("not.a.token"), &bare, 401).await;
        seen.refused(&foreigner, &bare, 401).await;
        let nowhere = Sample { path: sample.path.replacen("acme", "nowhere", 1), ..sample.clone() };
        seen.refused(&world.owner, &nowhere, 404).await;
        if sample.operation != SIGN_IN {
            seen.refused(&foreigner.with_header("x-org-id", "globex"), sample, 403).await;
        }
    }
}

async fn without_permission(world: &World, samples: &[Sample], seen: &mut Seen) {
    let nobody = world.as_user("nat").await;
    for sample in samples.iter().filter(|sample| ![PUBLIC, SIGN_IN].contains(&sample.operation)) {
        match LISTS.iter().find(|(operation, _)| *operation == sample.operation) {
            Some((_, list)) => assert_eq!(seen.call(&nobody, sample).await.expect(200).json()[list], json!([])),
            None if OPEN.contains(&sample.operation) => seen.succeeds(&nobody, sample).await,
            None if HIDDEN.contains(&sample.operation) => seen.refused(&nobody, sample, 404).await,
            None => seen.refused(&nobody, sample, 403).await,
        }
    }
}

async fn with_bad_bodies(world: &World, samples: &[Sample], seen: &mut Seen) {
    for sample in samples.iter().filter(|sample| !sample.body.is_null()) {
        let malformed = if sample.path.contains("/access/v1/") { 400 } else { 422 };
        seen.refused(&world.owner, &Sample { body: json!([]), ..sample.clone() }, malformed).await;
        let is_file = ["import_assignments", "apply_definition"].contains(&sample.operation);
        let oversized = json!(" ".repeat(if is_file { 20 << 20 } else { 2 << 20 } + 1));
        seen.refused(&world.owner, &Sample { body: oversized, ..sample.clone() }, 413).await;
    }
}

async fn under_governance(seen: &mut Seen) {
    let world = World::new().await;
    for (status, sample) in samples::governance::bad(&world).await {
        seen.refused(&world.owner, &sample, status).await;
    }
    let world = World::new().await;
    for sample in samples::governance::breaking_a_guardrail(&world).await {
        let reply = seen.call(&world.owner, &sample).await;
        assert_eq!(reply.status, 409, "{}: {}", sample.operation, reply.text);
        assert_eq!(reply.refused(409, "guardrail")["guardrail"], "Rule", "{}", sample.operation);
    }
}

async fn past_limits(operations: &BTreeSet<&String>, seen: &mut Seen) {
    let world = World::limited(&operations.iter().map(|id| format!("{id}=1,")).collect::<String>()).await;
    for sample in samples::good(&world).await.iter().filter(|sample| operations.contains(&sample.operation.to_owned()))
    {
        // Whatever it is written with, a route has one budget.
        let (path, query) = sample.path.split_once('?').unwrap_or((&sample.path, ""));
        let other_form = path.strip_suffix('/').map_or_else(|| format!("{path}/"), String::from);
        seen.succeeds(&world.owner, &Sample { path: format!("{other_form}?{query}"), ..sample.clone() }).await;
        seen.refused(&world.owner, sample, 429).await;
    }
}

#[tokio::test]
async fn every_operation_gives_exactly_the_statuses_that_it_documents() {
    let (world, mut seen) = (World::new().await, Seen::default());
    let (documented, samples) = (documented(&World::limited("").await).await, samples::good(&world).await);

    strangers(&world, &samples, &mut seen).await;
    without_permission(&world, &samples, &mut seen).await;
    with_bad_bodies(&world, &samples, &mut seen).await;
    world.app.service.set_maintenance(Maintenance::On).await.unwrap();
    for sample in &samples {
        seen.refused(&world.owner, sample, 503).await;
        seen.refused(&world.app.client(), sample, 503).await;
    }
    world.app.service.set_maintenance(Maintenance::Off).await.unwrap();
    for sample in &samples {
        seen.succeeds(&world.owner, sample).await;
    }
    for (status, sample) in samples::bad(&world).await {
        seen.refused(&world.owner, &sample, status).await;
    }
    under_governance(&mut seen).await;
    past_limits(&documented.iter().filter(|(_, status)| *status == 429).map(|(id, _)| id).collect(), &mut seen).await;

    let (untested, undocumented): (Vec<_>, Vec<_>) =
        documented.symmetric_difference(&seen.0).partition(|pair| documented.contains(pair));
    assert!(untested.is_empty() && undocumented.is_empty(), "untested: {untested:?}\nundocumented: {undocumented:?}");
}
