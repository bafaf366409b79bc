//! The console over HTTP, as a browser without scripts meets it. `end2end/` has the tests in a real one.

mod addresses;
mod archived;
mod attributes;
mod audit_links;
mod diagram;
mod drafts;
mod first_hour;
mod groups;
mod holdings;
mod import;
mod logins;
mod marks;
mod markup;
mod once;
mod orgs;
mod search;
mod service_accounts;
mod side_bar;
mod stale;
mod surface;
mod times;
mod users;

use jiff::SignedDuration;
use remit::internals::model::audit::AuditQuery;
use remit::internals::model::role::FrontendView;
use remit::internals::model::user::User;
use remit::internals::service::{
    HoldingAction, HoldingOf, HoldingRequest, NewGroup, NewKey, NewRole, NewServiceAccount, NewServiceKey,
};
use serde_json::{Value, json};

use crate::harness::{Client, PASSWORD, Reply, TestApp};

/// The whole `Set-Cookie` line.
fn cookie<'a>(reply: &'a Reply, name: &str) -> &'a str {
    let mut lines = reply.headers.get_all("set-cookie").iter().map(|line| line.to_str().unwrap());
    lines.find(|line| line.starts_with(&format!("{name}="))).unwrap_or_else(|| panic!("no {name} in {reply:?}"))
}

fn with_login_of(client: &Client, reply: &Reply) -> Client {
    client.with_header("cookie", cookie(reply, "remit_login").split(';').next().unwrap())
}

async fn post_sign_in(client: &Client, user: &User, next: &str) -> Reply {
    client
        .submit("/sign-in", &[("org", &user.org_id), ("email", &user.email), ("password", PASSWORD), ("next", next)])
        .await
}

async fn sign_in(app: &TestApp, user: &User) -> Client {
    if !user.has_password {
        app.set_password(user).await;
    }
    let client = app.client().with_header("origin", &app.url);
    with_login_of(&client, &post_sign_in(&app.client(), user, "").await.expect(303))
}

/// Someone with the admin view and these grants, signed in.
async fn staff(app: &TestApp, name: &str, grants: Value) -> Client {
    let grants = serde_json::from_value(grants).unwrap();
    let role = NewRole {
        name: name.into(),
        description: "Staff.".into(),
        grants,
        frontend_view: FrontendView::Admin,
        ..NewRole::default()
    };
    app.service.create_role(&app.caller(&app.owner).await, role).await.unwrap();
    sign_in(app, &app.add_user(&format!("{name}@acme.example"), name).await).await
}

/// The number of the last audit entry that is not a refusal. Every change makes one.
async fn last_change(app: &TestApp) -> i64 {
    let query = AuditQuery { refused: Some(false), ..AuditQuery::default() };
    app.service.audit(&app.caller(&app.owner).await, &query, 1).await.unwrap().items[0].seq
}

/// Each path of the console's router, with whether it takes GET and POST. Read from the source, so none is missed.
fn routes() -> Vec<(&'static str, bool, bool)> {
    let mut routes = std::collections::BTreeMap::<&str, (bool, bool)>::new();
    for text in include_str!("../../../src/console/app.rs").split("path!(\"").skip(1) {
        let in_braces = |part: &str| part.strip_prefix(':').map_or(part.into(), |name| format!("{{{name}}}"));
        let parts: Vec<String> = text.split('"').next().unwrap().split('/').map(in_braces).collect();
        routes.entry(parts.join("/").leak()).or_default().0 = true;
    }
    for text in include_str!("../../../src/console/http/routes.rs").split(".route(").skip(1) {
        let (takes_get, takes_post) = routes.entry(text.split('"').nth(1).unwrap()).or_default();
        *(if text.contains(", get(") { takes_get } else { takes_post }) = true;
    }
    let routes = routes.into_iter().filter(|route| !route.0.starts_with("/fn/"));
    let routes: Vec<_> = routes.map(|(path, (get, post))| (path, get, post)).collect();
    assert!(routes.len() > 40 && routes.iter().all(|(path, ..)| path.starts_with('/')));
    routes
}

/// The things that the paths' parameters stand for.
struct Things {
    role: String,
    user: String,
    permission: String,
    key: String,
    group: String,
    service_account: String,
    service_key: String,
    directory_token: String,
    webhook: String,
    user_attribute: String,
    guardrail: String,
    request: String,
    review: String,
}

const OPEN: &[&str] = &[
    "/sign-in",
    "/sign-in/second-factor",
    "/sign-in/passkey",
    "/sign-in/sso",
    "/sso/callback",
    "/sso/{organization}",
    "/sign-out",
    "/set-up",
    "/set-password",
    "/forgot-password",
];

