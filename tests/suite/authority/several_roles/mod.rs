//! The six rules for people with several roles, one example at a time, through the API.

mod crowds;
mod denies;
mod oneself;
mod permissions;
mod rank;
mod renaming;

use serde_json::Value as Json;

use crate::harness::Reply;
use crate::harness::office::*;
use crate::harness::world::{Api, Key, Refusal, text};

const ADMINISTERING: [&str; 3] = ["Role:*", "User:*", "Organization:*"];
const AN_HOUR: Option<&str> = Some("PT1H");

fn administering(more: &[Grant]) -> Vec<Grant> {
    [&ADMINISTERING.map(allow)[..], more].concat()
}

/// A Clerk administers; the help Desk also reads documents; and a Chief also edits them. Travel reads in the EU, Payroll
/// edits there, and NoEdit, Pause and NoRead are nothing but Denies.
struct Firm {
    app: TestApp,
    owner: Api,
}

impl Firm {
    async fn new() -> Self {
        let app = office().await;
        let roles = [
            new_role("Clerk", &administering(&[])),
            new_role("Desk", &administering(&[allow(READ)])),
            new_role("Chief", &administering(&[allow("Doc:*")])),
            new_role("Travel", &[allow(READ).when("region", is("eu"))]),
            new_role("Payroll", &[allow(EDIT).when("region", is("eu"))]),
            new_role("NoEdit", &[deny(EDIT)]),
            new_role("Pause", &[deny(EDIT)]),
            new_role("NoRead", &[deny(READ)]),
            new_role("Empty", &[]),
        ];
        for role in roles {
            app.define(role).await;
        }
        Self { owner: Api::new(app.as_owner().await), app }
    }

    /// The first role is their primary one.
    async fn hire(&self, id: &str, roles: &[&str]) -> Api {
        let user = self.app.person(id, roles[0]).await;
        for role in &roles[1..] {
            self.owner.give_extra(id, role, None).await.expect(200);
        }
        Api::new(self.app.client_for(&user).await)
    }

    async fn group(&self, name: &str, roles: &[&str], members: &[&str]) {
        self.owner.post("/group/", json!({"name": name, "role_names": roles})).await.expect(201);
        for member in members {
            self.owner.add(member, name, None).await.expect(200);
        }
    }

    async fn service_account(&self, role: &str) -> String {
        let created = self.owner.post("/service_account/", json!({"name": role, "role_name": role})).await;
        text(&created.expect(201).json()["user_id"])
    }

    async fn may(&self, id: &str, permission: &str) -> bool {
        let asked = question(permission, &[("region", "eu")]);
        self.app.service.check(&self.app.boss().await, Some(id), &asked, false).await.unwrap().allowed
    }

    /// For what only the console offers.
    async fn caller(&self, id: &str) -> Caller {
        self.app.caller(&User { id: id.into(), ..self.app.owner.clone() }).await
    }

    async fn link(&self, issuer: &str, id: &str) -> Result<String> {
        self.app.service.issue_password_link(&self.caller(issuer).await, id).await
    }

    async fn sign_in(&self, key: &Key, id: &str) -> Reply {
        let client = self.app.client().with_header("x-api-key", &key.text).with_header("x-api-key-id", &key.id);
        client.with_header("x-user-id", id).post("/v1/acme/user/signin_with_api_key", json!({})).await
    }

    /// Applies the organization's roles file as `api`, with these groups' roles replaced.
    async fn regroup(&self, api: &Api, groups: &[(&str, &[&str])]) -> Reply {
        let mut file = self.app.service.export_definition(&self.app.boss().await).unwrap();
        for group in file.groups.iter_mut().flatten() {
            if let Some((_, roles)) = groups.iter().find(|(name, _)| *name == group.name) {
                group.role_names = roles.iter().map(|&role| role.into()).collect();
            }
        }
        api.post("/definition", json!(file)).await
    }
}

/// Short ways to ask.
trait Asking {
    async fn give_extra(&self, id: &str, role: &str, duration: Option<&str>) -> Reply;
    async fn take(&self, id: &str, role: &str) -> Reply;
    async fn add(&self, id: &str, group: &str, duration: Option<&str>) -> Reply;
    async fn remove(&self, id: &str, group: &str) -> Reply;
    async fn regrant(&self, role: &str, grants: &[Grant]) -> Reply;
    async fn set_roles(&self, group: &str, roles: &[&str]) -> Reply;
}

impl Asking for Api {
    async fn give_extra(&self, id: &str, role: &str, duration: Option<&str>) -> Reply {
        self.post(&format!("/user/{id}/role/"), json!({"role_name": role, "duration": duration})).await
    }

    async fn take(&self, id: &str, role: &str) -> Reply {
        self.delete(&format!("/user/{id}/role/{role}")).await
    }

    async fn add(&self, id: &str, group: &str, duration: Option<&str>) -> Reply {
        self.post(&format!("/group/{group}/member/"), json!({"user_ids": [id], "duration": duration})).await
    }

    async fn remove(&self, id: &str, group: &str) -> Reply {
        self.delete(&format!("/group/{group}/member/{id}")).await
    }

    async fn regrant(&self, role: &str, grants: &[Grant]) -> Reply {
        self.post(&format!("/role/{role}"), json!({"permission_grants": grants})).await
    }

    async fn set_roles(&self, group: &str, roles: &[&str]) -> Reply {
        self.post(&format!("/group/{group}"), json!({"role_names": roles})).await
    }
}

/// Asserts a 403 whose message has these words, and gives the body.
#[track_caller]
fn refused_with(words: &str, reply: Reply) -> Json {
    let body = reply.expect(403).json();
    assert!(text(&body["message"]).contains(words), "{body}");
    body
}
