//! The settings of every command that opens the database.

use std::env;

use clap::Args;
use url::{Position, Url};

use super::output::{Failure, Outcome};
use super::secrets;
use crate::service::{Service, Settings};

pub const DEFAULT_LISTEN: &str = "127.0.0.1:3000";
pub const DEFAULT_DATABASE: &str = "sqlite://remit.db";

#[derive(Args)]
#[command(next_help_heading = "Installation")]
pub struct Database {
    /// sqlite://FILE or postgres://USER:PASSWORD@HOST/DATABASE [default: sqlite://remit.db; for the demo,
    /// sqlite://remit-demo.db]
    #[arg(long, env = "REMIT_DATABASE_URL", value_name = "URL", hide_env_values = true)]
    database_url: Option<String>,
    /// Where people reach the console; links start with it [default: the address listened on]
    #[arg(long, env = "REMIT_PUBLIC_URL", value_name = "URL", value_parser = public_url)]
    public_url: Option<String>,
    /// Signs tokens; at least 32 bytes [default: generated once and kept in the database]
    #[arg(long, env = "REMIT_SIGNING_KEY", value_name = "KEY", hide_env_values = true)]
    signing_key: Option<String>,
}

fn public_url(text: &str) -> Result<String, &'static str> {
    let url = Url::parse(text).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
    let url = url.ok_or("it must start with https:// or http://, as in https://roles.example.com")?;
    let (origin, path) = (url.origin().ascii_serialization(), url.path().trim_end_matches('/'));
    if url[..Position::BeforePath] != origin || !url[Position::AfterPath..].is_empty() {
        return Err("give only the scheme, the host, the port and the path");
    }
    // It goes into pages, cookies and headers as it is.
    if path.contains("//") || !path.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte)) {
        return Err("its path can have only letters, digits, - . _ ~ and single slashes");
    }
    Ok(origin + path)
}

impl Database {
    /// `address` stands in for a public URL that is not set.
    pub fn settings(self, default_database: &str, address: &str) -> Outcome<Settings> {
        let database_url = secrets::or_from_file("REMIT_DATABASE_URL", self.database_url)?.unwrap_or_else(|| {
            // It may be another application's, so it is not for Remit to make tables there.
            if env::var_os("DATABASE_URL").is_some_and(|url| !url.is_empty()) {
                tracing::warn!("DATABASE_URL is ignored: Remit reads REMIT_DATABASE_URL. Using {default_database}.");
            }
            default_database.into()
        });
        let public_url = self.public_url.unwrap_or_else(|| format!("http://{address}"));
        let signing_key = secrets::or_from_file("REMIT_SIGNING_KEY", self.signing_key)?;
        Ok(Settings { database_url, public_url, signing_key, ..Settings::default() })
    }

    /// Does `work` and closes the database, which is created if need be.
    pub async fn create_and<T>(self, work: impl AsyncFnOnce(&Service) -> Outcome<T>) -> Outcome<T> {
        open_and(self.settings(DEFAULT_DATABASE, DEFAULT_LISTEN)?, work).await
    }

    /// Does `work` on a database that is in use, so that a command run in the wrong folder does not seem to succeed.
    pub async fn with<T>(self, work: impl AsyncFnOnce(&Service) -> Outcome<T>) -> Outcome<T> {
        const ADVICE: &str = "Check --database-url, or begin with `remit init`.";
        let settings = self.settings(DEFAULT_DATABASE, DEFAULT_LISTEN)?;
        if let Some(path) = Service::missing_file(&settings.database_url) {
            return Err(Failure(format!("There is no database at {}. {ADVICE}", path.display())));
        }
        open_and(settings, async |service| match service.has_orgs().await? {
            true => work(service).await,
            false => Err(Failure(format!("This database has no organization yet. {ADVICE}"))),
        })
        .await
    }
}

async fn open_and<T>(settings: Settings, work: impl AsyncFnOnce(&Service) -> Outcome<T>) -> Outcome<T> {
    let service = Service::open(settings).await?;
    let outcome = work(&service).await;
    service.close().await;
    outcome
}
