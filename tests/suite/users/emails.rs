//! The spellings of one address.

use std::net::Ipv4Addr;

use remit::internals::service::{Service, SignIn};
use serde_json::json;

use crate::harness::world::*;
use crate::harness::{ORG, PASSWORD};

fn attempt<'a>(email: &'a str, password: &'a str) -> SignIn<'a> {
    SignIn { org_id: ORG, email, password, address: Ipv4Addr::LOCALHOST.into(), device: None }
}

pub async fn signs_in(service: &Service, email: &str) -> bool {
    service.sign_in(attempt(email, PASSWORD)).await.is_ok()
}

#[tokio::test]
async fn every_way_in_finds_the_user_by_every_spelling() {
    let world = World::new().await;
    let owner = &world.owner;
    let cases: [(&str, &[&str]); 4] = [
        (
            "mia@acme.example",
            &[
                "\u{202a}Mia@acme.example\u{202c}",
                "mia@acme.example \u{200e}",
                "m\u{ad}ia\u{200b}@acme.example\u{fe0f}",
            ],
        ),
        (
            "jo@bücherei.example",
            &["JO@BU\u{308}CHEREI.example", "jo@XN--bcherei-n2a.example\u{2069}", "jo@ｂücherei.example"],
        ),
        ("ivan@xn--e1afmkfd.example", &["Ivan@xn--e1afmkfd.example", "ivan@Пример.example"]),
        ("o'neil@acme.example", &["o’neil@acme.example", "O'Neil@acme.example"]),
    ];
    for (stored, spellings) in cases {
        let user = world.app.set_password(&world.app.add_user(spellings[0], "Agent").await).await;
        assert_eq!(user.email, stored);
        for &spelling in spellings {
            owner.post("/user/", new_user(spelling, "Agent")).await.refused(409, "conflict");
            assert!(signs_in(&world.app.service, spelling).await, "{spelling:?}");
            assert!(owner.may_read(spelling, "eu").await);
            world.token(spelling).await;

            let evaluation = json!({"subject": {"type": "user", "id": spelling}, "action": {"name": READ},
                "resource": {"type": "Ticket", "id": "1", "properties": {"region": "eu"}}});
            assert_eq!(owner.post("/access/v1/evaluation", evaluation).await.json()["decision"], true);
            for list in ["/user/?email=", "/user/search/?query="] {
                let found = owner.read(&format!("{list}{}", encoded(spelling))).await;
                assert_eq!(each(&found["users"], "email"), [stored], "{list}{spelling:?}");
            }
            for filter in ["actor", "target"] {
                let log = owner.read(&format!("/audit/?kind=user.set_password&{filter}={}", encoded(spelling))).await;
                assert_eq!(log["entries"][0]["target"]["id"], user.id, "{filter} {spelling:?}");
            }
            let report = owner.send("/assignment/import", "text/csv", format!("Email,Role\n{spelling},Agent\n")).await;
            assert_eq!(each(&report.expect(200).json()["rows"], "email"), [stored]);
        }
    }
}

#[tokio::test]
async fn addresses_that_only_look_alike_stay_apart() {
    let world = World::new().await;
    let apart =
        ["jo@straße.example", "jo@strasse.example", "jö@strasse.example", "jo@xn--.example", "jo@xn--a.example"];
    for email in apart {
        assert_eq!(world.app.add_user(email, "Agent").await.email, email);
    }
    for email in ["\u{200b}@acme.example", "jo@\u{200b}", "jo@acme.\u{ad}.example"] {
        world.owner.post("/user/", new_user(email, "Agent")).await.invalid("email");
    }
}

#[tokio::test]
async fn another_spelling_earns_no_more_guesses_at_a_password() {
    let world = World::new().await;
    world.app.set_password(&world.app.add_user("jo@bücherei.example", "Agent").await).await;
    for marks in 0..10 {
        let email = format!("jo@xn--bcherei-n2a.example{}", "\u{200b}".repeat(marks));
        assert!(world.app.service.sign_in(attempt(&email, "a wrong guess")).await.is_err());
    }
    assert!(!signs_in(&world.app.service, "jo@bücherei.example").await);
}
