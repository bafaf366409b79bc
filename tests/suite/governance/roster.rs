//! The people that a server keeps in memory are never stale, however far behind or short of room it is.

use std::future::pending;

use fastrand::Rng;
use jiff::SignedDuration;
use remit::internals::model::Window;
use remit::internals::model::user::UserQuery;
use remit::internals::server::{self, Config};
use remit::internals::service::{Capacity, Maintenance, NewUser, Service, Settings};
use reqwest::Method;
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio::task::JoinSet;

use crate::harness::world::*;
use crate::harness::{Client, PATIENCE, Reply, eventually, rounds};

/// On the world's database and clock. It does no chores.
pub(super) async fn another_service(world: &World, capacity: Capacity) -> Service {
    let (database_url, public_url, clock) =
        (world.app.database.url.clone(), world.app.url.clone(), world.app.clock.clone());
    Service::open(Settings { database_url, public_url, clock, capacity, ..Settings::default() }).await.unwrap()
}

/// Another server on the world's database.
struct Second {
    service: Service,
    client: Client,
    owner: Api,
    _serving: JoinSet<()>,
}

impl Second {
    async fn of(world: &World) -> Self {
        Self::within(world, Capacity::default()).await
    }

    async fn within(world: &World, capacity: Capacity) -> Self {
        let (service, listener) =
            (another_service(world, capacity).await, TcpListener::bind("127.0.0.1:0").await.unwrap());
        let (client, mut serving) =
            (Client::new(&format!("http://{}", listener.local_addr().unwrap())), JoinSet::new());
        let (rate_limits, trusted_proxies) = ("off".parse().ok().unwrap(), Default::default());
        let config = Config { rate_limits, trusted_proxies, metrics_token: None, client_timeout: PATIENCE };
        serving.spawn(server::serve(listener, service.clone(), config, pending()));
        let owner = Api::new(client.with_token(&world.token(&world.app.owner.id).await));
        Self { service, client, owner, _serving: serving }
    }

    async fn renew_token(&mut self, world: &World) {
        self.owner = Api::new(self.client.with_token(&world.token(&world.app.owner.id).await));
    }

    /// `None` if there is no such user. The explained check must agree.
    async fn reads_eu(&self, user: &str) -> Option<bool> {
        let asked = json!({"user_id": user, "permission_name": READ, "attributes": {"region": "eu"}});
        let plain = self.owner.post("/access/check", asked.clone()).await;
        let explained = self.owner.post("/access/check", with(asked, json!({"explain": true}))).await;
        assert!([200, 404].contains(&plain.status), "{plain:?}");
        assert_eq!(
            (plain.status, &plain.json()["allowed"]),
            (explained.status, &explained.json()["allowed"]),
            "{user}"
        );
        plain.json()["allowed"].as_bool()
    }
}

/// `route` is a method and a path.
async fn succeed(api: &Api, route: &str, body: Value) -> Reply {
    let (method, path) = route.split_once(' ').unwrap();
    let reply = match body {
        _ if method == "DELETE" => api.delete(path).await,
        Value::String(file) => api.send(path, "text/csv", file).await,
        body => api.post(path, body).await,
    };
    assert!(reply.status < 300, "{route}: {reply:?}");
    reply
}

/// Agents, with the ids `p0` and on.
async fn add_people(world: &World, count: usize) {
    let person = |n: usize| NewUser {
        id: Some(format!("p{n}")),
        email: format!("p{n}@acme.example"),
        first_name: ["Maria", "Mario", "Zoë", "Li"][n % 4].into(),
        last_name: ["Smith", "García", "O'Neil", "Smithson", "Marino"][n % 5].into(),
        role_name: "Agent".into(),
        ..NewUser::default()
    };
    world.app.service.add_users(&world.app.boss().await, (0..count).map(person).collect()).await.unwrap();
}

fn assignments(people: impl Iterator<Item = usize>, role: &str) -> Value {
    json!(people.fold("email,role\n".to_owned(), |file, n| format!("{file}p{n}@acme.example,{role}\n")))
}

