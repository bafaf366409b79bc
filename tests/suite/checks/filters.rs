//! A filter, run as SQL, selects the very rows that the check allows.

use std::collections::BTreeSet;

use fastrand::Rng;
use remit::internals::policy::{Attributes, Holder};
use remit::internals::store::{Sql, Store, count_statements};

use crate::harness::office::*;
use crate::harness::rounds;
use crate::naive;
use crate::naive::random::{Vocabulary, pick};

const COLUMNS: [(&str, &str); 4] =
    [("region", "region"), ("owner_id", "owner_id"), ("level", "level"), ("locked", "locked")];

fn texts(texts: &[&str]) -> Vec<Value> {
    texts.iter().map(|&text| text.into()).collect()
}

fn holder(user: &User) -> Holder {
    let User { id: user_id, email, attributes, .. } = user.clone();
    Holder { org_id: ORG.into(), user_id, email, attributes, in_operator: false }
}

/// Every combination of these values and of none.
fn all_rows() -> Vec<Vec<Option<Value>>> {
    let columns = [
        texts(&["eu", "Eu", "it's \"%\" \\ é?", ""]),
        texts(&["ann", "ann@acme.example", "{self_user_id}"]),
        [0, -1].map(Value::Integer).into(),
        [false, true].map(Value::Boolean).into(),
    ];
    columns.iter().fold(vec![Vec::new()], |rows, values| {
        let cells = || values.iter().cloned().map(Some).chain([None]);
        rows.iter().flat_map(|row| cells().map(move |cell| [row.clone(), vec![cell]].concat())).collect()
    })
}

#[tokio::test]
async fn an_applications_table_is_filtered_as_it_is_checked() {
    let app = TestApp::new().await;
    app.add_user_attribute("desk", "string").await;
    let [text, integer, boolean] = ["string", "integer", "boolean"].map(|kind| json!({"type": kind}));
    app.add_permission(READ, json!({"region": text, "owner_id": text, "level": integer, "locked": boolean})).await;
    app.holder_of("ann", &[]).await;
    let rows = all_rows();
    let literal = |cell: &Option<Value>| {
        cell.as_ref().map_or("NULL".into(), |value| format!("'{}'", value.to_string().replace('\'', "''")))
    };
    let tuples = rows
        .iter()
        .enumerate()
        .map(|(id, row)| format!("('{id}', {})", row.iter().map(literal).collect::<Vec<_>>().join(", ")));
    let table = "CREATE TABLE docs (id TEXT, region TEXT, owner_id TEXT, level TEXT, locked TEXT)";
    app.database.execute(&format!("{table}; INSERT INTO docs VALUES {}", tuples.collect::<Vec<_>>().join(", "))).await;
    let store = Store::open(&app.database.url).await.unwrap();
    let vocabulary = Vocabulary {
        patterns: vec![READ, "Doc:*"],
        attributes: vec![
            ("region", texts(&["eu", "e", "it's \"%", "it's \"%\" \\ é?", "", "{self_user.desk}"])),
            ("owner_id", texts(&["{self_user_id}", "{self_user_email}", "ann", "bob"])),
            ("level", [0, -1, 1].map(Value::Integer).into()),
            ("locked", [false, true].map(Value::Boolean).into()),
            ("org_id", texts(&["{self_org_id}", ORG, "globex"])),
        ],
        ordered: vec!["region"],
    };

    let mut partial = 0;
    for seed in 0..rounds(80) as u64 {
        let rng = &mut Rng::with_seed(seed);
        let grants = vocabulary.clone().narrowed(rng).role(rng);
        app.service.modify_role(&app.boss().await, "ann", regrant(&grants)).await.unwrap();
        let desk = [("desk".into(), pick(rng, &[None, Some("eu".into()), Some("Eu".into())]))].into();
        let ann = app.service.set_attributes(&app.boss().await, "ann", &desk, None).await.unwrap();
        let (caller, mut allowed) = (app.boss().await, BTreeSet::new());
        for (id, row) in rows.iter().enumerate() {
            let named = || COLUMNS.iter().map(|(name, _)| name.to_string()).zip(row.clone());
            // A cell without a value is sent as null, or left out.
            let attributes = named().filter(|(_, cell)| cell.is_some() || rng.bool()).collect();
            let question = Question { permission_name: READ.into(), attributes, resource_id: None };
            let is_allowed = app.service.check(&caller, Some("ann"), &question, false).await.unwrap().allowed;
            let mut request: Attributes = named().filter_map(|(name, cell)| Some((name, cell?))).collect();
            request.insert("org_id".into(), ORG.into());
            assert_eq!(is_allowed, naive::allows(&grants, &holder(&ann), READ, &request), "seed {seed}: {row:?}");
            allowed.extend(is_allowed.then(|| id.to_string()));
        }
        let filter = app.service.filter_for(&caller, Some("ann"), READ, false).await.unwrap();
        let mut select = Sql::new("SELECT id FROM docs WHERE 1 = 1", Vec::new());
        select.and_filter(&filter, &COLUMNS);
        let selected = BTreeSet::from_iter(store.reader().texts(select).await.unwrap());
        assert_eq!(selected, allowed, "seed {seed}: {filter:?}");
        partial += usize::from((1..rows.len()).contains(&allowed.len()));
    }
    assert!(partial > rounds(30), "only {partial} roles allowed some rows and not others");
    store.close().await;
}

