//! The operator's people list, create and enter organizations.

use remit::internals::model::audit::Entry;
use remit::internals::service::NewUser;

use super::*;

const NEW_ORG: [(&str, &str); 3] = [("name", "<b>Globex</b>"), ("org_id", "globex"), ("email", "hank@globex.example")];

/// The operator `ops`, and its owner signed in.
async fn operator(app: &TestApp) -> (User, Client) {
    let owner = app.set_password(&app.add_org("ops", true).await).await;
    let client = sign_in(app, &owner).await;
    (owner, client)
}

async fn invite(app: &TestApp, by: &User, id: &str, role_name: &str) -> User {
    let (id, email) = (Some(id.to_owned()), format!("{id}@{}.example", by.org_id));
    let new = NewUser { id, email, role_name: role_name.into(), ..NewUser::default() };
    app.service.invite(&app.caller(by).await, new).await.unwrap().user
}

/// One of the operator's people who may see roles and users, and only in acme.
async fn reader_of_acme(app: &TestApp, operator: &User) -> (User, Client) {
    let grant = |name: &str| json!({"permission_name": name, "conditions": {"org_id": {"value": "acme"}}});
    let grants = [grant("Role:GetRole"), grant("User:GetUserInfo")];
    let role =
        json!({"role_name": "Desk", "description": "Reads.", "frontend_view": "admin", "permission_grants": grants});
    app.client_for(operator).await.post("/v1/ops/role/", role).await.expect(201);
    let user = invite(app, operator, "desk", "Desk").await;
    let client = sign_in(app, &user).await;
    (user, client)
}

async fn last_entry(app: &TestApp, reader: &User) -> Entry {
    app.service.audit(&app.caller(reader).await, &AuditQuery::default(), 1).await.unwrap().items.remove(0)
}

async fn listed(client: &Client, query: &str) -> Vec<String> {
    let page = client.get(&format!("/organizations{query}")).await.expect(200);
    attributes(&page.text, "<a", "\"/in/", "href").iter().map(|address| address.replace("/in/", "")).collect()
}

