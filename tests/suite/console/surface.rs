//! Every server function and every form, sent by those who must not get through.

use remit::internals::console::draft::{Draft, Seen};
use remit::internals::service::Maintenance;
use serde_json::json;

use super::*;

fn edit_of_spare() -> Draft {
    let seen = Some(Seen { revision: 1, version: 1 });
    Draft { seen, name: "Spare".into(), description: "Changed.".into(), ..Draft::default() }
}

/// The ways in which another site's request differs from ours.
fn from_elsewhere(app: &TestApp, login: &Reply) -> Vec<Client> {
    let bare = with_login_of(&app.client(), login);
    let lookalike = format!("{}.evil.example", app.url);
    let mut clients =
        Vec::from(["https://evil.example", "null", &lookalike].map(|origin| bare.with_header("origin", origin)));
    clients.extend(
        ["cross-site", "same-site"]
            .map(|site| bare.with_header("origin", &app.url).with_header("sec-fetch-site", site)),
    );
    clients.push(bare);
    clients
}

#[tokio::test]
async fn every_server_function_refuses_all_but_those_who_may() {
    let app = TestApp::new().await;
    let things = things(&app).await;
    let anonymous = app.client().with_header("origin", &app.url);
    let powerless =
        staff(&app, "powerless", json!([{"permission_name": "Role:GetRole"}, {"permission_name": "User:GetUserInfo"}]))
            .await;
    let client_view = sign_in(&app, &app.add_user("plain@acme.example", "DefaultUserRole").await).await;
    let foreigner = sign_in(&app, &app.add_org("other", false).await).await;
    let bearer = anonymous.with_token(&app.token(&app.owner).await);
    let login = post_sign_in(&app.client(), &app.owner, "").await;
    let owner = with_login_of(&anonymous, &login);

    bearer.post("/v1/acme/organization/usage", json!({"enabled": true})).await.expect(200);

    let all = leptos::server_fn::axum::server_fn_paths().map(|(path, _)| path);
    let (mut paths, without_address): (Vec<&str>, Vec<&str>) = all.partition(|path| path.starts_with("/fn/"));
    assert!(without_address.len() > 40);
    for path in without_address {
        owner.post(path, json!({})).await.expect(404);
    }
    paths.sort_unstable();
    assert_eq!(
        paths,
        ["/fn/assign_role", "/fn/replay_draft", "/fn/review_draft", "/fn/save_draft"],
        "give the new one a body below"
    );
    for path in paths {
        let body = match path {
            "/fn/assign_role" => json!({"user_id": things.user, "role_name": "DefaultUserRole", "revision": 1}),
            _ => json!({"draft": edit_of_spare()}),
        };
        let before = last_change(&app).await;
        for (client, status) in
            [(&anonymous, 401), (&bearer, 401), (&powerless, 403), (&client_view, 403), (&foreigner, 404)]
        {
            client.post(path, body.clone()).await.expect(status).json();
        }
        for client in from_elsewhere(&app, &login) {
            assert!(client.post(path, body.clone()).await.expect(403).text.contains("did not come from a page"));
        }
        owner.get(path).await.expect(404);
        owner.post(path, json!({"draft": 1})).await.expect(400);
        assert_eq!(last_change(&app).await, before, "{path}");

        let led_away = owner.with_header("accept", "text/html").with_header("referer", "https://evil.example/");
        assert_eq!(led_away.post(path, body).await.expect(200).header("location"), "");
        assert_eq!(
            last_change(&app).await > before,
            !["/fn/replay_draft", "/fn/review_draft"].contains(&path),
            "{path}"
        );
    }
}