#[tokio::test]
async fn a_second_server_follows_every_kind_of_change_at_once() {
    let world = World::new().await;
    world.app.add_user_attribute("desk", "string").await;
    world.app.add_role("Barred", json!([deny(READ)])).await;
    world.owner.add_group("Desk", &["Agent"], &[]).await;
    let base = with(new_role("Base", json!([])), json!({"is_base_role": true}));
    world.owner.post("/role/", base).await.expect(201);
    let (second, nat, none) = (Second::of(&world).await, world.as_user("nat").await, || Value::Null);
    let (owner, join) = (&world.owner, || json!({"user_ids": ["nat"]}));
    let (grants, role) =
        (|grants: Value| json!({"permission_grants": grants}), |name: &str| json!({"role_name": name}));
    let eligible = json!({"role_name": "Agent", "max_duration": "PT1H"});
    let turn_on = || json!({"role_name": "Agent", "justification": "On call."});
    let filed = json!({"version": 1, "roles": [{"name": "Nobody", "description": "Filed.", "permission_grants": []}]});
    let steps = [
        (owner, "POST /role/Agent/assign", json!({"user_id": "nat"}), true),
        (owner, "POST /user/nat", json!({"active": false}), false),
        (owner, "POST /user/nat", json!({"active": true}), true),
        (owner, "POST /user/nat/role/", role("Barred"), false),
        (owner, "DELETE /user/nat/role/Barred", none(), true),
        (owner, "POST /assignment/import", json!("email,role\nnat@acme.example,Nobody\n"), false),
        (owner, "POST /role/Nobody", grants(json!([allow("Ticket:*")])), true),
        (owner, "POST /definition", filed, false),
        (owner, "POST /role/Nobody", json!({"inherited_from": owner.role("Base").await["id"]}), false),
        (owner, "POST /role/Base", grants(json!([read_in("{self_user.desk}")])), false),
        (owner, "POST /user/nat/attributes", json!({"desk": "eu"}), true),
        (owner, "POST /role/Base", grants(json!([])), false),
        (owner, "POST /role/Base", grants(json!([read_in("{self_user.desk}")])), true),
        (owner, "POST /user/nat/attributes", json!({"desk": null}), false),
        (owner, "POST /group/Desk/member/", join(), true),
        (owner, "POST /group/Desk", json!({"role_names": []}), false),
        (owner, "POST /group/Desk", json!({"role_names": ["Agent"], "name": "Front"}), true),
        (owner, "DELETE /group/Front/member/nat", none(), false),
        (owner, "POST /group/Front/member/", join(), true),
        (owner, "POST /group/Front", json!({"role_names": [], "eligible_roles": [eligible]}), false),
        (&nat, "POST /me/activation/", turn_on(), true),
        (owner, "DELETE /group/Front", none(), false),
        (owner, "POST /user/nat/role/", role("Agent"), true),
        (owner, "POST /user/nat/role/", with(eligible, json!({"eligible": true})), false),
        (&nat, "POST /me/activation/", turn_on(), true),
        (&nat, "DELETE /me/activation/Agent", none(), false),
        (&nat, "POST /me/activation/", turn_on(), true),
        (owner, "POST /role/Agent/rename", json!({"name": "Helper"}), true),
        (owner, "DELETE /user/nat/role/Helper", none(), false),
    ];
    assert_eq!(second.reads_eu("nat").await, Some(false));
    for (step, (api, route, body, is_allowed)) in steps.into_iter().enumerate() {
        // Deactivating ends a token.
        let renewed = if std::ptr::eq(api, &nat) { Some(world.as_user("nat").await) } else { None };
        succeed(renewed.as_ref().unwrap_or(api), route, body).await;
        for name in ["nat", "NAT@acme.example"] {
            assert_eq!(second.reads_eu(name).await, Some(is_allowed), "step {step}: {route}");
        }
    }
    assert!(second.service.people_bytes() > 0);
}

