//! An organization with a small catalog, a few roles and a user of each.

use std::ops::Deref;

use jiff::SignedDuration;
use reqwest::Method;
use serde_json::{Value, json};

use super::{Client, Reply, TestApp};

pub const USER: &str = "DefaultUserRole";
pub const ADMIN: &str = "DefaultAdministratorRole";
pub const OWNER: &str = "DefaultSuperAdministratorRole";
pub const READ: &str = "Ticket:Read";
pub const DELETE: &str = "Ticket:Delete";
/// Well formed, and the id of nothing.
pub const NO_ID: &str = "0123456789abcdef01234567";

/// `ann` is an Agent, who reads tickets in the EU; `lee` a Lead, who also gives roles, keys and temporary grants;
/// `ada` an administrator; and `nat` may do nothing.
pub struct World {
    pub app: TestApp,
    pub owner: Api,
}

impl World {
    pub async fn new() -> Self {
        Self::on(TestApp::new().await).await
    }

    pub async fn limited(limits: &str) -> Self {
        Self::on(TestApp::with(|config| config.rate_limits = limits.parse().unwrap()).await).await
    }

    async fn on(app: TestApp) -> Self {
        let attributes = json!({
            "region": {"type": "string"}, "owner_id": {"type": "string"},
            "priority": {"type": "integer"}, "archived": {"type": "boolean"},
        });
        app.add_permission(READ, attributes.clone()).await;
        app.add_permission(DELETE, attributes).await;
        app.add_role("Nobody", json!([])).await;
        app.add_role("Agent", json!([read_in("eu")])).await;
        let lead = [READ, "Role:*", "User:*", "Access:CheckAccess", "Organization:CreateAPIKey"].map(allow);
        app.add_role("Lead", json!(lead)).await;
        let users = [("ann", "Agent"), ("lee", "Lead"), ("ada", ADMIN), ("nat", "Nobody")].map(|(id, role)| {
            let (email, role_name) = (format!("{id}@acme.example"), role.into());
            remit::internals::service::NewUser { id: Some(id.into()), email, role_name, ..Default::default() }
        });
        app.service.add_users(&app.caller(&app.owner).await, users.into()).await.unwrap();
        Self { owner: Api::new(app.as_owner().await), app }
    }

    pub async fn token(&self, user_id: &str) -> String {
        self.app.service.issue_token("acme", user_id).await.unwrap().text
    }

    pub fn bearing(&self, token: &str) -> Api {
        Api::new(self.app.client().with_token(token))
    }

    pub async fn as_user(&self, user_id: &str) -> Api {
        self.bearing(&self.token(user_id).await)
    }

    /// Moves the clock, and renews the owner's token.
    pub async fn wait(&mut self, time: SignedDuration) {
        self.app.clock.advance(time);
        self.owner = Api::new(self.app.as_owner().await);
    }

    pub async fn sign_in(&self, key: &Key, user_id: &str) -> Reply {
        let client = self.app.client().with_header("x-api-key", &key.text).with_header("x-api-key-id", &key.id);
        Reply::to(client.request(Method::POST, "/v1/acme/user/signin_with_api_key").header("x-user-id", user_id)).await
    }
}

pub struct Key {
    pub id: String,
    pub text: String,
}

/// A client whose short paths start at `/v1/acme`.
pub struct Api(Client);

impl Deref for Api {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.0
    }
}

impl Api {
    pub fn new(client: Client) -> Self {
        Self(client)
    }