#[tokio::test]
async fn every_page_and_form_needs_a_login_a_permission_and_our_own_origin() {
    let app = TestApp::new().await;
    let things = things(&app).await;
    let anonymous = app.client().with_header("origin", &app.url);
    let powerless = staff(&app, "powerless", json!([])).await;
    let client_view = sign_in(&app, &app.add_user("plain@acme.example", "DefaultUserRole").await).await;
    let login = post_sign_in(&app.client(), &app.owner, "").await;
    let (draft, ticked) = (serde_json::to_string(&edit_of_spare()).unwrap(), format!("1:{}", things.user));
    // Enough for each form to be well-formed, so that only the caller is wrong.
    let form = |path: &str| {
        let mut fields =
            vec![("draft", draft.as_str()), ("do", "save"), ("name", "Doc:Write"), ("description", "New.")];
        fields.extend([
            ("email", "new@acme.example"),
            ("role_name", "Reader"),
            ("first_name", "New"),
            ("duration", "1"),
        ]);
        fields.extend([
            ("role", "Spare"),
            ("to", "Spare"),
            ("revision", "1"),
            ("previewed", "yes"),
            ("id", things.key.as_str()),
        ]);
        fields.extend([("group", "Team"), ("to_group", "Team"), ("new_name", "Other"), ("step", "save")]);
        fields.extend([("permission", "Doc:Read"), ("justification", "Because it is needed today.")]);
        fields.push((
            "user",
            if path.starts_with("/assign-") || path.ends_with("/add") { &ticked } else { &things.user },
        ));
        fields
    };

    let before = last_change(&app).await;
    for (pattern, takes_get, takes_post) in routes() {
        let (path, is_open) = (things.fill(pattern), OPEN.contains(&pattern));
        let is_a_reviewers =
            pattern.starts_with("/reviews") && !pattern.ends_with("/close") && !pattern.ends_with("/stop");
        let is_personal =
            pattern == "/" || pattern.starts_with("/me") || pattern.starts_with("/request") || is_a_reviewers;
        if takes_get && !is_open {
            assert!(anonymous.get(&path).await.expect(303).header("location").starts_with("/sign-in"), "{path}");
            let page = powerless.get(&path).await;
            assert!(
                page.status < 500 && !page.text.contains("ada@acme") && !page.text.contains("Reader"),
                "{path}: {page:?}"
            );
            assert_eq!(client_view.get(&path).await.status == 403, !is_personal, "{path}");
        }
        if takes_post {
            for client in from_elsewhere(&app, &login) {
                assert!(post(&client, &path, &form(&path)).await.expect(403).text.contains("did not come from a page"));
            }
        }
        if takes_post && !is_open {
            post(&anonymous, &path, &form(&path)).await.expect(401);
        }
        if is_personal && pattern.contains("{id}") {
            for other in [&client_view, &powerless] {
                let refusal = if takes_post { post(other, &path, &form(&path)).await } else { other.get(&path).await };
                assert!((400..500).contains(&refusal.status), "{path}: {refusal:?}");
            }
        }
        if takes_post && !is_open && !is_personal {
            post(&client_view, &path, &form(&path)).await.expect(403);
            let refusal = post(&powerless, &path, &form(&path)).await;
            assert!((400..500).contains(&refusal.status), "{path}: {refusal:?}");
        }
    }
    assert_eq!(last_change(&app).await, before);
}

#[tokio::test]
async fn no_page_is_cached_framed_or_open_to_other_scripts() {
    let app = TestApp::new().await;
    let (things, owner) = (things(&app).await, sign_in(&app, &app.owner).await.with_header("accept", "text/html"));
    let mut nonces = std::collections::HashSet::new();
    for path in
        routes().into_iter().filter(|route| route.1).map(|route| things.fill(route.0)).chain(["/nowhere".into()])
    {
        let page = owner.get(&path).await;
        assert!(page.status < 500, "{path}: {page:?}");
        let headers = ["cache-control", "x-frame-options", "x-content-type-options", "referrer-policy"];
        assert_eq!(headers.map(|name| page.header(name)), ["no-store", "DENY", "nosniff", "same-origin"], "{path}");
        if page.header("content-type").starts_with("text/html") {
            let policy = page.header("content-security-policy");
            for part in ["default-src 'none'", "frame-ancestors 'none'", "form-action 'self'", "base-uri 'none'"] {
                assert!(policy.contains(part) && !policy.contains("unsafe-inline"), "{path}: {policy}");
            }
            let nonce = policy.split("'nonce-").nth(1).unwrap().split('\'').next().unwrap().to_owned();
            assert!(nonce.len() >= 16 && nonces.insert(nonce), "{path}: {policy}");
        }
    }
}

