//! What only Postgres has: several servers, and a database that can go away.

#[cfg(unix)]
mod connecting;
mod plans;
mod pooler;
mod settings;

use serde_json::json;

use super::{ROLES, check, role, sign_in};
use crate::harness::{Database, Installation, ORG, Program, eventually, postgres_server, rounds};

async fn new_database() -> Database {
    Database::postgres(&postgres_server().unwrap()).await
}

async fn installation(users: usize) -> Installation {
    Installation::on(new_database().await, users).await
}

#[tokio::test]
#[ignore = "needs REMIT_TEST_POSTGRES"]
async fn a_revocation_on_one_server_bites_on_the_other_at_the_next_request() {
    let installation = installation(1).await;
    let ((_one, owner), (other, _)) = (installation.serve(), installation.serve());
    let user = other.client().with_token(&installation.database.remit(&["token", "--org", ORG, "--user", "u0"]).ok());
    let allowed = async || check(&user).await.expect(200).json()["allowed"] == true;
    let reading = json!([{ "permission_name": "Role:GetRole" }]);
    owner.post(ROLES, role("Reader", reading.clone())).await.expect(201);
    for _ in 0..rounds(5) {
        for (path, body, is_allowed) in [
            ("Reader/assign", json!({ "user_id": "u0" }), true),
            ("Reader", json!({ "permission_grants": [] }), false),
            ("Reader", json!({ "permission_grants": reading }), true),
            ("DefaultUserRole/assign", json!({ "user_id": "u0" }), false),
        ] {
            owner.post(&format!("{ROLES}{path}"), body).await.expect(200);
            assert_eq!(allowed().await, is_allowed, "{path}");
        }
    }

    let key = json!({ "name": "app", "role_name": "Reader", "duration": "P1D" });
    let key = owner.post("/v1/acme/organization/api_key/", key).await.json();
    let application = other.client().with_token(key["api_key"].as_str().unwrap());
    check(&application).await.expect(200);
    owner.delete(&format!("/v1/acme/organization/api_key/{}/", key["api_key_id"].as_str().unwrap())).await.expect(200);
    check(&application).await.expect(401);

    check(&user).await.expect(200);
    owner.post("/v1/acme/user/u0", json!({ "active": false })).await.expect(204);
    check(&user).await.expect(401);
}

#[tokio::test]
#[ignore = "needs REMIT_TEST_POSTGRES"]
async fn rate_limits_and_maintenance_hold_across_servers() {
    let installation = installation(0).await;
    let servers = [(); 2].map(|()| installation.serve_with(&["--rate-limits", "list_roles=4"]));
    for status in [200, 200, 429] {
        for (_, owner) in &servers {
            owner.get(ROLES).await.expect(status);
        }
    }
    installation.database.remit(&["maintenance", "on"]).ok();
    for (_, owner) in &servers {
        eventually("maintenance begins", async || check(owner).await.status == 503).await;
    }
}

#[tokio::test]
#[ignore = "needs REMIT_TEST_POSTGRES"]
async fn a_console_login_and_its_end_hold_across_servers() {
    let installation = installation(0).await;
    let ((one, _), (other, _)) = (installation.serve(), installation.serve());
    let cookie = sign_in(&one.client()).await;
    let [here, there] = [&one, &other].map(|server| server.client().with_header("cookie", &cookie));
    there.get("/roles").await.expect(200);
    here.submit("/sign-out", &[]).await.expect(303);
    assert!(there.get("/roles").await.expect(303).header("location").starts_with("/sign-in"));
}

#[tokio::test]
#[ignore = "needs Postgres's server programs"]
async fn a_crash_of_postgres_gives_503_and_needs_no_restart_of_remit() {
    let postgres = Program::new("postgres");
    let installation = Installation::on(Database::postgres(&postgres.start(&[])).await, 0).await;
    let (server, owner) = installation.serve();
    owner.post(ROLES, role("Before", json!([]))).await.expect(201);
    check(&owner).await.expect(200);

    postgres.stop();
    let (write, decision, readiness) =
        tokio::join!(owner.post(ROLES, role("During", json!([]))), check(&owner), owner.get("/readyz"));
    for reply in [write, decision, readiness] {
        assert_eq!(reply.expect(503).json()["code"], "unavailable");
    }
    owner.get("/healthz").await.expect(200);

    postgres.start(&[]);
    eventually("it is ready again", async || owner.get("/readyz").await.status == 200).await;
    owner.post(ROLES, role("Before", json!([]))).await.expect(409);
    owner.post(ROLES, role("During", json!([]))).await.expect(201);
    installation.database.remit(&["audit", "verify"]).ok();
    let (_, password) = installation.database.url.split_once('@').unwrap().0.rsplit_once(':').unwrap();
    assert!(server.log().contains("a request failed") && !server.log().contains(password));
}
