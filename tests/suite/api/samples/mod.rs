//! For every operation, a request that succeeds; and for each status that is an operation's own, one that gets it.

mod attributes;
pub mod governance;
mod people;
mod set_up;
mod sign_in;

use remit::internals::service::{NewKey, NewTemporaryGrant};
use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};

use crate::harness::Client;
use crate::harness::world::*;

#[derive(Clone)]
pub struct Sample {
    pub operation: &'static str,
    /// From the server's root.
    pub path: String,
    pub method: Method,
    /// A string is sent as CSV, and a null not at all.
    pub body: Value,
    pub headers: Vec<(&'static str, String)>,
}

fn sample(operation: &'static str, route: &str, body: Value) -> Sample {
    let (method, path) = route.split_once(' ').unwrap();
    let path = if path.starts_with("/.") { path.into() } else { format!("/v1/acme{path}") };
    Sample { operation, path, method: method.parse().unwrap(), body, headers: Vec::new() }
}

impl Sample {
    pub fn request(&self, client: &Client) -> RequestBuilder {
        let request = client.request(self.method.clone(), &self.path);
        let request = self.headers.iter().fold(request, |request, (name, value)| request.header(*name, value));
        match &self.body {
            Value::Null => request,
            Value::String(file) => request.header("content-type", "text/csv").body(file.clone()),
            body => request.json(body),
        }
    }