#[tokio::test]
async fn the_list_is_searched_and_paged_and_holds_only_what_the_role_reaches() {
    let app = TestApp::new().await;
    let (chief, owner) = operator(&app).await;
    for number in 10..60 {
        app.add_org(&format!("tenant-{number}"), false).await;
    }
    let first = listed(&owner, "").await;
    assert_eq!((first.len(), first[0].as_str(), first[49].as_str()), (50, "acme", "tenant-58"));
    assert_eq!(listed(&owner, "?page=2").await, ["tenant-59"]);
    assert_eq!(listed(&owner, "?q=ANT-42").await, ["tenant-42"]);
    assert_says(&owner.get("/organizations?q=nothing").await, &["No organization found"]);

    let (_, reader) = reader_of_acme(&app, &chief).await;
    assert_eq!(listed(&reader, "").await, ["acme"]);
    let administrator = sign_in(&app, &invite(&app, &chief, "admin", "DefaultAdministratorRole").await).await;
    for outsider in [administrator, sign_in(&app, &app.owner).await] {
        assert!(!outsider.get("/organizations").await.expect(403).text.contains("tenant-"));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn only_the_operators_owners_create_an_organization() {
    let app = TestApp::new().await;
    let (chief, owner) = operator(&app).await;
    let (_, reader) = reader_of_acme(&app, &chief).await;
    for (other, auditor) in [(reader, &chief), (sign_in(&app, &app.owner).await, &app.owner)] {
        other.get("/new-organization").await.expect(403);
        post(&other, "/new-organization", &NEW_ORG).await.expect(403);
        let entry = last_entry(&app, auditor).await;
        assert!(entry.event.refused && entry.event.kind == "organization.create", "{entry:?}");
    }
    for (org_id, status, text) in [("Not valid", 422, "Use 2 to 63"), ("acme", 409, "already exists")] {
        let page =
            post(&owner, "/new-organization", &[NEW_ORG[0], ("org_id", org_id), NEW_ORG[2]]).await.expect(status);
        assert_says(&page, &[text]);
        assert_eq!(field(&page, "email"), "hank@globex.example");
    }
    assert_eq!(listed(&owner, "").await, ["acme"]);

    let form = FilledForm::on(&owner, "/new-organization", "/new-organization", &NEW_ORG).await;
    let token =
        |page: Reply| page.text.split("set-password?token=").nth(1).unwrap().split('<').next().unwrap().to_owned();
    let secret = token(form.send(&owner).await.expect(200));
    assert_eq!(token(form.send(&owner).await.expect(200)), secret);
    assert_eq!(last_entry(&app, &chief).await.event.target.id, "globex");
    let hank = app.service.redeem_link(&secret, PASSWORD).await.unwrap();
    assert!(hank.is_owner() && hank.org_id == "globex");
    let founding = AuditQuery { kind: Some("organization.create".into()), ..AuditQuery::default() };
    let entries = app.service.audit(&app.caller(&hank).await, &founding, 9).await.unwrap().items;
    assert_eq!(Vec::from_iter(entries.iter().map(|entry| entry.actor.label.as_str())), ["owner@ops.example"]);
    app.database.remit(&["audit", "verify"]).ok();
    for path in ["/organizations", "/in/globex/roles"] {
        let page = owner.get(path).await.expect(200);
        assert!(words(&page).contains("<b>Globex</b>") && !page.text.contains("<b>Globex"), "{path}");
    }
}

#[tokio::test]
async fn inside_every_page_answers_as_to_an_owner_says_where_it_is_and_stays_there() {
    let app = TestApp::new().await;
    let (things, local, (_, visitor)) = (things(&app).await, sign_in(&app, &app.owner).await, operator(&app).await);
    let at_home = ["me", "request", "organizations", "new-organization", "sign-out", "assets", "docs", "openapi.json"];
    let is_at_home = |address: &str| at_home.contains(&address.split(['/', '?']).nth(1).unwrap());
    for (pattern, takes_get, takes_post) in routes() {
        let path = things.fill(pattern).replace("{organization}", "acme");
        let inside = format!("/in/acme{path}");
        if OPEN.contains(&pattern) || is_at_home(pattern) {
            assert_eq!(visitor.get(&inside).await.expect(303).header("location"), path);
            post(&visitor, &inside, &[]).await.expect(404);
            continue;
        }
        if takes_post {
            let elsewhere = visitor.with_header("origin", "https://evil.example");
            assert!(post(&elsewhere, &inside, &[]).await.expect(403).text.contains("did not come from a page"));
        }
        if !takes_get {
            continue;
        }
        let page = visitor.get(&inside).await;
        assert_eq!(page.status, local.get(&path).await.status, "{path}: {page:?}");
        assert!(page.status != 303 || page.header("location").starts_with("/in/acme/"), "{path}: {page:?}");
        if page.header("content-type").starts_with("text/html") {
            assert_says(&page, &["You are in acme (acme)", "Back to the operator"]);
            assert_eq!(attributes(&page.text, "<html", "", "data-base"), ["/in/acme"]);
            let found = ["href", "action", "formaction"].map(|kind| attributes(&page.text, "<", "", kind)).concat();
            for address in found.iter().filter(|address| address.starts_with('/')) {
                assert!(address.starts_with("/in/acme/") || is_at_home(address), "{address} in {path}");
            }
        }
    }
    assert!(!visitor.get("/roles").await.expect(200).text.contains("You are in"));
    let asked = app.client().get("/in/acme/users?q=a").await.expect(303);
    assert_eq!(asked.header("location"), "/sign-in?next=%2Fin%2Facme%2Fusers%3Fq%3Da");
}

#[tokio::test]
async fn with_several_tabs_each_form_acts_where_it_was_drawn() {
    let app = TestApp::new().await;
    let ((chief, browser), hank) = (operator(&app).await, app.add_org("globex", false).await);
    let tabs = [("", &chief), ("/in/acme", &app.owner), ("/in/globex", &hank)];
    let mut forms = Vec::new();
    for (prefix, owner) in tabs {
        invite(&app, owner, "twin", "DefaultUserRole").await;
        let (page, typed) = (format!("{prefix}/users/twin"), [("first_name", owner.org_id.as_str())]);
        forms.push(FilledForm::on(&browser, &page, &format!("{page}/name"), &typed).await);
    }
    for (form, (prefix, _)) in forms.iter().zip(tabs) {
        assert_eq!(form.send(&browser).await.expect(303).header("location"), format!("{prefix}/users/twin"));
    }
    let twin_of = async |owner: &User| app.service.user(&app.caller(owner).await, "twin").await.unwrap().user.clone();
    for (_, owner) in tabs {
        assert_eq!(twin_of(owner).await.first_name, owner.org_id);
        assert_eq!(last_entry(&app, owner).await.actor.org_id, "ops");
    }

    for (role_name, next_page, has_undo) in
        [("DefaultSupportRole", "/in/globex/users", false), ("DefaultAdministratorRole", "/in/acme/users", true)]
    {
        let call = json!({"user_id": "twin", "role_name": role_name, "revision": twin_of(&app.owner).await.revision});
        browser.post("/in/acme/fn/assign_role", call).await.expect(200);
        assert_eq!(words(&browser.get(next_page).await).contains("Undo"), has_undo, "{next_page}");
        assert_eq!(twin_of(&app.owner).await.role_name, role_name);
    }
    for owner in [&chief, &hank] {
        assert_eq!(twin_of(owner).await.role_name, "DefaultUserRole");
    }
}

#[tokio::test]
async fn entering_gives_what_the_api_gives_and_ends_with_the_role() {
    let app = TestApp::new().await;
    let ((chief, owner), hank) = (operator(&app).await, app.add_org("globex", false).await);
    let (desk, reader) = reader_of_acme(&app, &chief).await;
    let (api, neighbour) = (app.client_for(&desk).await.with_header("x-org-id", "ops"), sign_in(&app, &hank).await);
    api.get("/v1/acme/role/").await.expect(200);
    assert_says(&reader.get("/in/acme/users").await.expect(200), &["owner@acme.example"]);

    let before = last_change(&app).await;
    post(&reader, "/in/acme/settings", &[("name", "Taken")]).await.expect(403);
    for (client, org_id) in [(&reader, "globex"), (&neighbour, "acme"), (&neighbour, "ops"), (&owner, "nowhere")] {
        let page = client.get(&format!("/in/{org_id}/users")).await.expect(404);
        assert_says(&page, &["There is no such organization, or your role does not reach it."]);
        assert!(!page.text.contains(&format!("/in/{org_id}")));
        post(client, &format!("/in/{org_id}/settings"), &[("name", "Taken")]).await.expect(404);
    }
    assert_eq!(last_change(&app).await, before);
    for path in
        ["/in", "/in/", "/in//users", "/in/ACME/users", "/in/a%22b/users", "/in/acme/nowhere", "/in/acme/v1/acme/role/"]
    {
        owner.get(path).await.expect(404);
    }

    let demotion = json!({"user_id": desk.id});
    app.client_for(&chief).await.post("/v1/ops/role/DefaultSupportRole/assign", demotion).await.expect(200);
    reader.get("/in/acme/users").await.expect(404);
}
