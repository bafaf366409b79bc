//! Encrypting a short text under a key that is never stored.

use base64::prelude::*;
use ring::aead::{Aad, CHACHA20_POLY1305, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};

use crate::model::{Error, Result};

pub struct SealingKey(pub [u8; 32]);

impl SealingKey {
    fn cipher(&self) -> Result<LessSafeKey> {
        UnboundKey::new(&CHACHA20_POLY1305, &self.0).map(LessSafeKey::new).map_err(Error::internal)
    }

    pub fn seal(&self, text: &str) -> Result<String> {
        let (mut nonce, mut bytes) = ([0; NONCE_LEN], text.as_bytes().to_vec());
        getrandom::fill(&mut nonce).map_err(Error::internal)?;
        let sealed =
            self.cipher()?.seal_in_place_append_tag(Nonce::assume_unique_for_key(nonce), Aad::empty(), &mut bytes);
        sealed.map_err(Error::internal)?;
        Ok(BASE64_STANDARD.encode([nonce.as_slice(), &bytes].concat()))
    }

    /// `None` unless this key sealed it.
    pub fn open(&self, sealed: &str) -> Option<String> {
        let mut bytes = BASE64_STANDARD.decode(sealed).ok()?;
        let (nonce, bytes) = bytes.split_first_chunk_mut()?;
        let text = self.cipher().ok()?.open_in_place(Nonce::assume_unique_for_key(*nonce), Aad::empty(), bytes).ok()?;
        String::from_utf8(text.to_vec()).ok()
    }
}