    fn header(mut self, name: &'static str, value: &str) -> Self {
        self.headers.push((name, value.into()));
        self
    }
}

/// Through the service, so that it draws on no rate limit.
async fn key(world: &World, role: &str) -> Key {
    let new = NewKey { name: None, role_name: role.into(), duration: jiff::SignedDuration::from_hours(48) };
    let (key, text) = world.app.service.create_key(&world.app.caller(&world.app.owner).await, &new).await.unwrap();
    Key { id: key.id, text }
}

fn signing_in(key: &Key, user_id: &str) -> Sample {
    let bare = sample("sign_in_with_api_key", "POST /user/signin_with_api_key", Value::Null);
    bare.header("x-api-key", &key.text).header("x-api-key-id", &key.id).header("x-user-id", user_id)
}

fn roles_file(roles: Value) -> Value {
    json!({"version": 1, "roles": roles})
}

/// Each succeeds once, as the owner, whatever the others have done.
pub async fn good(world: &World) -> Vec<Sample> {
    let (app, none) = (&world.app, || Value::Null);
    app.add_role("Spare", json!([])).await;
    app.add_permission("Spare:Thing", json!({})).await;
    let leaver = app.add_user("leaver@acme.example", "Nobody").await.id;
    let (spare_key, key) = (key(world, "Nobody").await, key(world, "Lead").await);
    let new = NewTemporaryGrant {
        user_id: "ann".into(),
        grant: serde_json::from_value(read_in("us")).unwrap(),
        duration: jiff::SignedDuration::from_hours(1),
        justification: "To be revoked.".into(),
        tags: Default::default(),
    };
    let grant = app.service.give_temporary_grant(&app.caller(&app.owner).await, new).await.unwrap().id;
    let question = json!({"user_id": "ann", "permission_name": READ});
    let evaluation = json!({
        "subject": {"type": "user", "id": "ann"}, "action": {"name": "Read"}, "resource": {"type": "Ticket", "id": "1"},
    });
    let filed = json!([{"name": "Filed", "description": "From a file.", "permission_grants": []}]);
    let samples = vec![
        sample("list_roles", "GET /role/", none()),
        sample("create_role", "POST /role/", new_role("New", json!([]))),
        sample("modify_role", "POST /role/Agent", json!({"description": "Changed."})),
        sample("assign_role", "POST /role/Agent/assign", json!({"user_id": "lee"})),
        sample("delete_role", "DELETE /role/Spare", none()),
        sample("list_role_versions", "GET /role/Agent/versions", none()),
        sample("import_assignments", "POST /assignment/import", json!("email,role\nada@acme.example,Lead\n")),
        sample("list_temporary_grants", "GET /role/temporary_permission_grants/", none()),
        sample("create_temporary_grant", "POST /role/temporary_permission_grant/", temporary("ann", read_in("uk"))),
        sample("delete_temporary_grant", &format!("DELETE /role/temporary_permission_grant/{grant}"), none()),
        sample("list_users", "GET /user/", none()),
        sample("invite_user", "POST /user/", new_user("new@acme.example", "Agent")),
        sample("search_users", "GET /user/search/?query=a", none()),
        sample("update_user", "POST /user/ann", json!({"first_name": "Ann"})),
        sample("change_email", "POST /user/nat/email", json!({"email": "nat@new.example"})),
        sample("delete_user", &format!("DELETE /user/{leaver}"), none()),
        sample("list_api_keys", "GET /organization/api_key/", none()),
        sample("create_api_key", "POST /organization/api_key/", json!({"name": null, "duration": "P1D"})),
        sample("delete_api_key", &format!("DELETE /organization/api_key/{}/", spare_key.id), none()),
        signing_in(&key, "ann"),
        sample("list_permissions", "GET /permission/", none()),
        sample("create_permission", "POST /permission/", json!({"name": "New:Thing"})),
        sample("modify_permission", "POST /permission/Ticket:Read", json!({"description": "Changed."})),
        sample("delete_permission", "DELETE /permission/Spare:Thing", none()),
        sample("check_access", "POST /access/check", question.clone()),
        sample("filter_access", "POST /access/filter", question),
        sample("who_has_access", "POST /access/who", json!({"permission_name": READ})),
        sample("compare_roles", "POST /access/compare", json!({"a": "Lead", "b": "Agent"})),
        sample("evaluate", "POST /access/v1/evaluation", evaluation.clone()),
        sample("evaluate_batch", "POST /access/v1/evaluations", json!({"evaluations": [evaluation]})),
        sample("describe_decision_point", "GET /.well-known/authzen-configuration/v1/acme", none()),
        sample("get_authzen_settings", "GET /organization/authzen", none()),
        sample("set_authzen_settings", "POST /organization/authzen", json!({"subject_types": ["user"]})),
        sample("export_definition", "GET /definition", none()),
        sample("apply_definition", "POST /definition", roles_file(filed)),
        sample("read_audit_log", "GET /audit/", none()),
    ];
    [
        samples,
        people::good(world).await,
        sign_in::good(world).await,
        set_up::good(world).await,
        attributes::good(world).await,
        governance::good(world).await,
    ]
    .concat()
}

/// Each fails with its status, as the owner. It uses up the organization's keys, and the temporary grants of `nat`.
pub async fn bad(world: &World) -> Vec<(u16, Sample)> {
    let (owner_id, none) = (&world.app.owner.id, || Value::Null);
    let no_base = json!({"inherited_from": world.owner.role("Lead").await["id"]});
    let weak_key = key(world, "Nobody").await;
    while world.owner.read("/organization/api_key/").await["api_keys"].as_array().unwrap().len() < 20 {
        key(world, "Nobody").await;
    }
    world.owner.post("/role/temporary_permission_grant/", temporary("nat", read_in("us"))).await.expect(201);
    let copies = "WITH RECURSIVE copies (n) AS (SELECT 2 UNION ALL SELECT n + 1 FROM copies WHERE n < 1000) \
        INSERT INTO temporary_grants (id, org_id, user_id, permission_name, conditions, justification, tags, \
        creator_org_id, creator_id, created_at, expires_at) SELECT id || n, org_id, user_id, permission_name, conditions, \
        justification, tags, creator_org_id, creator_id, created_at, expires_at FROM temporary_grants, copies \
        WHERE user_id = 'nat'";
    world.app.database.execute(copies).await;
    let samples = vec![
        (400, sample("create_role", "POST /role/", with(new_role("Heir", json!([])), no_base.clone()))),
        (409, sample("create_role", "POST /role/", new_role(" AGENT ", json!([])))),
        (400, sample("modify_role", "POST /role/Agent", no_base)),
        (412, sample("modify_role", "POST /role/Agent", json!({"description": "Late."})).header("if-match", "\"99\"")),
        (412, sample("update_user", "POST /user/ann", json!({"first_name": "Late"})).header("if-match", "\"99\"")),
        (412, sample("modify_permission", "POST /permission/Ticket:Read", json!({})).header("if-match", "\"99\"")),
        (409, sample("assign_role", "POST /role/Agent/assign", json!({"user_id": owner_id}))),
        (409, sample("delete_role", "DELETE /role/Agent", none())),
        (
            400,
            sample("create_temporary_grant", "POST /role/temporary_permission_grant/", temporary("nat", allow(READ))),
        ),
        (409, sample("invite_user", "POST /user/", new_user("ANN@acme.example", "Agent"))),
        (409, sample("change_email", "POST /user/nat/email", json!({"email": "ann@acme.example"}))),
        (
            412,
            sample("change_email", "POST /user/nat/email", json!({"email": "n@x.example"}))
                .header("if-match", "\"99\""),
        ),
        (409, sample("update_user", &format!("POST /user/{owner_id}"), json!({"active": false}))),
        (409, sample("delete_user", &format!("DELETE /user/{owner_id}"), none())),
        (400, sample("create_api_key", "POST /organization/api_key/", json!({"duration": "P1D"}))),
        (403, signing_in(&weak_key, "ann")),
        (422, signing_in(&weak_key, "")),
        (409, sample("create_permission", "POST /permission/", json!({"name": READ}))),
        (400, sample("modify_permission", "POST /permission/Role:GetRole", json!({"description": "Mine."}))),
        (409, sample("modify_permission", "POST /permission/Ticket:Read", json!({"attributes": {}}))),
        (400, sample("delete_permission", "DELETE /permission/Role:GetRole", none())),
        (409, sample("delete_permission", "DELETE /permission/Ticket:Read", none())),
        (404, sample("describe_decision_point", "GET /.well-known/authzen-configuration/v1/Not%20One", none())),
        (409, sample("apply_definition", "POST /definition?prune=true", roles_file(json!([])))),
        (412, sample("apply_definition", "POST /definition?if_plan=another", roles_file(json!([])))),
        (422, sample("list_roles", "GET /role/?id=1", none())),
        (422, sample("delete_role", "DELETE /role/a%00", none())),
        (422, sample("list_role_versions", "GET /role/%ff/versions", none())),
        (422, sample("list_temporary_grants", "GET /role/temporary_permission_grants/?is_expired=maybe", none())),
        (422, sample("delete_temporary_grant", "DELETE /role/temporary_permission_grant/%00", none())),
        (422, sample("list_users", "GET /user/?limit=101", none())),
        (422, sample("search_users", "GET /user/search/", none())),
        (422, sample("delete_user", "DELETE /user/%00", none())),
        (422, sample("delete_api_key", "DELETE /organization/api_key/%00/", none())),
        (422, sample("delete_permission", "DELETE /permission/%00", none())),
        (422, sample("export_definition", "GET /definition?format=xml", none())),
        (422, sample("read_audit_log", "GET /audit/?since=yesterday", none())),
    ];
    [samples, sign_in::bad(world).await, attributes::bad(), people::bad(world).await, set_up::bad(world).await].concat()
}
