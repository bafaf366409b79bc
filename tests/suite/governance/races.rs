//! Two writes at once, through two servers that share only the database, end as one of their two orders would.

use remit::internals::service::Service;
use serde_json::json;

use super::guardrails::{APPROVE, CREATE, VIEW, add_role, assert_breach, furnish, guard, invite, may, violators};
use super::requests::{approve, ask, decide, offer};
use crate::harness::world::*;
use crate::harness::{Installation, ORG, Process, Reply, rounds};

struct Pair {
    /// The owner's client for each server.
    owners: [Api; 2],
    /// Issues tokens.
    service: Service,
    _servers: [Process; 2],
    _installation: Installation,
}

impl Pair {
    async fn new() -> Self {
        let installation = Installation::new().await;
        let ((first, one), (second, other)) = (installation.serve(), installation.serve());
        let owners = [one, other].map(Api::new);
        furnish(&owners[0]).await;
        let service = installation.database.service().await;
        Self { owners, service, _servers: [first, second], _installation: installation }
    }

    async fn as_user(&self, server: usize, user_id: &str) -> Api {
        Api::new(self.owners[server].with_token(&self.service.issue_token(ORG, user_id).await.unwrap().text))
    }

    /// A new person asks for the role. Gives the request's path.
    async fn request(&self, user_id: &str, role: &str) -> String {
        invite(&self.owners[0], user_id, "Nobody").await.expect(201);
        ask(&self.as_user(0, user_id).await, role).await
    }

    /// Asserts that both servers answer alike.
    async fn may(&self, user_id: &str, permission: &str) -> bool {
        let answer = may(&self.owners[0], user_id, permission).await;
        assert_eq!(may(&self.owners[1], user_id, permission).await, answer);
        answer
    }

    async fn finish(self) {
        assert_eq!(self.service.verify_audit().await.unwrap()[0].fault, None);
        self.service.close().await;
    }
}

/// In the first two rounds one write finishes before the other starts, so that both orders occur whatever the timing.
async fn race(round: usize, first: impl Future<Output = Reply>, second: impl Future<Output = Reply>) -> [Reply; 2] {
    match round {
        0 => [first.await, second.await],
        1 => {
            let second = second.await;
            [first.await, second]
        }
        _ => tokio::join!(first, second).into(),
    }
}

/// The request's status after each reply, or the code of its refusal, sorted.
fn outcomes(replies: [Reply; 2]) -> [String; 2] {
    let mut outcomes = replies.map(|reply| text(&reply.json()[if reply.status == 200 { "status" } else { "code" }]));
    outcomes.sort();
    outcomes
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn of_two_approvals_at_once_each_counts_once() {
    let pair = Pair::new().await;
    let owner = &pair.owners[0];
    let (max, max_again, mia) =
        (pair.as_user(0, "max").await, pair.as_user(1, "max").await, pair.as_user(1, "mia").await);
    for (case, (approvals, second, expected)) in [
        (1, &mia, ["approved", "conflict"]),
        (2, &mia, ["approved", "pending"]),
        (2, &max_again, ["conflict", "pending"]),
    ]
    .into_iter()
    .enumerate()
    {
        offer(owner, "Approver", json!({"approvals": approvals})).await;
        for round in 0..rounds(6) {
            let id = format!("u{case}-{round}");
            let request = pair.request(&id, "Approver").await;
            let replies = race(round, decide(&max, &request, "approve"), decide(second, &request, "approve")).await;
            assert_eq!(outcomes(replies), expected);
            assert_eq!(pair.may(&id, APPROVE).await, expected.contains(&"approved"));
            let decisions = owner.read(&request).await["decisions"].as_array().unwrap().len();
            assert_eq!(decisions, if expected.contains(&"conflict") { 1 } else { 2 });
        }
    }
    pair.finish().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_request_is_approved_or_withdrawn_and_never_both() {
    let pair = Pair::new().await;
    offer(&pair.owners[0], "Approver", json!({"approvals": 1})).await;
    for round in 0..rounds(6) {
        let id = format!("u{round}");
        let (request, requester) = (pair.request(&id, "Approver").await, pair.as_user(1, &id).await);
        let replies =
            race(round, decide(&pair.owners[0], &request, "approve"), decide(&requester, &request, "withdraw"));
        let expected = |is_given| if is_given { ["approved", "conflict"] } else { ["conflict", "withdrawn"] };
        assert_eq!(outcomes(replies.await), expected(pair.may(&id, APPROVE).await));
    }
    pair.finish().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn an_approval_never_takes_effect_after_its_roles_widening() {
    let pair = Pair::new().await;
    let ([owner, editor], max, mia) = (&pair.owners, pair.as_user(0, "max").await, pair.as_user(0, "mia").await);
    // The first widening leaves the role within the managers' rank, and the second does not.
    for (case, (wider, too_late)) in [("Invoice:*", "pending"), ("*", "not_outranked")].into_iter().enumerate() {
        for round in 0..rounds(6) {
            let name = format!("r{case}-{round}");
            add_role(owner, &name, json!([allow(VIEW)])).await;
            offer(owner, &name, json!({"approvals": 2})).await;
            let (request, path) = (pair.request(&name, &name).await, format!("/role/{name}"));
            assert_eq!(approve(&max, &request).await, "pending");
            let widening = editor.post(&path, json!({"permission_grants": [allow(wider)]}));
            let [approval, edit] = race(round, decide(&mia, &request, "approve"), widening).await;
            edit.expect(200);

            let entries = owner.read("/audit/?limit=1").await["entries"].clone();
            let was_in_time = entries[0]["kind"] == "role.modify";
            let outcome = approval.json()[if approval.status == 200 { "status" } else { "code" }].clone();
            assert_eq!(outcome, if was_in_time { "approved" } else { too_late });
            assert_eq!(pair.may(&name, VIEW).await, was_in_time);
        }
    }
    pair.finish().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn of_two_writes_that_break_a_guardrail_only_together_one_is_refused() {
    let pair = Pair::new().await;
    let [first, second] = &pair.owners;
    guard(first).await;
    offer(first, "Approver", json!({"approvals": 1})).await;
    for rival in ["assignment", "grant", "edit", "approval"] {
        for round in 0..rounds(6) {
            let id = format!("{rival}{round}");
            let request = pair.request(&id, "Approver").await;
            add_role(first, &id, json!([])).await;
            second.give(&id, &id).await.expect(200);
            let approving = async {
                match rival {
                    "assignment" => second.assign(&id, "Approver").await,
                    "grant" => second.post("/role/temporary_permission_grant/", temporary(&id, allow(APPROVE))).await,
                    "edit" => second.post(&format!("/role/{id}"), json!({"permission_grants": [allow(APPROVE)]})).await,
                    _ => decide(second, &request, "approve").await,
                }
            };
            let [one, other] = race(round, first.give(&id, "Clerk"), approving).await;
            let is_clerk = one.status == 200;
            let (won, lost) = if is_clerk { (one, other) } else { (other, one) };
            assert!(won.status < 300, "{won:?}");
            assert_breach(lost, &id);
            assert_eq!([pair.may(&id, CREATE).await, pair.may(&id, APPROVE).await], [is_clerk, !is_clerk]);
        }
    }
    assert!(violators(second).await.is_empty());
    pair.finish().await;
}
