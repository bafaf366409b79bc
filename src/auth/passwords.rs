//! Choosing, hashing and verifying passwords.

use std::sync::{Arc, Mutex, PoisonError};

use argon2::password_hash::phc::PasswordHash;
use tokio::sync::Semaphore;
use unicode_normalization::UnicodeNormalization;

use super::hasher::Hasher;
use crate::model::{Error, Result};

pub const SHORTEST: usize = 12;
const LONGEST: usize = 1_024;
/// Beyond this many waiting, a sign-in is turned away.
const QUEUE: usize = 32;

/// A hash takes 19 MiB and a core, so few run at once and few may wait.
pub struct Passwords {
    admitted: Semaphore,
    running: Arc<Semaphore>,
    /// Never more than have run at once.
    idle: Arc<Mutex<Vec<Hasher>>>,
}

impl Default for Passwords {
    fn default() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            admitted: Semaphore::new(QUEUE),
            running: Arc::new(Semaphore::new((cores / 2).clamp(1, 4))),
            idle: Arc::default(),
        }
    }
}

/// The same password must match however a keyboard composes its accents.
fn normalized(password: &str) -> String {
    password.chars().take(LONGEST + 1).nfkc().collect()
}

fn check(password: &str, personal: &[&str]) -> Result<(), String> {
    match password.chars().count() {
        ..SHORTEST => Err(format!("Use at least {SHORTEST} characters. A few unrelated words work well.")),
        length if length > LONGEST => Err("Use at most 1,024 characters.".into()),
        _ if zxcvbn::zxcvbn(password, personal).score() < zxcvbn::Score::Two => {
            Err("This password is too common or too easy to guess. A few unrelated words work well.".into())
        }
        _ => Ok(()),
    }
}

impl Passwords {
    /// Refuses a weak password, naming `field`.
    pub async fn hash_new(&self, field: &'static str, password: &str, email: &str) -> Result<String> {
        let (password, email) = (normalized(password), email.to_owned());
        self.queued(move |hasher| {
            check(&password, &[&email]).map_err(|message| Error::invalid(field, message))?;
            hasher.hash(&password).map_err(Error::internal)
        })
        .await?
    }

    /// Takes as long without a hash as with one, so that timing does not tell which accounts exist.
    pub async fn verify(&self, password: &str, hash: Option<String>) -> Result<bool> {
        let password = normalized(password);
        self.queued(move |hasher| match hash.as_deref().map(PasswordHash::new) {
            Some(Ok(hash)) => hasher.verify(&password, &hash),
            _ => {
                drop(std::hint::black_box(hasher.hash(&password)));
                false
            }
        })
        .await
    }

    async fn queued<T: Send + 'static>(&self, work: impl FnOnce(&mut Hasher) -> T + Send + 'static) -> Result<T> {
        let _place = self.admitted.try_acquire().map_err(|_| Error::RateLimited { retry_after: 2 })?;
        let permit = self.running.clone().acquire_owned().await.map_err(Error::internal)?;
        let idle = self.idle.clone();
        // The permit moves in, because the work goes on even if the request is dropped.
        let work = move || {
            let _permit = permit;
            let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
            let mut hasher = idle().pop().unwrap_or_default();
            let result = work(&mut hasher);
            idle().push(hasher);
            result
        };
        tokio::task::spawn_blocking(work).await.map_err(Error::internal)
    }
}
