//! Paging through lists while they change.

use remit::internals::model::paging::PageRequest;
use remit::internals::model::user::UserQuery;
use serde_json::{Value, json};

use crate::harness::world::*;
use crate::harness::{ORG, eventually};

/// Users p0, p1 and so on, who share a few last names, and have a temporary grant each.
async fn crowd() -> World {
    let world = World::new().await;
    for number in 0..12 {
        let (id, last_name) = (format!("p{number}"), ["Ek", "Ås", "ek"][number % 3]);
        let named = json!({"user_id": id, "first_name": "Paged", "last_name": last_name});
        world.owner.post("/user/", with(new_user(&format!("{id}@acme.example"), "Lead"), named)).await.expect(201);
        world.owner.post("/role/temporary_permission_grant/", temporary(&id, read_in("us"))).await.expect(201);
    }
    world
}

async fn page(world: &World, path: &str, token: &Value, limit: usize) -> (Vec<Value>, Value) {
    let path = format!("{path}&limit={limit}&continuation_token={token}");
    let page = match path.starts_with("/access/who") {
        true => world.owner.post(&path, json!({"permission_name": READ, "attributes": {"region": "us"}})).await.json(),
        false => world.owner.read(&path).await,
    };
    let items = page.get("users").unwrap_or(&page["temporary_permission_grants"]);
    (each(items, "user_id"), page["continuation_token"].clone())
}

#[tokio::test]
async fn what_exists_throughout_is_listed_once() {
    let lists = [
        "/user/?",
        "/user/?sort_by=-last_name&sort_by=first_name",
        "/user/search/?query=paged",
        "/access/who?",
        "/role/temporary_permission_grants/?sort_by=permission_grant.permission_name&sort_by=-expires_at",
    ];
    for path in lists {
        let world = crowd().await;
        let (whole, _) = page(&world, path, &json!(0), 100).await;
        let (mut seen, mut token) = (Vec::new(), json!(0));
        while !token.is_null() {
            assert!(token.as_u64().unwrap() < 1 << 53);
            let (ids, next) = page(&world, path, &token, 3).await;
            // The very rows that the token marks go.
            for id in ids.iter().map(text).filter(|id| id.starts_with('p')).skip(1) {
                world.owner.delete(&format!("/user/{id}")).await.expect(204);
            }
            if seen.len() == 6 {
                let early =
                    with(new_user("aa@acme.example", "Lead"), json!({"first_name": "Paged", "last_name": "Öö"}));
                world.owner.post("/user/", early).await.expect(201);
            }
            seen.extend(ids);
            token = next;
        }
        assert!(whole.len() >= 12);
        assert_eq!(seen, whole, "{path}");
    }
}

#[tokio::test]
async fn a_client_may_count_offsets_and_a_token_outlives_its_bookmark() {
    let world = crowd().await;
    let (whole, _) = page(&world, "/user/?", &json!(0), 100).await;
    let (_, token) = page(&world, "/user/?", &json!(0), 5).await;
    assert_eq!(page(&world, "/user/?", &json!(5), 5).await.0, whole[5..10]);
    assert_eq!(page(&world, "/user/?", &json!(token.as_u64().unwrap() + 2), 5).await.0, whole[7..12]);
    assert_eq!(page(&world, "/user/?", &token, 0).await, (Vec::new(), token.clone()));

    let elsewhere = world.app.database.service().await;
    let credential = elsewhere.verify_token(&elsewhere.issue_token(ORG, &world.app.owner.id).await.unwrap().text);
    let caller =
        elsewhere.authenticate(credential.unwrap(), remit::internals::service::RequestedOrg::Own).await.unwrap();
    let first_after = async || {
        let request = PageRequest { token: token.as_u64().unwrap() as usize, limit: 1 };
        elsewhere.page_of_users(&caller, UserQuery::default(), request).await.unwrap().items[0].id.clone()
    };
    world.owner.delete("/user/ann").await.expect(204);
    eventually("another server knows the bookmark", async || whole[5] == first_after().await).await;
    world.app.clock.advance(jiff::SignedDuration::from_hours(26));
    world.app.service.clean_up().await.unwrap();
    assert_eq!(whole[6], first_after().await);
}