#[tokio::test]
async fn lists_and_counts_of_users_hold_those_whom_the_caller_may_see() {
    let app = office().await;
    let mut users = vec![app.owner.clone(), app.holder_of("ann", &[]).await];
    for (name, role_name) in [("bob", "Reader"), ("Bob", "Editor"), ("cy", "Reader"), ("reader", "ann")] {
        let new = NewUser { id: Some(name.into()), ..new_user(&users.len().to_string(), role_name) };
        users.push(app.service.invite(&app.boss().await, new).await.unwrap().user);
    }
    users.sort_by(|a, b| a.email.cmp(&b.email));
    let ann = users.iter().find(|user| user.id == "ann").unwrap();
    let vocabulary = Vocabulary {
        patterns: vec![GET_USER],
        attributes: vec![
            ("user_id", texts(&["{self_user_id}", "bob", "cy", "nobody"])),
            ("role_name", texts(&["{self_user_id}", " READER", "editor", "None"])),
        ],
        ordered: vec!["user_id", "role_name"],
    };
    for seed in 0..rounds(60) as u64 {
        let rng = &mut Rng::with_seed(seed);
        let grants = vocabulary.role(rng);
        app.service.modify_role(&app.boss().await, "ann", regrant(&grants)).await.unwrap();
        let is_seen = |user: &&User| {
            let request = [("org_id", ORG), ("user_id", &user.id), ("role_name", &user.role_name)];
            naive::allows(
                &grants,
                &holder(ann),
                GET_USER,
                &request.map(|(name, value)| (name.into(), value.into())).into(),
            )
        };
        let (caller, expected) = (app.caller(ann).await, Vec::from_iter(users.iter().filter(is_seen).cloned()));
        let window = Window { offset: rng.usize(..2), limit: pick(rng, &[2, 10]) };
        let (page, wanted) =
            (app.service.users(&caller, &UserQuery::default(), window).await.unwrap(), window.of(expected.clone()));
        assert_eq!((page.items, page.has_more), (wanted.items, wanted.has_more), "seed {seed}");
        let boss = app.boss().await;
        let roles: Vec<_> = boss.roles().collect();
        let counts = app.service.holder_counts(&caller, &roles).await.unwrap();
        for role in roles {
            let holders = expected.iter().filter(|user| user.role_key == role.key).count();
            assert_eq!(counts.get(&role.key).copied().unwrap_or(0), holders, "seed {seed}: {}", role.name);
        }
    }
}

#[tokio::test]
async fn a_page_of_users_takes_one_statement_however_many_are_hidden() {
    let app = office().await;
    let viewer = app.holder_of("viewer", &[allow(GET_USER).when("role_name", is("Editor"))]).await;
    let crowd =
        (0..600).map(|number| new_user(&format!("{number:03}"), if number % 50 == 49 { "Editor" } else { "Reader" }));
    app.service.add_users(&app.boss().await, crowd.collect()).await.unwrap();
    for caller in [app.boss().await, app.caller(&viewer).await] {
        let (page, statements) = count_statements(async {
            // What the server does meanwhile, on the same thread, is not this page's doing.
            let service = app.service.clone();
            tokio::spawn(async move { service.refresh_maintenance().await }).await.unwrap().unwrap();
            app.service.users(&caller, &UserQuery::default(), Window { offset: 0, limit: 10 }).await.unwrap()
        })
        .await;
        assert_eq!((page.items.len(), page.has_more, statements), (10, true, 1));
    }
}
