//! The settings of every command that opens the database.

use clap::Args;
use url::Url;

use super::output::{Failure, Outcome};
use crate::service::{Service, Settings};

pub const DEFAULT_LISTEN: &str = "127.0.0.1:3000";

#[derive(Args)]
#[command(next_help_heading = "Installation")]
pub struct Database {
    /// sqlite://FILE or postgres://USER:PASSWORD@HOST/DATABASE
    #[arg(long, env = "REMIT_DATABASE_URL", value_name = "URL", hide_env_values = true)]
    #[arg(default_value = "sqlite://remit.db")]
    pub database_url: String,
    /// Where people reach the console; links start with it [default: the address listened on]
    #[arg(long, env = "REMIT_PUBLIC_URL", value_name = "URL", value_parser = origin)]
    public_url: Option<String>,
    /// Signs tokens; at least 32 bytes [default: generated once and kept in the database]
    #[arg(long, env = "REMIT_SIGNING_KEY", value_name = "KEY", hide_env_values = true)]
    signing_key: Option<String>,
}

fn origin(text: &str) -> Result<String, &'static str> {
    let url = Url::parse(text).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
    let url = url.ok_or("it must start with https:// or http://, as in https://roles.example.com")?;
    let origin = url.origin().ascii_serialization();
    if url.as_str() != format!("{origin}/") {
        return Err("Remit is served at the root of its host, so give only the scheme, the host and the port");
    }
    Ok(origin)
}

impl Database {
    /// Creates the database if need be. `address` stands in for a public URL that is not set.
    pub async fn open(self, address: &str) -> Outcome<Service> {
        let Self { database_url, public_url, signing_key } = self;
        let public_url = public_url.unwrap_or_else(|| format!("http://{address}"));
        Ok(Service::open(Settings { database_url, public_url, signing_key, ..Settings::default() }).await?)
    }

    /// Does `work` and closes the database, which is created if need be.
    pub async fn create_and<T>(self, work: impl AsyncFnOnce(&Service) -> Outcome<T>) -> Outcome<T> {
        let service = self.open(DEFAULT_LISTEN).await?;
        let outcome = work(&service).await;
        service.close().await;
        outcome
    }

    /// Does `work` on a database that is in use, so that a command run in the wrong folder does not seem to succeed.
    pub async fn with<T>(self, work: impl AsyncFnOnce(&Service) -> Outcome<T>) -> Outcome<T> {
        const ADVICE: &str = "Check --database-url, or begin with `remit init`.";
        if let Some(path) = Service::missing_file(&self.database_url) {
            return Err(Failure(format!("There is no database at {}. {ADVICE}", path.display())));
        }
        self.create_and(async |service| match service.has_orgs().await? {
            true => work(service).await,
            false => Err(Failure(format!("This database has no organization yet. {ADVICE}"))),
        })
        .await
    }
}