    pub async fn get(&self, path: &str) -> Reply {
        self.0.get(&format!("/v1/acme{path}")).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Reply {
        self.0.post(&format!("/v1/acme{path}"), body).await
    }

    pub async fn delete(&self, path: &str) -> Reply {
        self.0.delete(&format!("/v1/acme{path}")).await
    }

    pub async fn send(&self, path: &str, content_type: &str, body: impl Into<Vec<u8>>) -> Reply {
        let request = self.request(Method::POST, &format!("/v1/acme{path}"));
        Reply::to(request.header("content-type", content_type).body(body.into())).await
    }

    pub async fn read(&self, path: &str) -> Value {
        self.get(path).await.expect(200).json()
    }

    pub async fn role(&self, name: &str) -> Value {
        self.read(&format!("/role/?return_permission_grants=true&name={name}")).await["roles"][0].clone()
    }

    pub async fn user(&self, id: &str) -> Value {
        self.read(&format!("/user/?user_id={id}")).await["users"][0].clone()
    }

    pub async fn assign(&self, user_id: &str, role: &str) -> Reply {
        self.post(&format!("/role/{role}/assign"), json!({"user_id": user_id})).await
    }

    pub async fn set_grants(&self, role: &str, grants: Value) {
        self.post(&format!("/role/{role}"), json!({"permission_grants": grants})).await.expect(200);
    }

    pub async fn add_group(&self, name: &str, role_names: &[&str], user_ids: &[&str]) {
        self.post("/group/", json!({"name": name, "role_names": role_names})).await.expect(201);
        if !user_ids.is_empty() {
            self.post(&format!("/group/{}/member/", encoded(name)), json!({"user_ids": user_ids})).await.expect(200);
        }
    }

    pub async fn give(&self, user_id: &str, role: &str) -> Reply {
        self.post(&format!("/user/{user_id}/role/"), json!({"role_name": role})).await
    }

    /// Each as its name, then its group's or how else it is held.
    pub async fn roles_of(&self, user_id: &str) -> Vec<String> {
        let roles = self.read(&format!("/user/{user_id}/role/")).await["roles"].as_array().unwrap().clone();
        let source = |role: &Value| text(if role["group_name"].is_null() { &role["via"] } else { &role["group_name"] });
        roles.iter().map(|role| format!("{} ({})", text(&role["role_name"]), source(role))).collect()
    }

    /// Lasts 30 days.
    pub async fn key(&self, role: &str) -> Key {
        let created = self.post("/organization/api_key/", json!({"name": role, "role_name": role, "duration": "P30D"}));
        let created = created.await.expect(201).json();
        Key { id: text(&created["api_key_id"]), text: text(&created["api_key"]) }
    }

    pub async fn may_read(&self, user_id: &str, region: &str) -> bool {
        let question = json!({"user_id": user_id, "permission_name": READ, "attributes": {"region": region}});
        self.post("/access/check", question).await.expect(200).json()["allowed"].as_bool().unwrap()
    }
}

pub fn allow(permission: &str) -> Value {
    json!({"permission_name": permission})
}

pub fn deny(permission: &str) -> Value {
    json!({"action": "Deny", "permission_name": permission})
}

/// `grant`, for one value of `attribute`.
pub fn when(grant: Value, attribute: &str, value: &str) -> Value {
    with(grant, json!({"conditions": {attribute: {"type": "Equals", "value": value}}}))
}

pub fn read_in(region: &str) -> Value {
    json!({"action": "Allow", "permission_name": READ, "conditions": {"region": {"type": "Equals", "value": region}}})
}

pub fn new_role(name: &str, grants: Value) -> Value {
    json!({"role_name": name, "description": "For a test.", "permission_grants": grants, "frontend_view": "client"})
}

pub fn new_user(email: &str, role: &str) -> Value {
    json!({"first_name": "Pat", "last_name": "Doe", "email": email, "role_name": role})
}

/// For eight hours.
pub fn temporary(user_id: &str, grant: Value) -> Value {
    json!({"user_id": user_id, "duration": "PT8H", "permission_grant": grant, "justification": "On call tonight."})
}

/// As one segment of a path, or one value of a query.
pub fn encoded(text: &str) -> String {
    percent_encoding::utf8_percent_encode(text, percent_encoding::NON_ALPHANUMERIC).to_string()
}

/// `object` with the fields of `changes`.
pub fn with(mut object: Value, changes: Value) -> Value {
    object.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    object
}

#[track_caller]
pub fn text(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("not a string: {value}")).into()
}

/// One field of each object in a list.
#[track_caller]
pub fn each(list: &Value, field: &str) -> Vec<Value> {
    list.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

pub trait Refusal {
    /// Asserts the one JSON form, and gives the body.
    fn refused(self, status: u16, code: &str) -> Value;
    /// Asserts a 422 for this field, and gives its message.
    fn invalid(self, field: &str) -> String;
}

impl Refusal for Reply {
    #[track_caller]
    fn refused(self, status: u16, code: &str) -> Value {
        let reply = self.expect(status);
        let body = reply.json();
        assert_eq!((reply.header("content-type"), body["code"].as_str()), ("application/json", Some(code)), "{body}");
        assert!(!text(&body["message"]).is_empty());
        body
    }

    #[track_caller]
    fn invalid(self, field: &str) -> String {
        let body = self.refused(422, "invalid");
        assert_eq!(body["errors"][0]["field"], field, "{body}");
        text(&body["errors"][0]["message"])
    }
}
