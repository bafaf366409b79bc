//! The console over HTTP, as a browser without scripts meets it. `end2end/` has the tests in a real one.

mod addresses;
mod drafts;
mod import;
mod logins;
mod markup;
mod once;
mod stale;
mod surface;
mod users;

use jiff::SignedDuration;
use remit::internals::model::audit::AuditQuery;
use remit::internals::model::role::FrontendView;
use remit::internals::model::user::User;
use remit::internals::service::{NewKey, NewRole};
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
}

const OPEN: [&str; 4] = ["/sign-in", "/sign-out", "/set-up", "/set-password"];

async fn things(app: &TestApp) -> Things {
    app.add_permission("Doc:Read", json!({})).await;
    app.add_role("Reader", json!([])).await;
    app.add_role("Spare", json!([])).await;
    let user = app.add_user("ada@acme.example", "Reader").await;
    let key = NewKey { name: None, role_name: "Reader".into(), duration: SignedDuration::from_hours(24) };
    let key = app.service.create_key(&app.caller(&app.owner).await, &key).await.unwrap().0;
    Things { role: "Spare".into(), user: user.id, permission: "Doc:Read".into(), key: key.id }
}

impl Things {
    fn fill(&self, path: &str) -> String {
        let value = match path.split('/').nth(1).unwrap() {
            "roles" => &self.role,
            "users" => &self.user,
            "permissions" => &self.permission,
            _ => &self.key,
        };
        let encoded = percent_encoding::utf8_percent_encode(value, percent_encoding::NON_ALPHANUMERIC).to_string();
        path.replace("{name}", &encoded).replace("{user_id}", &encoded).replace("{id}", &encoded)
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
