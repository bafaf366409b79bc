use remit::internals::service::Maintenance;

use super::*;

#[tokio::test]
async fn a_token_works_only_for_scim_in_its_own_organization_until_it_is_revoked() {
    let (world, first) = connected().await;
    let create = async |role: &str| world.owner.post("/organization/scim_token", json!({"default_role": role})).await;
    create(OWNER).await.expect(422);
    let second = Scim::of(&world.owner).await;
    create("Agent").await.expect(400);
    world.app.add_org("globex", false).await;
    world.bearing(&first.token).get("/user/").await.expect(401);
    let at = |org: &str, token: &str| Client::new(&format!("{}/v1/{org}/scim/v2", world.app.url)).with_token(token);
    for client in [at("globex", &first.token), at("nowhere", &first.token), at("acme", &world.token("ada").await)] {
        assert_refused(client.get("/Users").await, 401, "");
    }

    first.read("/Users").await;
    world.owner.delete(&format!("/organization/scim_token/{}", first.token_id)).await.expect(204);
    assert_refused(first.client.get("/Users").await, 401, "");
    second.read("/Users").await;
    let set_up = async || world.owner.read("/organization/scim").await;
    crate::harness::eventually("its use shows", async || set_up().await["tokens"][0]["last_used_at"].is_string()).await;
    assert!(text(&set_up().await["failures"][0]["cause"]).contains("was revoked"));
    let everything = format!("{}{}", set_up().await, world.owner.read("/audit/").await);
    assert!(!everything.contains(second.token.rsplit('_').next().unwrap()));

    world.app.service.set_maintenance(Maintenance::On).await.unwrap();
    assert_refused(second.client.get("/Users").await, 503, "");
}

#[tokio::test]
async fn its_people_are_read_only_while_it_has_a_token() {
    let (world, scim) = connected().await;
    let id = scim.add_person("kim").await;
    for reply in [
        world.owner.post(&format!("/user/{id}"), json!({"first_name": "K"})).await,
        world.owner.post(&format!("/user/{id}"), json!({"active": false})).await,
        world.owner.post(&format!("/user/{id}/email"), json!({"email": "k@acme.example"})).await,
        world.owner.delete(&format!("/user/{id}")).await,
    ] {
        assert!(reply.expect(403).text.contains("The directory manages"));
    }
    world.owner.post("/user/ann", json!({"first_name": "Ann"})).await.expect(204);
    for user in [id.as_str(), "ann"] {
        assert!(world.owner.assign(user, "Lead").await.status < 300);
    }
    assert!(world.owner.delete("/role/Agent").await.expect(409).text.contains("the directory"));
    world.owner.delete(&format!("/organization/scim_token/{}", scim.token_id)).await.expect(204);
    world.owner.delete(&format!("/user/{id}")).await.expect(204);
}

#[tokio::test]
async fn a_token_outlasts_its_maker_and_is_then_marked() {
    let world = World::new().await;
    world.owner.assign("lee", OWNER).await;
    let scim = Scim::of(&world.as_user("lee").await).await;
    let is_marked = async || world.owner.read("/organization/scim").await["tokens"][0]["needs_replacing"].clone();
    assert_eq!(is_marked().await, false);
    world.owner.assign("lee", "Lead").await;
    assert_eq!(is_marked().await, true);
    scim.add_person("kim").await;
}

#[tokio::test]
async fn fields_set_attributes_and_those_are_read_only() {
    let (world, scim) = connected().await;
    for (name, kind) in [("department", "string"), ("regions", "strings"), ("desk", "string")] {
        world.owner.post("/user_attribute/", json!({"name": name, "type": kind})).await.expect(201);
    }
    let body = json!({"userName": "kim@acme.example", ENTERPRISE: {"department": "Legal", "division": "eu"}});
    let id = scim.add("/Users", body).await;
    let attributes = async || world.owner.user(&id).await["attributes"].clone();
    assert_eq!(attributes().await, json!({"department": "Legal"}));

    let map = async |mappings: Value| world.owner.post("/organization/scim", json!({"attributes": mappings})).await;
    for wrong in
        [json!({"divison": "regions"}), json!({"division": "region"}), json!({"division": "desk", "title": "desk"})]
    {
        map(wrong).await.expect(422);
    }
    assert_eq!(map(json!({"division": "regions"})).await.expect(200).json()["changed"], 1);
    let set = async |edit: Value| world.owner.post(&format!("/user/{id}/attributes"), edit).await;
    assert!(set(json!({"department": "Sales"})).await.expect(403).text.contains("The directory manages"));
    assert!(set(json!({"desk": "7"})).await.status < 300);
    assert_eq!(attributes().await, json!({"department": "Legal", "desk": "7", "regions": ["eu"]}));

    let operations = json!([
        {"op": "Replace", "path": format!("{ENTERPRISE}:department"), "value": "Sales"},
        {"op": "Remove", "path": format!("{ENTERPRISE}:division")},
    ]);
    scim.patch(&format!("/Users/{id}"), operations).await.expect(200);
    assert_eq!(attributes().await, json!({"department": "Sales", "desk": "7"}));
    map(json!({"department": ""})).await.expect(200);
    assert_eq!(world.owner.read("/organization/scim").await["attributes"], json!({}));
    assert!(set(json!({"department": "Legal"})).await.status < 300);
}