#[tokio::test]
async fn in_maintenance_every_page_says_so() {
    let app = TestApp::new().await;
    let (things, owner) = (things(&app).await, sign_in(&app, &app.owner).await);
    app.service.set_maintenance(Maintenance::On).await.unwrap();
    crate::harness::eventually("the server knows", async || app.service.in_maintenance()).await;
    for (pattern, takes_get, _) in routes() {
        let path = things.fill(pattern);
        let page = if takes_get { owner.get(&path).await } else { post(&owner, &path, &[]).await }.expect(503);
        assert!(page.text.contains("Down for maintenance") && !page.header("retry-after").is_empty(), "{path}");
    }
    assert_eq!(owner.post("/fn/save_draft", json!({})).await.expect(503).json(), "Maintenance");
}

#[tokio::test]
async fn odd_values_in_any_field_give_no_server_error() {
    let app = TestApp::new().await;
    let (things, owner) = (things(&app).await, sign_in(&app, &app.owner).await);
    let names = "q role state page sort pick seen find to from restore template for copy move_to user permission given.org_id \
        roles columns actor target kind refused before token next name description email role_name user_id duration revision \
        previewed scope file shown plan draft do id attribute suggestions type once value back current password \
        group to_group last_day new_name step sheet encoding user_column first_line turn_to";
    let long = "é".repeat(2_000);
    for odd in ["", "-1", "0", "4294967295", "9223372036854775807", "9999-12-31", "%", "\0", "\n", "%_\\'\"", &long] {
        for (pattern, takes_get, takes_post) in routes().into_iter().filter(|route| !route.0.starts_with("/sign-")) {
            let path = things.fill(pattern);
            // One name at a time would be too slow, so the long text goes to a few only.
            let count = if odd.len() > 100 { 2 } else { usize::MAX };
            let fields: Vec<(&str, &str)> = names.split_whitespace().take(count).map(|name| (name, odd)).collect();
            let paging: Vec<(&str, &str)> = ["page", "columns", "before", "to", "q"].map(|name| (name, odd)).into();
            for query in [&fields, &paging].into_iter().filter(|_| takes_get) {
                let page = Reply::to(owner.request(reqwest::Method::GET, &path).query(query)).await;
                assert!(page.status < 500, "GET {path} with {odd:?}: {page:?}");
            }
            if takes_post && !["delete", "revoke"].iter().any(|word| path.ends_with(word)) {
                // An odd value in one of these ends a form before its other fields are looked at.
                let is_text = |field: &(&str, &str)| !["seen", "user", "file"].contains(&field.0);
                for fields in [fields.clone(), fields.iter().copied().filter(is_text).collect()] {
                    let page = post(&owner, &path, &fields).await;
                    assert!(page.status < 500, "POST {path} with {odd:?}: {page:?}");
                }
            }
        }
    }
    for path in ["/users/%00", "/roles/%00", "/roles/%ff", "/permissions/%00", "/keys/%00/revoke"] {
        assert!((400..500).contains(&owner.get(path).await.status), "{path}");
    }
}

#[tokio::test]
async fn an_upload_past_the_limit_is_refused_by_name() {
    let app = TestApp::new().await;
    let owner = sign_in(&app, &app.owner).await;
    assert!(upload(&owner, "/import", &vec![b'a'; (20 << 20) + 1]).await.expect(413).text.contains("20 MiB"));
    assert!(upload(&owner, "/roles-file", &vec![b'a'; (8 << 20) + 1]).await.expect(413).text.contains("8 MiB"));
}

#[tokio::test]
async fn an_import_whose_preview_is_out_of_date_applies_nothing() {
    let app = TestApp::new().await;
    let (things, owner) = (things(&app).await, sign_in(&app, &app.owner).await);
    let preview = upload(&owner, "/import", b"Email,Role\nada@acme.example,Spare\n").await.expect(200);
    post(&owner, "/assign", &[("user", &things.user), ("role", "DefaultUserRole"), ("revision", "1")])
        .await
        .expect(303);
    let apply = async |preview: &Reply| {
        post(&owner, "/import/apply", &[("file", &field(preview, "file")), ("shown", &field(preview, "shown"))]).await
    };

    let before = last_change(&app).await;
    let again = apply(&preview).await.expect(412);
    assert!(again.text.contains("From DefaultUserRole"));
    assert_eq!(last_change(&app).await, before);
    let done = apply(&again).await.expect(200).text;
    assert!(
        done.contains("1 of 1 written") && done.contains("1 change applied") && done.ends_with("</html>"),
        "{done}"
    );
}
