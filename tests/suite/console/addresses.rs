//! Every address in a page stays under the public URL's path, and leads to what it names.

use std::collections::BTreeSet;

use remit::internals::service::NewUser;
use serde_json::json;

use super::*;
use crate::harness::{Process, remit};

const BASE: &str = "/tools/remit";

fn addresses(page: &Reply) -> Vec<(&'static str, String)> {
    let kinds = ["href", "src", "action", "formaction", "data-revisit"];
    let all =
        kinds.into_iter().flat_map(|kind| attributes(&page.text, "<", "", kind).into_iter().map(move |it| (kind, it)));
    all.filter(|(_, address)| !address.starts_with('#')).collect()
}

/// Follows every link, one of each path and set of parameters, and gives the paths.
async fn crawl(client: &Client, base: &str) -> BTreeSet<String> {
    let shape = |address: &str| address.split('&').map(|part| part.split('=').next().unwrap()).collect::<String>();
    let (mut waiting, mut seen) = (vec![format!("{base}/")], BTreeSet::new());
    while let Some(address) = waiting.pop() {
        let is_built_in = ["Role:", "User:", "Default"].iter().any(|name| address.contains(name));
        // Single sign-on leads to another site.
        if is_built_in || address.contains("/sso/") || !seen.insert(shape(&address)) {
            continue;
        }
        let page = client.get(&address).await;
        assert!(page.status < 400, "{address}: {page:?}");
        let location = Some(page.header("location")).filter(|location| !location.is_empty());
        let found = if page.header("content-type").starts_with("text/html") { addresses(&page) } else { Vec::new() };
        for (kind, target) in found.into_iter().chain(location.map(|location| ("href", location.into()))) {
            assert!(target.starts_with(&format!("{base}/")), "{kind} {target} in {address}");
            waiting.extend(["href", "src"].contains(&kind).then_some(target));
        }
    }
    seen.iter().map(|shape| shape.split('?').next().unwrap()[base.len()..].to_owned()).collect()
}