#[tokio::test]
async fn a_second_server_follows_approvals_reviews_temporary_grants_and_the_clock() {
    let world = World::new().await;
    let (mut second, owner) = (Second::of(&world).await, &world.owner);
    owner.post("/role/Agent/request_policy", json!({"approvals": 1})).await.expect(200);
    let asked = json!({"role_name": "Agent", "justification": "New here."});
    let request = world.as_user("nat").await.post("/access_request/", asked).await.expect(201).json();
    assert_eq!(second.reads_eu("nat").await, Some(false));
    succeed(owner, &format!("POST /access_request/{}/approve", text(&request["request_id"])), json!({})).await;
    assert_eq!(second.reads_eu("nat").await, Some(true));
    let review = super::reviews::open(&world, json!({"reviewers": ["owner@acme.example"]})).await;
    succeed(owner, &format!("POST {review}/decide"), json!({"items": [2], "decision": "remove"})).await;
    assert_eq!(second.reads_eu("nat").await, Some(false));

    let grant = || succeed(owner, "POST /role/temporary_permission_grant/", temporary("nat", allow(READ)));
    let id = text(&grant().await.json()["temporary_permission_grant_id"]);
    assert_eq!(second.reads_eu("nat").await, Some(true));
    owner.delete(&format!("/role/temporary_permission_grant/{id}")).await.expect(204);
    assert_eq!(second.reads_eu("nat").await, Some(false));

    grant().await;
    world.app.person("bob", "Nobody").await;
    owner.post("/user/bob/role/", json!({"role_name": "Agent", "duration": "PT8H"})).await.expect(200);
    for is_allowed in [true, true, false] {
        assert_eq!([second.reads_eu("nat").await, second.reads_eu("bob").await], [Some(is_allowed); 2]);
        world.app.clock.advance(SignedDuration::from_hours(5));
        second.renew_token(&world).await;
    }
}

#[tokio::test]
async fn a_second_server_follows_who_exists_and_who_may_ask() {
    let world = World::new().await;
    let (second, owner) = (Second::of(&world).await, &world.owner);
    let both = async || [second.reads_eu("ann@acme.example").await, second.reads_eu("new@acme.example").await];
    assert_eq!(both().await, [Some(true), None]);
    succeed(owner, "POST /user/ann/email", json!({"email": "new@acme.example"})).await;
    assert_eq!(both().await, [None, Some(true)]);
    succeed(owner, "POST /user/", new_user("ann@acme.example", "Nobody")).await;
    assert_eq!(both().await, [Some(false), Some(true)]);
    succeed(owner, "DELETE /user/ann", Value::Null).await;
    assert_eq!((both().await, second.reads_eu("ann").await), ([Some(false), None], None));

    let issued = owner.post("/organization/scim_token", json!({"default_role": "Agent"})).await.expect(201).json();
    let directory = Client::new(&text(&issued["base_url"])).with_token(&text(&issued["token"]));
    let mut person = json!({"schemas": ["urn:ietf:params:scim:schemas:core:2.0:User"], "userName": "new@acme.example"});
    let id = text(&directory.post("/Users", person.clone()).await.expect(201).json()["id"]);
    assert_eq!(both().await[1], Some(true));
    person["active"] = json!(false);
    Reply::to(directory.request(Method::PUT, &format!("/Users/{id}")).json(&person)).await.expect(200);
    assert_eq!(both().await[1], Some(false));

    let lee = Api::new(second.client.with_token(&world.token("lee").await));
    let status = async || lee.post("/access/check", json!({"user_id": "nat", "permission_name": READ})).await.status;
    assert_eq!(status().await, 200);
    for (route, body, expected) in [
        ("POST /role/Agent/assign", json!({"user_id": "lee"}), 403),
        ("POST /user/lee/role/", json!({"role_name": "Lead"}), 200),
        ("POST /role/Lead", json!({"permission_grants": []}), 403),
        ("POST /user/lee", json!({"active": false}), 401),
    ] {
        succeed(owner, route, body).await;
        assert_eq!(status().await, expected, "{route}");
    }
}

