//! Writes without pause, remembering which were acknowledged; and what must hold whenever they are cut off.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::SeqCst};

use reqwest::{Method, RequestBuilder};
use serde_json::json;
use tokio::task::JoinHandle;

use super::{ROLES, import, role};
use crate::harness::{Client, Database, Installation, Reply, eventually};

/// More than one statement's worth.
const USERS: usize = 600;

/// Sends its requests one after another, numbered from 1, until the server is gone.
struct Writer {
    acknowledged: Arc<AtomicI64>,
    task: JoinHandle<()>,
}

impl Writer {
    fn start(client: &Client, request: impl Fn(&Client, i64) -> RequestBuilder + Send + 'static) -> Self {
        let (client, acknowledged) = (client.clone(), Arc::<AtomicI64>::default());
        let count = acknowledged.clone();
        let task = tokio::spawn(async move {
            for number in 1..100_000 {
                let Ok(reply) = Reply::try_to(request(&client, number)).await else { return };
                assert!(reply.status < 300, "{reply:?}");
                count.store(number, SeqCst);
            }
        });
        Self { acknowledged, task }
    }

    /// The one in flight may have been stored too.
    async fn assert_kept(self, database: &Database, count: &str) -> i64 {
        self.task.await.unwrap();
        let (acknowledged, stored) = (self.acknowledged.load(SeqCst), database.number(count).await);
        assert!((acknowledged..=acknowledged + 1).contains(&stored), "{acknowledged} acknowledged, {stored}: {count}");
        acknowledged
    }
}

pub struct Load {
    name: String,
    /// Creating roles, making versions of one, and importing a role for every user.
    writers: [Writer; 3],
}

impl Load {
    pub async fn installation(database: Database) -> Installation {
        Installation::on(database, USERS).await
    }

    /// Returns once each kind of write has been acknowledged. The roles that it makes start with `name`.
    pub async fn start(owner: &Client, name: &str) -> Self {
        for part in ["edited", "wave 0", "wave 1"] {
            owner.post(ROLES, role(&format!("{name} {part}"), json!([]))).await.expect(201);
        }
        let [created, edited, imported] = [name; 3].map(String::from);
        let writers = [
            Writer::start(owner, move |owner, number| {
                owner.request(Method::POST, ROLES).json(&role(&format!("{created} new {number}"), json!([])))
            }),
            Writer::start(owner, move |owner, number| {
                let grant = json!({ "permission_name": "Role:GetRole", "description": number.to_string() });
                let edit = json!({ "permission_grants": [grant] });
                owner.request(Method::POST, &format!("{ROLES}{edited} edited")).json(&edit)
            }),
            Writer::start(owner, move |owner, number| {
                let rows = (0..USERS).map(|user| format!("u{user}@acme.example,{imported} wave {}\n", number % 2));
                import(owner, format!("email,role\n{}", rows.collect::<String>()))
            }),
        ];
        let load = Self { name: name.into(), writers };
        let all_write = async || {
            assert!(load.is_running());
            load.writers.iter().all(|writer| writer.acknowledged.load(SeqCst) > 0)
        };
        eventually("every writer has been answered", all_write).await;
        load
    }

    pub fn is_running(&self) -> bool {
        self.writers.iter().all(|writer| !writer.task.is_finished())
    }

    /// Once the server is gone. Gives the number of acknowledged writes.
    pub async fn assert_nothing_lost(self, database: &Database) -> i64 {
        let (name, [creating, editing, importing]) = (self.name, self.writers);
        let roles = format!("SELECT count(*) FROM roles WHERE name LIKE '{name} new %'");
        let versions = "SELECT count(*) - 1 FROM role_versions JOIN roles USING (role_key)";
        let waves = format!("SELECT count(*) / {USERS} FROM audit_entries WHERE after_text LIKE '{name} wave %'");
        creating.assert_kept(database, &roles).await
            + editing.assert_kept(database, &format!("{versions} WHERE name = '{name} edited'")).await
            + importing.assert_kept(database, &waves).await
    }
}

/// No write is half there.
pub async fn assert_whole(database: &Database) {
    let entries = |kind: &str| format!("(SELECT count(*) FROM audit_entries WHERE kind = '{kind}' AND refused = 0)");
    let versions = "FROM role_versions v WHERE v.role_key = r.role_key";
    let faults = [
        "count(DISTINCT role_key) - 1 FROM users WHERE id LIKE 'u%'".into(),
        format!("{} % {USERS}", entries("role.assign")),
        format!("count(*) - 4 - {} FROM roles", entries("role.create")),
        format!("count(*) - {} FROM role_versions WHERE number > 1", entries("role.modify")),
        "count(*) FROM roles r WHERE holders <> (SELECT count(*) FROM users u WHERE u.role_key = r.role_key)".into(),
        format!("count(*) FROM roles r WHERE NOT EXISTS (SELECT 1 {versions} AND v.id = r.version_id)"),
        format!("count(*) FROM roles r WHERE 1 <> (SELECT count(*) {versions} AND superseded_at IS NULL)"),
        "count(*) FROM users u JOIN roles r USING (role_key) WHERE u.id = 'u0' AND r.name <> \
         (SELECT after_text FROM audit_entries WHERE kind = 'role.assign' ORDER BY seq DESC LIMIT 1)"
            .into(),
    ];
    for fault in faults {
        assert_eq!(database.number(&format!("SELECT {fault}")).await, 0, "{fault}");
    }
    database.remit(&["audit", "verify"]).ok();
}
