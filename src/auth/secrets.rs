//! Random ids and secrets, and the hashes under which secrets are stored.

use sha2::{Digest, Sha256};

use super::Credential;
use crate::model::{Error, Result};

const KEY_PREFIX: &str = "rmk_";
const SERVICE_KEY_PREFIX: &str = "rms_";
const DIRECTORY_TOKEN_PREFIX: &str = "rmd_";

fn random_hex<const BYTES: usize>() -> Result<String> {
    let mut bytes = [0; BYTES];
    getrandom::fill(&mut bytes).map_err(Error::internal)?;
    Ok(hex::encode(bytes))
}

/// 24 hex digits.
pub fn new_id() -> Result<String> {
    random_hex::<12>()
}

pub fn new_secret() -> Result<String> {
    random_hex::<32>()
}

/// A secret is random and long, so a quick hash is enough; and comparing hashes tells nothing by its timing.
pub fn hash(secret: &str) -> String {
    data_encoding::HEXLOWER.encode(&Sha256::digest(secret))
}

/// The key names itself, so that it can be a Bearer token alone.
pub fn new_api_key(id: &str) -> Result<String> {
    Ok(format!("{KEY_PREFIX}{id}_{}", new_secret()?))
}

/// `None` if the text does not have the shape of an API key.
pub fn api_key(text: &str) -> Option<Credential> {
    let (id, _) = text.strip_prefix(KEY_PREFIX)?.split_once('_')?;
    Some(Credential::Key { id: id.into(), secret_hash: hash(text) })
}

pub fn new_service_key(id: &str) -> Result<String> {
    Ok(format!("{SERVICE_KEY_PREFIX}{id}_{}", new_secret()?))
}

/// `None` if the text does not have the shape of a service account's key.
pub fn service_key(text: &str) -> Option<Credential> {
    let (id, _) = text.strip_prefix(SERVICE_KEY_PREFIX)?.split_once('_')?;
    Some(Credential::ServiceKey { id: id.into(), secret_hash: hash(text) })
}

pub fn new_directory_token(id: &str) -> Result<String> {
    Ok(format!("{DIRECTORY_TOKEN_PREFIX}{id}_{}", new_secret()?))
}

/// `None` if the text does not have the shape of a directory's token.
pub fn directory_token(org_id: &str, text: &str) -> Option<Credential> {
    let (id, _) = text.strip_prefix(DIRECTORY_TOKEN_PREFIX)?.split_once('_')?;
    Some(Credential::Directory { org_id: org_id.into(), token_id: id.into(), secret_hash: hash(text) })
}
