//! A database with an organization in it, for the real binary to work on.

use remit::internals::service::{NewOrg, NewUser, RequestedOrg, Service, Settings};

use super::{Client, Database, Finished, ORG, OWNER, PASSWORD, Process, remit, run};

pub struct Installation {
    pub database: Database,
    /// The owner's.
    pub token: String,
}

impl Database {
    /// Goes into the database from the test's own process.
    pub async fn service(&self) -> Service {
        Service::open(Settings { database_url: self.url.clone(), ..Settings::default() }).await.unwrap()
    }

    /// Runs a command on this database to its end.
    pub fn remit(&self, arguments: &[&str]) -> Finished {
        run(remit(self).args(arguments))
    }
}

impl Installation {
    pub async fn new() -> Self {
        Self::on(Database::new().await, 0).await
    }

    /// Beside the owner it has `users` users of the default role, with the ids `u0`, `u1` and so on.
    pub async fn on(database: Database, users: usize) -> Self {
        let service = database.service().await;
        let org = NewOrg { id: ORG.into(), email: OWNER.into(), password: Some(PASSWORD.into()), ..NewOrg::default() };
        service.create_org(org).await.unwrap();
        let token = service.issue_token(ORG, OWNER).await.unwrap().text;
        let owner = service.authenticate(service.verify_token(&token).unwrap(), RequestedOrg::Own).await.unwrap();
        let user = |number| NewUser {
            id: Some(format!("u{number}")),
            email: format!("u{number}@acme.example"),
            role_name: "DefaultUserRole".into(),
            ..NewUser::default()
        };
        service.add_users(&owner, (0..users).map(user).collect()).await.unwrap();
        service.close().await;
        Self { database, token }
    }

    /// A server without rate limits, and the owner's client for it.
    pub fn serve(&self) -> (Process, Client) {
        self.serve_with(&["--rate-limits", "off"])
    }

    pub fn serve_with(&self, settings: &[&str]) -> (Process, Client) {
        let server = Process::start(remit(&self.database).arg("serve").args(settings));
        let owner = server.client().with_token(&self.token);
        (server, owner)
    }
}