#[tokio::test]
async fn under_a_path_every_link_form_redirect_and_cookie_stays_there() {
    let app = TestApp::new().await;
    let things = things(&app).await;
    give(&app, HoldingOf::Role("Spare"), &[&things.user, &app.owner.id], None).await;
    let public_url = format!("https://tools.example{BASE}");
    let server =
        Process::start(remit(&app.database).args(["serve", "--rate-limits", "off", "--public-url", &public_url]));
    let mut stranger = server.client().with_header("origin", "https://tools.example");
    stranger.url = stranger.url.trim_end_matches(BASE).into();

    let asked = stranger.get(&format!("{BASE}/users?q=a")).await.expect(303);
    let typed = [("email", app.owner.email.as_str()), ("password", PASSWORD)];
    let form = FilledForm::on(&stranger, asked.header("location"), &format!("{BASE}/sign-in"), &typed).await;
    let login = form.send(&stranger).await.expect(303);
    assert_eq!(login.header("location"), format!("{BASE}/users?q=a"));
    let (login_cookie, device) = (cookie(&login, "__Secure-remit_login"), cookie(&login, "remit_device"));
    assert!(login_cookie.split("; ").any(|part| part == format!("Path={BASE}")), "{login_cookie}");
    assert!(device.split("; ").any(|part| part == format!("Path={BASE}/sign-in")), "{device}");
    let owner = stranger.with_header("cookie", login_cookie.split(';').next().unwrap());

    let code = crate::sign_in::app_code(crate::sign_in::SEED, app.service.now());
    post(&owner, &format!("{BASE}/me/second-factor"), &[("seed", crate::sign_in::SEED), ("code", &code)])
        .await
        .expect(200);
    let sso = crate::sign_in::sso_settings(&app.url.replace("http://127.0.0.1", "https://localhost"));
    app.as_owner().await.post("/v1/acme/organization/sso", sso).await.expect(200);
    app.as_owner()
        .await
        .post("/v1/acme/resource/", json!({"resources": [{"type": "Doc", "id": "1"}]}))
        .await
        .expect(200);
    let eligible = json!({"role_name": "Reader", "eligible": true, "max_duration": "PT1H"});
    app.as_owner().await.post(&format!("/v1/acme/user/{}/role/", app.owner.id), eligible).await.expect(200);
    app.as_owner().await.post("/v1/acme/organization/usage", json!({"enabled": true})).await.expect(200);
    let mut reached = crawl(&owner, BASE).await;
    let chief = app.set_password(&app.add_org("ops", true).await).await;
    let typed = [("org", "ops"), ("email", chief.email.as_str()), ("password", PASSWORD)];
    let signed_in = post(&stranger, &format!("{BASE}/sign-in"), &typed).await.expect(303);
    let login_cookie = cookie(&signed_in, "__Secure-remit_login").split(';').next().unwrap();
    let as_operator = crawl(&stranger.with_header("cookie", login_cookie), BASE).await;
    assert!(as_operator.contains("/in/acme/roles/Spare/edit"), "{as_operator:?}");
    reached.extend(as_operator.into_iter().filter(|path| path.contains("organization")));
    for (pattern, takes_get, _) in routes() {
        let is_linked = !OPEN.contains(&pattern) && !pattern.starts_with("/assign");
        assert!(!takes_get || !is_linked || reached.contains(&things.fill(pattern).replace("%3A", ":")), "{pattern}");
    }
    let key = [("role_name", "Spare"), ("duration", "1")];
    for page in [
        post(&owner, &format!("{BASE}/keys"), &key).await.expect(200),
        post(&stranger, &format!("{BASE}/keys"), &key).await.expect(401),
        upload(&owner, &format!("{BASE}/import"), b"Email,Role\nada@acme.example,Spare\n").await.expect(200),
        stranger.with_header("accept", "text/html").get(&format!("{BASE}/nowhere")).await.expect(404),
    ] {
        assert!(addresses(&page).iter().all(|(_, address)| address.starts_with(BASE)), "{:?}", addresses(&page));
    }
    let out = post(&owner, &format!("{BASE}/sign-out"), &[]).await.expect(303);
    assert_eq!(out.header("location"), format!("{BASE}/sign-in"));
}

#[tokio::test]
async fn ids_and_names_with_any_punctuation_lead_to_their_own_pages() {
    let app = TestApp::new().await;
    let (owner, id, permission, role) = (
        sign_in(&app, &app.owner).await,
        "samlp|a= b:c/d+e@f.example?%41#",
        "billing/invoice:lines.read",
        "R&D / 100%25 #1?",
    );
    app.add_permission(permission, json!({})).await;
    app.add_role(role, json!([{"permission_name": permission}])).await;
    let new =
        NewUser { id: Some(id.into()), email: "a+b@acme.example".into(), role_name: role.into(), ..NewUser::default() };
    app.service.invite(&app.caller(&app.owner).await, new).await.unwrap();

    let (reached, user) = (crawl(&owner, "").await, "/users/samlp%7Ca%3D%20b:c%2Fd%2Be%40f.example%3F%2541%23");
    let paths =
        [user, "/permissions/billing%2Finvoice:lines.read/delete", "/roles/R%26D%20%2F%20100%2525%20%231%3F/edit"];
    assert!(paths.iter().all(|path| reached.contains(*path)), "{reached:?}");
    let renamed =
        FilledForm::on(&owner, user, &format!("{user}/name"), &[("first_name", "Sam")]).await.send(&owner).await;
    assert_eq!(renamed.expect(303).header("location"), user);
    let tick = attributes(&owner.get("/users?q=sam").await.text, "<input", "form=\"bulk\"", "value").concat();
    let preview = post(&owner, "/assign-many", &[("user", &tick), ("to", "DefaultUserRole")]).await.expect(200);
    FilledForm::of(&preview, "/assign-many", &[]).send(&owner).await.expect(303);
    let stored = app.service.user(&app.caller(&app.owner).await, id).await.unwrap().user.clone();
    assert_eq!((stored.first_name.as_str(), stored.role_name.as_str()), ("Sam", "DefaultUserRole"));
}
