//! Two writes at once, through two services that share only the database, end as one of their two orders would.

use remit::internals::model::audit::kind;

use super::rank::manager;
use crate::harness::office::*;
use crate::harness::rounds;

struct Rivals {
    app: TestApp,
    second: Service,
}

impl Rivals {
    async fn new() -> Self {
        let app = office().await;
        let second = Service::open(Settings { database_url: app.database.url.clone(), ..Settings::default() });
        Self { second: second.await.unwrap(), app }
    }

    /// Both callers are authenticated before either writes. Gives the two codes. In the first two rounds one write
    /// finishes before the other starts, so that both orders occur whatever the timing.
    async fn race<A, B>(
        &self,
        round: usize,
        users: [&User; 2],
        first: impl AsyncFnOnce(&Service, &Caller) -> Result<A>,
        second: impl AsyncFnOnce(&Service, &Caller) -> Result<B>,
    ) -> [&'static str; 2] {
        let credential = Credential::OnBehalfOf { user: users[1].reference(), key_id: None };
        let callers =
            (self.app.caller(users[0]).await, self.second.authenticate(credential, RequestedOrg::Own).await.unwrap());
        let first = async { code(&first(&self.app.service, &callers.0).await) };
        let second = async { code(&second(&self.second, &callers.1).await) };
        match round {
            0 => [first.await, second.await],
            1 => {
                let second = second.await;
                [first.await, second]
            }
            _ => tokio::join!(first, second).into(),
        }
    }

    /// The kinds of the last two entries that are not refusals, oldest first.
    async fn order(&self) -> Vec<(String, String)> {
        let entries = self.app.entries(2).await.into_iter().rev().filter(|entry| !entry.event.refused);
        entries.map(|entry| (entry.event.kind, entry.event.target.id)).collect()
    }

    async fn finish(self) {
        assert_eq!(self.second.verify_audit().await.unwrap()[0].fault, None);
        let miscounted =
            "SELECT COUNT(*) FROM roles r WHERE holders <> (SELECT COUNT(*) FROM users WHERE role_key = r.role_key)";
        assert_eq!(self.app.database.number(miscounted).await, 0);
        self.second.close().await;
    }
}

