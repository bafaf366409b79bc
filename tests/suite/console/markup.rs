//! Markup and quotes in every text field stay text on every page.

use remit::internals::console::draft::Draft;
use serde_json::json;

use super::*;

const TEXT: &str = "</textarea></script></title><x-evil>\" onx=\"1' ony='1 &lt;";

/// The quotes are harmless between tags, so they are looked for inside tags only.
#[track_caller]
fn assert_inert(page: &Reply, what: &str) {
    assert!(page.status < 500 && !page.text.contains("<x-evil"), "{what}: {page:?}");
    for tag in page.text.split('<').map(|rest| rest.split('>').next().unwrap()) {
        let outside_values: String = tag.split('"').step_by(2).collect();
        assert!(!outside_values.contains("onx") && !outside_values.contains("ony"), "{what}: <{tag}>");
    }
}

#[tokio::test]
async fn what_users_typed_stays_text() {
    let app = TestApp::new().await;
    let (api, owner) = (app.as_owner().await, sign_in(&app, &app.owner).await);
    let attributes_of = json!({"region": {"type": "string", "suggestions": [TEXT]}});
    api.post("/v1/acme/permission/", json!({"name": "Doc:Read", "description": TEXT, "attributes": attributes_of}))
        .await
        .expect(201);
    let grant = |kind: &str| json!({"permission_name": "Doc:Read", "description": TEXT, "conditions": {"region": {"type": kind, "value": TEXT}}});
    let role = |name: &str, base: Value| json!({"role_name": name, "description": TEXT, "frontend_view": "admin", "is_base_role": base.is_null(), "inherited_from": base, "permission_grants": [grant("Equals")]});
    let base = api.post("/v1/acme/role/", role(TEXT, Value::Null)).await.expect(201).json()["role_id"].clone();
    let heir = format!("{TEXT} 2");
    api.post("/v1/acme/role/", role(&heir, base)).await.expect(201);
    let invitation = [
        ("email", "o'neil@acme.example"),
        ("first_name", TEXT),
        ("last_name", TEXT),
        ("role_name", &heir),
        ("user_id", "neil"),
    ];
    assert_inert(&post(&owner, "/invite", &invitation).await.expect(200), "invitation");
    assert_inert(
        &post(&owner, "/keys", &[("name", TEXT), ("role_name", TEXT), ("duration", "1")]).await.expect(200),
        "key",
    );
    let temporary = [
        ("permission", "Doc:Read"),
        ("attribute", "region"),
        ("value", TEXT),
        ("duration", "1"),
        ("justification", TEXT),
    ];
    post(&owner, "/users/neil/temporary-grant", &temporary).await.expect(303);
    assert_inert(&owner.get("/users/neil").await, "the message after a change");
    post(&owner, "/settings", &[("name", TEXT)]).await.expect(303);

    let key = app.service.keys(&app.caller(&app.owner).await).await.unwrap()[0].key.id.clone();
    add_group(&app, TEXT, &[TEXT]).await;
    let (service_account, service_key) = add_service_account(&app, TEXT, TEXT, TEXT).await;
    give(&app, HoldingOf::Group(TEXT), &[&service_account, &app.owner.id], Some(1)).await;
    let (user, permission, group) = ("neil".into(), "Doc:Read".into(), TEXT.into());
    let (directory_token, webhook) = add_set_up(&app, TEXT, TEXT).await;
    post(&owner, "/new-user-attribute", &[("name", "desk"), ("description", TEXT), ("suggestions", "<img src=x>")])
        .await
        .expect(303);
    post(&owner, "/users/neil/attributes", &[("attributes.desk", TEXT), ("step", "confirm")]).await.expect(303);
    let neil = app.service.user(&app.caller(&app.owner).await, "neil").await.unwrap().user.clone();
    let (request, review) = add_governance(&app, &neil, TEXT, TEXT).await;
    api.post("/v1/acme/organization/usage", json!({"enabled": true})).await.expect(200);
    let things = Things {
        guardrail: TEXT.into(),
        request,
        review,
        role: heir.clone(),
        user,
        permission,
        key,
        group,
        service_account,
        service_key,
        directory_token,
        webhook,
        user_attribute: "desk".into(),
    };
    assert_inert(&owner.get(&format!("/users/{}", things.service_account)).await.expect(200), "service account");
    let edit = things.fill("/roles/{name}/edit");
    let editor = owner.get(&edit).await.expect(200);
    let props: Value =
        serde_json::from_str(&attributes(&editor.text, "<leptos-island", "Editor", "data-props")[0]).unwrap();
    assert_eq!(serde_json::from_value::<Draft>(props["draft"].clone()).unwrap().grants[0].conditions[0].typed, TEXT);
    let draft = field(&editor, "draft");
    for (button, status) in [("show-json", 200), ("try", 200), ("review", 200), ("save", 303), ("review", 412)] {
        let value = if status == 412 { "again" } else { &format!("{TEXT}!") };
        let fields = [
            ("draft", draft.as_str()),
            ("do", button),
            ("value.0.0", value),
            ("trial", "Doc:Read"),
            ("given.region", TEXT),
        ];
        assert_inert(&post(&owner, &edit, &fields).await.expect(status), button);
    }

    let states = [
        vec![],
        vec![("group", TEXT)],
        vec![
            ("pick", "neil"),
            ("permission", "Doc:Read"),
            ("user", "neil"),
            ("given.region", TEXT),
            ("copy", TEXT),
            ("move_to", TEXT),
            ("restore", "1"),
        ],
        vec![("pick", "neil"), ("to", TEXT), ("template", "support"), ("for", TEXT), ("next", TEXT), ("token", TEXT)],
        ["q", "find", "role", "group", "last_day", "roles", "actor", "target", "kind", "user", "from"]
            .map(|name| (name, TEXT))
            .into(),
    ];
    let mut showing_it = 0;
    for (pattern, takes_get, takes_post) in routes() {
        let path = things.fill(pattern);
        for query in states.iter().filter(|_| takes_get) {
            let page = Reply::to(owner.request(reqwest::Method::GET, &path).query(query)).await;
            if page.header("content-type").starts_with("text/html") {
                assert_inert(&page, &format!("{path} with {query:?}"));
                let content = page.text.split_once("<main").unwrap().1;
                showing_it += usize::from(query.is_empty() && content.contains("&lt;x-evil&gt;"));
            }
        }
        if takes_post && pattern != "/sign-out" {
            assert_inert(
                &app.client().submit(&path, &[(TEXT, TEXT), ("email", TEXT)]).await,
                &format!("{path} without a login"),
            );
        }
    }
    assert!(showing_it >= 20, "only {showing_it} pages showed the text");

    let quoted = format!("\"{}\"", TEXT.replace('"', "\"\""));
    let sheet = format!("Email,Role\no'neil@acme.example,{quoted}\n{quoted},{quoted}\n");
    let roles_file = json!({"version": 1, "permissions": [], "roles": [{"name": format!("{TEXT} 3"), "description": TEXT, "permission_grants": [grant("NotEquals")]}]});
    for (what, page) in [
        ("import", upload(&owner, "/import", sheet.as_bytes()).await.expect(200)),
        (
            "columns",
            upload(&owner, "/import", format!("{quoted},{quoted}\na@x.example,{quoted}\n").as_bytes())
                .await
                .expect(200),
        ),
        (
            "notes",
            upload(&owner, "/import", format!("{quoted}\nEmail,Role\na@x.example,B\n").as_bytes()).await.expect(200),
        ),
        ("plan", upload(&owner, "/roles-file", roles_file.to_string().as_bytes()).await.expect(200)),
        ("bad file", upload(&owner, "/roles-file", json!({TEXT: 1}).to_string().as_bytes()).await.expect(422)),
        ("bulk", post(&owner, "/assign-many", &[("user", "2:neil"), ("to", TEXT)]).await.expect(200)),
        ("join", post(&owner, "/assign-group", &[("user", "2:neil"), ("to_group", TEXT)]).await.expect(200)),
        ("rename", post(&owner, &things.fill("/groups/{name}/rename"), &[("new_name", &heir)]).await.expect(200)),
        ("group's roles", post(&owner, &things.fill("/groups/{name}/edit"), &[("role", &heir)]).await.expect(200)),
        ("bad form", post(&owner, "/invite", &[("email", TEXT), ("role_name", TEXT)]).await.expect(422)),
    ] {
        assert_inert(&page, what);
        assert!(page.text.split_once("<main").unwrap().1.contains("&lt;x-evil&gt;"), "{what}");
    }
}
