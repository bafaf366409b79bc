//! A list of users is read in several ways, chosen for speed. Each must give what reading every user would.

use fastrand::Rng;
use remit::internals::model::user::UserOrder;

use crate::harness::office::*;
use crate::harness::rounds;
use crate::naive::random::pick;

async fn emails(app: &TestApp, caller: &Caller, query: &UserQuery, window: Window) -> (Vec<String>, bool) {
    let page = app.service.users(caller, query, window).await.unwrap();
    (page.items.into_iter().map(|user| user.email).collect(), page.has_more)
}

fn searching(words: &str) -> UserQuery {
    UserQuery { search: words.into(), ..UserQuery::default() }
}

fn one_of(values: &[&str]) -> Condition {
    Condition::In { values: values.iter().map(|&value| value.into()).collect() }
}

#[tokio::test]
async fn one_or_two_letters_are_found_wherever_they_stand() {
    let app = office().await;
    let email = "j@k.qz";
    let new =
        NewUser {
            email: email.into(), first_name: "Yü".into(), last_name: "王小明".into(), ..new_user("", "Reader")
        };
    let user = app.service.invite(&app.boss().await, new).await.unwrap().user;
    let finds = async |words: &str| emails(&app, &app.boss().await, &searching(words), Window::ALL).await.0 == [email];
    for words in ["y", "YU", "王", "小明", "明", "j@", ".q", "qz", "z", "z yu", "y k.qz"] {
        assert!(finds(words).await, "{words}");
    }
    for words in ["uy", "王明", "zq", "qz x"] {
        assert!(!finds(words).await, "{words}");
    }
    let renamed = UserEdit { first_name: Some("Bo".into()), ..UserEdit::default() };
    app.service.update_user(&app.boss().await, &user.id, &renamed).await.unwrap();
    assert!(finds("bo").await && finds("z").await && !finds("yu").await);
    app.service.delete_user(&app.boss().await, &user.id).await.unwrap();
    assert!(!finds("z").await);
}

#[tokio::test]
async fn every_page_is_a_slice_of_the_whole_list() {
    let (app, rng) = (office().await, &mut Rng::with_seed(1));
    let viewer = app.holder_of("viewer", &[]).await;
    // So many that “e” has too many matches to be looked up, and is walked for.
    let crowd = (0..900).map(|number| NewUser {
        id: Some(format!("u{number}")),
        first_name: pick(rng, &["eve", "ada", "renee"]).into(),
        last_name: pick(rng, &["lee", "greene"]).into(),
        ..new_user(&format!("{:x}", rng.u64(..)), pick(rng, &["Reader", "Editor", USER_ROLE, USER_ROLE]))
    });
    app.service.add_users(&app.boss().await, crowd.collect()).await.unwrap();
    let everyone = app.service.users(&app.boss().await, &UserQuery::default(), Window::ALL).await.unwrap().items;

    let of_roles = |names: &[&str]| allow(GET_USER).when("role_name", one_of(names));
    let some_ids = || allow(GET_USER).when("user_id", one_of(&["u1", "u2", "u3", "u4", "{self_user_id}"]));
    type Sees = fn(&User) -> bool;
    let sights: [(Vec<Grant>, Sees); 4] = [
        (vec![allow(GET_USER)], |_| true),
        (vec![of_roles(&["Reader", "Editor", "Gone"])], |user| ["Reader", "Editor"].contains(&&*user.role_name)),
        (vec![of_roles(&["Reader"]), some_ids(), deny(GET_USER).when("user_id", is("u2"))], |user| {
            user.id != "u2" && (user.role_name == "Reader" || ["u1", "u3", "u4", "viewer"].contains(&&*user.id))
        }),
        (vec![allow(GET_USER), deny(GET_USER).when("role_name", is("Reader"))], |user| user.role_name != "Reader"),
    ];
    for (grants, sees) in sights {
        app.service.modify_role(&app.boss().await, "viewer", regrant(&grants)).await.unwrap();
        let caller = app.caller(&viewer).await;
        for _ in 0..rounds(25) {
            let mut query = searching(pick(rng, &["", "", "e", "ee", "d", "ada", "ada e", "7f"]));
            let has_words = |user: &&User| {
                let text = format!("{} {} {}", user.first_name, user.last_name, user.email);
                query.search.split_whitespace().all(|word| text.contains(word))
            };
            let mut expected: Vec<&User> = everyone.iter().filter(|user| sees(user)).filter(has_words).collect();
            if rng.bool() {
                query.sort = vec![(UserOrder::FirstName, true), (UserOrder::LastName, false)];
                expected.sort_by_key(|user| (std::cmp::Reverse(&user.first_name), &user.last_name));
            }
            let window = Window { offset: pick(rng, &[0, 7, 200]), limit: pick(rng, &[1, 30, usize::MAX]) };
            let wanted = window.of(expected.iter().map(|user| user.email.clone()));
            let found = emails(&app, &caller, &query, window).await;
            assert_eq!(found, (wanted.items, wanted.has_more), "{grants:?} {query:?} {window:?}");
        }
    }
}

#[tokio::test]
async fn a_name_that_is_written_without_a_space_is_found_so() {
    let app = office().await;
    let new = NewUser { first_name: "明".into(), last_name: "李".into(), ..new_user("ming", "Reader") };
    app.service.invite(&app.boss().await, new).await.unwrap();
    for words in ["李明", "明李", "李 明"] {
        assert_eq!(emails(&app, &app.boss().await, &searching(words), Window::ALL).await.0, ["ming@acme.example"]);
    }
}
