//! Argon2 in memory that is used again. The crate's own calls allocate 19 MiB each, which glibc then keeps: a flood of
//! sign-ins, hashed one at a time, would still grow the process by hundreds of megabytes.

use argon2::password_hash::Result;
use argon2::password_hash::phc::{Output, PasswordHash, Salt};
use argon2::{Algorithm, Argon2, Block, Params, Version};

#[derive(Default)]
pub struct Hasher(Vec<Block>);

impl Hasher {
    /// Gives a PHC string.
    pub fn hash(&mut self, password: &str) -> Result<String> {
        let mut hash = PasswordHash {
            algorithm: Algorithm::default().ident(),
            version: Some(Version::default().into()),
            params: Params::default().try_into()?,
            salt: Some(Salt::generate()),
            hash: None,
        };
        hash.hash = Some(self.derive(password, &hash)?);
        Ok(hash.to_string())
    }

    pub fn verify(&mut self, password: &str, hash: &PasswordHash) -> bool {
        // `Output` compares in constant time.
        self.derive(password, hash).is_ok_and(|output| Some(output) == hash.hash)
    }

    /// With the algorithm, costs and salt of `recipe`.
    fn derive(&mut self, password: &str, recipe: &PasswordHash) -> Result<Output> {
        let params = Params::try_from(recipe)?;
        self.0.resize(params.block_count(), Block::default());
        let mut output = vec![0; params.output_len().unwrap_or(Params::DEFAULT_OUTPUT_LEN)];
        let version = recipe.version.map(Version::try_from).transpose()?.unwrap_or_default();
        let argon2 = Argon2::new(recipe.algorithm.as_str().try_into()?, version, params);
        let salt = recipe.salt.as_deref().unwrap_or_default();
        argon2.hash_password_into_with_memory(password.as_bytes(), salt, &mut output, &mut self.0)?;
        Ok(Output::new(&output)?)
    }
}