#[tokio::test]
async fn a_server_that_fell_behind_the_journal_forgets_and_stays_right() {
    let mut world = World::new().await;
    add_people(&world, 40).await;
    let mut second = Second::of(&world).await;
    // It misses many revisions that are all kept, then some of which the first are cleaned up, then all of them.
    for (role, cleaned_up) in [("Nobody", 0), ("Agent", 20), ("Nobody", 40)] {
        for n in 0..40 {
            assert_eq!(second.reads_eu(&format!("p{n}")).await, Some(role != "Agent"), "p{n}");
        }
        for n in 1..=40 {
            world.owner.assign(&format!("p{}", n - 1), role).await.expect(200);
            if n == cleaned_up {
                world.wait(SignedDuration::from_hours(2)).await;
                world.app.service.clean_up().await.unwrap();
                assert_eq!(world.app.database.number("SELECT count(*) FROM revisions").await, 0);
            }
        }
        second.renew_token(&world).await;
    }
    for n in 0..40 {
        assert_eq!(second.reads_eu(&format!("p{n}")).await, Some(false), "p{n}");
    }
}

#[tokio::test]
async fn a_change_evicts_only_whom_it_touches() {
    let world = World::new().await;
    add_people(&world, 2).await;
    let second = Second::of(&world).await;
    assert!(second.owner.may_read("p0", "eu").await && second.owner.may_read("p1", "eu").await);
    // Only a server that reads them again can see this.
    world.app.database.execute("UPDATE users SET active = 1 - active WHERE id IN ('p0', 'p1')").await;
    world.owner.post("/user/p1", json!({"first_name": "Pat"})).await.expect(204);
    world.owner.assign("nat", "Agent").await.expect(200);
    world.owner.key("Agent").await;
    world.app.add_role("New", json!([])).await;
    assert!(second.owner.may_read("p0", "eu").await && !second.owner.may_read("p1", "eu").await);
}