fn assigning(user: &User, role_name: &str) -> impl AsyncFnOnce(&Service, &Caller) -> Result<()> + use<> {
    let assignment = assignment(user, role_name);
    async move |service, caller| service.assign(caller, &assignment).await.map(drop)
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn of_two_owners_who_demote_each_other_or_themselves_one_remains() {
    let rivals = Rivals::new().await;
    let app = &rivals.app;
    let (a, b) = (&app.owner, &app.set_password(&app.person("second", OWNER_ROLE).await).await);
    for round in 0..rounds(10) {
        for (targets, refusal) in [([b, a], "forbidden"), ([a, b], "conflict")] {
            let codes =
                rivals.race(round, [a, b], assigning(targets[0], "Reader"), assigning(targets[1], "Reader")).await;
            assert!(codes == ["ok", refusal] || codes == [refusal, "ok"], "{codes:?}");
            let [demoted, kept] = if codes[0] == "ok" { targets } else { [targets[1], targets[0]] };
            assert_eq!([app.role_of(demoted).await, app.role_of(kept).await], ["Reader", OWNER_ROLE]);
            app.service.assign(&app.caller(kept).await, &assignment(demoted, OWNER_ROLE)).await.unwrap();
        }
    }
    rivals.finish().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn an_assignment_never_lands_after_its_actors_demotion() {
    let rivals = Rivals::new().await;
    let (app, manager) = (&rivals.app, manager(&rivals.app).await);
    app.define(new_role("Empty", &[])).await;
    for round in 0..rounds(10) {
        let user = app.person(&format!("u{round}"), "Empty").await;
        let codes =
            rivals.race(round, [&manager, &app.owner], assigning(&user, "Reader"), assigning(&manager, "Empty")).await;
        assert!(codes == ["ok", "ok"] || codes == ["forbidden", "ok"], "{codes:?}");
        assert_eq!(rivals.order().await.last().unwrap().1, manager.id);
        assert_eq!(app.role_of(&user).await, if codes[0] == "ok" { "Reader" } else { "Empty" });
        app.service.assign(&app.boss().await, &assignment(&manager, "manager")).await.unwrap();
    }
    rivals.finish().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn an_assignment_never_lands_after_its_roles_widening_or_deletion() {
    let rivals = Rivals::new().await;
    let (app, manager) = (&rivals.app, manager(&rivals.app).await);
    for round in 0..rounds(10) {
        let (user, name) = (app.person(&format!("u{round}"), "Reader").await, format!("Widened {round}"));
        app.define(new_role(&name, &[])).await;
        let widening = async |service: &Service, caller: &Caller| {
            service.modify_role(caller, &name, regrant(&[allow(EDIT)])).await
        };
        let codes = rivals.race(round, [&manager, &app.owner], assigning(&user, &name), widening).await;
        assert!(codes == ["ok", "ok"] || codes == ["not_outranked", "ok"], "{codes:?}");
        assert_eq!(rivals.order().await.last().unwrap().0, kind::MODIFY_ROLE);

        let name = format!("Deleted {round}");
        app.define(new_role(&name, &[])).await;
        let deleting = async |service: &Service, caller: &Caller| service.delete_role(caller, &name, None).await;
        let codes = rivals.race(round, [&app.owner; 2], assigning(&user, &name), deleting).await;
        assert!(codes == ["ok", "conflict"] || codes == ["not_found", "ok"], "{codes:?}");
        assert_eq!(app.role_of(&user).await == name, codes[0] == "ok");
    }
    rivals.finish().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn of_two_creations_of_one_name_one_succeeds() {
    let rivals = Rivals::new().await;
    let creating = |name: String| {
        async move |service: &Service, caller: &Caller| service.create_role(caller, new_role(&name, &[])).await
    };
    for round in 0..rounds(10) {
        let (first, second) = (creating(format!("Team {round}")), creating(format!("TEAM  {round}")));
        let codes = rivals.race(round, [&rivals.app.owner; 2], first, second).await;
        assert!(codes == ["ok", "conflict"] || codes == ["conflict", "ok"], "{codes:?}");
    }
    rivals.finish().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn of_two_edits_of_one_role_none_is_lost_unseen() {
    let rivals = Rivals::new().await;
    let app = &rivals.app;
    let reader = async || app.boss().await.role("Reader").unwrap().clone();
    let editing = |edit: RoleEdit| {
        async move |service: &Service, caller: &Caller| service.modify_role(caller, "Reader", edit).await
    };
    for round in 0..rounds(10) {
        let grants = |side: &str| [allow(READ).when("region", is(&format!("{side} {round}")))];
        let (before, text) = (reader().await, format!("Round {round}."));
        let describing = RoleEdit { description: Some(text.clone()), ..RoleEdit::default() };
        let codes = rivals.race(round, [&app.owner; 2], editing(regrant(&grants("both"))), editing(describing)).await;
        let merged = reader().await;
        assert_eq!((codes, &merged.description, &merged.substance.grants[..]), (["ok"; 2], &text, &grants("both")[..]));

        let as_seen = |side| editing(RoleEdit { if_revision: Some(merged.revision), ..regrant(&grants(side)) });
        let codes = rivals.race(round, [&app.owner; 2], as_seen("first"), as_seen("second")).await;
        assert!(codes == ["ok", "precondition_failed"] || codes == ["precondition_failed", "ok"], "{codes:?}");
        let after = reader().await;
        assert_eq!(after.substance.grants, grants(if codes[0] == "ok" { "first" } else { "second" }));
        assert_eq!((after.version, after.revision), (before.version + 2, before.revision + 3));
    }
    rivals.finish().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_link_used_twice_at_once_works_once() {
    let rivals = Rivals::new().await;
    let (app, rita) = (&rivals.app, rivals.app.person("rita", "Reader").await);
    for round in 0..rounds(4) {
        let link = app.service.issue_password_link(&app.boss().await, &rita.id).await.unwrap();
        let using = async |service: &Service, _: &Caller| service.redeem_link(token_of(&link), PASSWORD).await;
        let codes = rivals.race(round, [&app.owner; 2], using, using).await;
        assert!(codes == ["ok", "not_found"] || codes == ["not_found", "ok"], "{codes:?}");
    }
    rivals.finish().await;
}