async fn things(app: &TestApp) -> Things {
    app.add_permission("Doc:Read", json!({})).await;
    app.add_user_attribute("desk", "string").await;
    app.add_role("Reader", json!([])).await;
    app.add_role("Spare", json!([])).await;
    let user = app.add_user("ada@acme.example", "Reader").await;
    let key = NewKey { name: None, role_name: "Reader".into(), duration: SignedDuration::from_hours(24) };
    let key = app.service.create_key(&app.caller(&app.owner).await, &key).await.unwrap().0;
    add_group(app, "Team", &[]).await;
    let (service_account, service_key) = add_service_account(app, "Robot", "Reader", "First").await;
    let (role, permission, group) = ("Spare".into(), "Doc:Read".into(), "Team".into());
    let (directory_token, webhook) = add_set_up(app, "DefaultUserRole", "hook").await;
    let (request, review) = add_governance(app, &user, "Spare", "FourEyesOnDocuments").await;
    Things {
        guardrail: "FourEyesOnDocuments".into(),
        request,
        review,
        role,
        user: user.id,
        permission,
        key: key.id,
        group,
        service_account,
        service_key,
        directory_token,
        webhook,
        user_attribute: "desk".into(),
    }
}

/// A guardrail, the user's request for `role` and a review of their own, all with that text. Gives the last two's ids.
async fn add_governance(app: &TestApp, user: &User, role: &str, text: &str) -> (String, String) {
    let (owner, asker) = (app.as_owner().await, app.client().with_token(&app.token(user).await));
    let rule = json!({"name": text, "description": text, "never": [[{"permission_name": "Doc:Read"}], [{"permission_name": "Role:DeleteRole"}]]});
    owner.post("/v1/acme/guardrail/", rule).await.expect(201);
    let encoded = percent_encoding::utf8_percent_encode(role, percent_encoding::NON_ALPHANUMERIC);
    owner.post(&format!("/v1/acme/role/{encoded}/request_policy"), json!({"approvals": 1})).await.expect(200);
    let asked = json!({"role_name": role, "justification": text});
    let request = asker.post("/v1/acme/access_request/", asked).await.expect(201).json();
    let due_at = app.service.now() + SignedDuration::from_hours(48);
    let review =
        json!({"name": text, "role_names": [user.role_name], "reviewers": [app.owner.email], "due_at": due_at});
    let review = owner.post("/v1/acme/review/", review).await.expect(201).json();
    (request["request_id"].as_str().unwrap().into(), review["review_id"].as_str().unwrap().into())
}

/// Gives the ids of a directory's token, and of a webhook that the guard never lets Remit call.
async fn add_set_up(app: &TestApp, role_name: &str, path: &str) -> (String, String) {
    let (owner, url) = (app.caller(&app.owner).await, format!("https://localhost/{path}"));
    let token = app.service.create_directory_token(&owner, role_name).await.unwrap().0;
    (token.id, app.service.create_webhook(&owner, &url, &["webhook.create".into()]).await.unwrap().0.id)
}

async fn add_group(app: &TestApp, name: &str, roles: &[&str]) {
    let role_names = roles.iter().map(|&role| role.into()).collect();
    let group = NewGroup { name: name.into(), description: format!("About {name}"), role_names, ..NewGroup::default() };
    app.service.create_group(&app.caller(&app.owner).await, &group).await.unwrap();
}

/// With one key. Gives the ids of both.
async fn add_service_account(app: &TestApp, name: &str, role_name: &str, key_name: &str) -> (String, String) {
    let new = NewServiceAccount { name: name.into(), description: name.into(), role_name: role_name.into() };
    let account = app.service.create_service_account(&app.caller(&app.owner).await, &new).await.unwrap();
    let key = NewServiceKey { name: key_name.into(), duration: None };
    let key = app.service.create_service_key(&app.caller(&app.owner).await, &account.id, &key).await.unwrap().0;
    (account.id, key.id)
}

/// As the owner, and for so many `hours` or without an end.
async fn give(app: &TestApp, of: HoldingOf<'_>, user_ids: &[&str], hours: Option<i64>) {
    let user_ids: Vec<String> = user_ids.iter().map(|&id| id.into()).collect();
    let action = HoldingAction::Give(hours.map(SignedDuration::from_hours));
    let request = HoldingRequest { of, user_ids: &user_ids, action };
    app.service.change_holding(&app.caller(&app.owner).await, request).await.unwrap();
}

/// The names of all the roles that the user holds now, the primary one first.
async fn roles_of(app: &TestApp, id: &str) -> Vec<String> {
    let access = app.service.user(&app.caller(&app.owner).await, id).await.unwrap();
    access.roles_in_order().iter().map(|held| held.role.name.clone()).collect()
}

/// What a page's content reads as, without its tags.
fn words(page: &Reply) -> String {
    let content = page.text.split_once("<main").map_or("", |(_, rest)| rest);
    unescaped(&content.split('<').filter_map(|part| Some(part.split_once('>')?.1)).collect::<String>())
}