#[tokio::test]
async fn answers_are_right_with_any_room_while_people_are_read_ahead_and_changed() {
    const PEOPLE: usize = 600;
    let world = World::new().await;
    add_people(&world, PEOPLE).await;
    let mut used = Vec::new();
    for people_bytes in [0, 10_000, Capacity::default().people_bytes] {
        succeed(&world.owner, "POST /assignment/import", assignments(0..PEOPLE, "Agent")).await;
        let second = Second::within(&world, Capacity { people_bytes, ..Capacity::default() }).await;
        let (random, mut is_agent) = (&mut Rng::with_seed(2), [true; PEOPLE]);
        for _ in 0..rounds(8) {
            let (first, becomes_agent) = (random.usize(..PEOPLE - 150), random.bool());
            let changed = first..first + random.choice([1, 150]).unwrap();
            let file = assignments(changed.clone(), if becomes_agent { "Agent" } else { "Nobody" });
            succeed(&world.owner, "POST /assignment/import", file).await;
            is_agent[changed].fill(becomes_agent);
            for n in (0..50).map(|_| random.usize(..PEOPLE)).chain([first]) {
                assert_eq!(second.owner.may_read(&format!("p{n}"), "eu").await, is_agent[n], "p{n} in {people_bytes}");
            }
            assert!(second.service.people_bytes() <= people_bytes);
        }
        used.push(second.service.people_bytes());
    }
    assert!(0 < used[1] && used[1] < used[2], "{used:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn checks_that_share_their_reads_see_every_change_before_them() {
    const PEOPLE: usize = 400;
    let world = World::new().await;
    add_people(&world, PEOPLE).await;
    let second = Second::of(&world).await;
    // Each changes someone of its own, while the others' checks read the revision and miss people.
    let client = async |own: usize| {
        for round in 0..rounds(6) {
            let is_agent = round % 2 == 1;
            world.owner.assign(&format!("p{own}"), if is_agent { "Agent" } else { "Nobody" }).await.expect(200);
            assert_eq!(second.owner.may_read(&format!("p{own}"), "eu").await, is_agent, "p{own} in round {round}");
            for other in (0..8).map(|step| 8 + (own * 48 + round * 8 + step) % (PEOPLE - 8)) {
                assert!(second.owner.may_read(&format!("p{other}"), "eu").await, "p{other}");
            }
            assert_eq!(second.reads_eu("nobody-at-all").await, None);
        }
    };
    futures_util::future::join_all((0..8).map(client)).await;
}

#[tokio::test]
async fn the_search_in_memory_agrees_with_the_databases() {
    let world = World::new().await;
    add_people(&world, 300).await;
    let (second, random) = (Second::of(&world).await, &mut Rng::with_seed(3));
    second.owner.read("/user/search/?query=smith").await;
    eventually("the keys are in memory", async || second.service.people_bytes() > 300 * 20).await;

    for round in 0..rounds(12) {
        let boss = world.app.boss().await;
        for search in ["smith", "MARI", "zoe garcia", "o'neil li", "p1", "a", "example maria", "quill", "%", "smith\np"]
        {
            let limit = random.choice([1, 7, 100]).unwrap();
            let query = UserQuery { search: search.into(), ..UserQuery::default() };
            let expected = world.app.service.users(&boss, &query, Window { offset: 0, limit }).await.unwrap();
            let found = second.owner.read(&format!("/user/search/?query={}&limit={limit}", encoded(search))).await;
            let ids = Vec::from_iter(expected.items.iter().map(|user| user.id.as_str()));
            assert_eq!(each(&found["users"], "user_id"), ids, "{search:?}, round {round}");
            assert_eq!(found["has_more"], expected.has_more, "{search:?}, round {round}");
        }
        for _ in 0..4 {
            // These come first by email, so they are on the first pages.
            let (id, name) = (format!("p{}", random.usize(100..130)), random.choice(["Quill", "Smith"]).unwrap());
            let email = format!("{}{}@acme.example", random.choice(["a", "z"]).unwrap(), random.u32(..));
            let reply = match random.u8(..4) {
                0 => world.owner.post(&format!("/user/{id}"), json!({"last_name": name})).await,
                1 => world.owner.post(&format!("/user/{id}/email"), json!({"email": email})).await,
                2 => world.owner.delete(&format!("/user/{id}")).await,
                _ => world.owner.post("/user/", with(new_user(&email, "Agent"), json!({"last_name": name}))).await,
            };
            assert!(reply.status < 300 || reply.status == 404, "{reply:?}");
        }
    }
}

#[tokio::test]
async fn checks_go_on_in_maintenance_only_when_the_operator_asks() {
    let world = World::new().await;
    let second = Second::of(&world).await;
    let question = json!({"user_id": "ann", "permission_name": READ});
    let evaluation = json!({
        "subject": {"type": "user", "id": "ann"}, "action": {"name": "Read"}, "resource": {"type": "Ticket", "id": "1"},
    });
    let checks = [
        ("/access/check", question.clone()),
        ("/access/filter", question),
        ("/access/v1/evaluation", evaluation.clone()),
        ("/access/v1/evaluations", json!({"evaluations": [evaluation]})),
    ];
    for (mode, of_checks, of_others) in [
        (Maintenance::On, 503, 503),
        (Maintenance::KeepingChecks, 200, 503),
        (Maintenance::On, 503, 503),
        (Maintenance::Off, 200, 200),
    ] {
        world.app.service.set_maintenance(mode).await.unwrap();
        let has_followed = async || {
            let check = second.owner.post(checks[0].0, checks[0].1.clone()).await;
            (check.status, second.owner.get("/role/").await.status) == (of_checks, of_others)
        };
        eventually("the second server follows", has_followed).await;
        for (path, body) in &checks {
            second.owner.post(path, body.clone()).await.expect(of_checks);
        }
        second.owner.give("nat", "Agent").await.expect(of_others);
        if mode == Maintenance::KeepingChecks {
            assert!(second.owner.may_read("ann", "eu").await && !second.owner.may_read("nat", "eu").await);
            Api::new(second.client.clone()).post(checks[0].0, checks[0].1.clone()).await.expect(401);
        }
    }
}