#[track_caller]
fn assert_says(page: &Reply, texts: &[&str]) {
    let words = words(page);
    for text in texts {
        assert!(words.contains(text), "no {text:?} in: {words}");
    }
}

/// The permissions that a preview lists as `gained`, or as `lost`.
fn shifts(page: &Reply, side: &str) -> Vec<String> {
    let start = format!("class=\"shift {side}\"");
    let lists = page.text.split(&start).skip(1).map(|rest| rest.split("</div>").next().unwrap());
    let names = lists.flat_map(|list| list.split("class=\"permission\">").skip(1));
    names.map(|rest| rest.split('<').next().unwrap().to_owned()).collect()
}

impl Things {
    fn fill(&self, path: &str) -> String {
        let (named, id) = match path.split('/').nth(1).unwrap() {
            "roles" => (&self.role, &self.key),
            "users" => (&self.user, &self.key),
            "permissions" => (&self.permission, &self.key),
            "user-attributes" => (&self.user_attribute, &self.key),
            "groups" => (&self.group, &self.key),
            "guardrails" => (&self.guardrail, &self.key),
            "requests" => (&self.key, &self.request),
            "reviews" => (&self.key, &self.review),
            "service-accounts" => (&self.service_account, &self.service_key),
            "settings" if path.contains("/webhooks/") => (&self.key, &self.webhook),
            "settings" => (&self.key, &self.directory_token),
            _ => (&self.key, &self.key),
        };
        let encoded = percent_encoding::utf8_percent_encode(named, percent_encoding::NON_ALPHANUMERIC).to_string();
        path.replace("{name}", &encoded).replace("{user_id}", &encoded).replace("{id}", id)
    }
}

fn unescaped(html: &str) -> String {
    html.replace("&quot;", "\"").replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
}

/// The attribute `wanted` of each tag that starts as `start` does and contains `having`.
fn attributes(html: &str, start: &str, having: &str, wanted: &str) -> Vec<String> {
    let tags = html.split(start).skip(1).map(|rest| rest.split('>').next().unwrap()).filter(|tag| tag.contains(having));
    tags.filter_map(|tag| Some(unescaped(tag.split_once(&format!(" {wanted}=\""))?.1.split('"').next()?))).collect()
}

/// Where the links in a page's content lead, in their order.
fn links(page: &Reply) -> Vec<String> {
    attributes(page.text.split_once("<main").unwrap().1, "<a", "", "href")
}

fn field(page: &Reply, name: &str) -> String {
    attributes(&page.text, "<input", &format!(" name=\"{name}\""), "value")
        .pop()
        .unwrap_or_else(|| panic!("no {name} in {page:?}"))
}

async fn upload(client: &Client, path: &str, file: &[u8]) -> Reply {
    let start = b"--edge\r\nContent-Disposition: form-data; name=\"file\"; filename=\"f\"\r\n\r\n";
    let request =
        client.request(reqwest::Method::POST, path).header("content-type", "multipart/form-data; boundary=edge");
    Reply::to(request.body([start, file, b"\r\n--edge--\r\n"].concat())).await
}

/// As [`Client::submit`], but with only the client's own headers.
async fn post(client: &Client, path: &str, fields: &[(&str, &str)]) -> Reply {
    Reply::to(client.request(reqwest::Method::POST, path).form(fields)).await
}

/// A form of a page with its inputs' values, and what was typed over them.
#[derive(Debug)]
struct FilledForm {
    action: String,
    fields: Vec<(String, String)>,
}

impl FilledForm {
    fn of(page: &Reply, action: &str, typed: &[(&str, &str)]) -> Self {
        let is_wanted = |form: &&str| attributes(&format!("<form{form}"), "<form", "\"post\"", "action") == [action];
        let form = page.text.split("<form").find(is_wanted).unwrap_or_else(|| panic!("no {action} in {page:?}"));
        let input = |tag: &str| {
            let attribute = |name| attributes(&format!("<input{tag}"), "<input", "", name).pop();
            Some((attribute("name")?, attribute("value").unwrap_or_default()))
        };
        let mut fields: Vec<_> =
            form.split("</form>").next().unwrap().split("<input").skip(1).filter_map(input).collect();
        for &(name, value) in typed {
            match fields.iter_mut().find(|field| field.0 == name) {
                Some(field) => field.1 = value.into(),
                None => fields.push((name.into(), value.into())),
            }
        }
        Self { action: action.into(), fields }
    }

    async fn on(client: &Client, page: &str, action: &str, typed: &[(&str, &str)]) -> Self {
        Self::of(&client.get(page).await.expect(200), action, typed)
    }

    async fn send(&self, client: &Client) -> Reply {
        Reply::to(client.request(reqwest::Method::POST, &self.action).form(&self.fields)).await
    }
}
