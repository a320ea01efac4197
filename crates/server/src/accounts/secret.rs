//! Hashing passwords, and drawing tokens.

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use sha2::{Digest, Sha256};

/// Argon2id with a fresh salt, as a PHC string that names its own parameters.
pub(super) fn hash_password(password: &str) -> Result<String, String> {
    match Argon2::default().hash_password(password.as_bytes()) {
        Ok(hash) => Ok(hash.to_string()),
        Err(error) => Err(format!("the password could not be hashed: {error}")),
    }
}

pub(super) fn verify_password(password: &str, hash: Option<&str>) -> bool {
    match hash.and_then(|hash| PasswordHash::new(hash).ok()) {
        Some(hash) => Argon2::default()
            .verify_password(password.as_bytes(), &hash)
            .is_ok(),
        None => {
            // The same work, so that the time taken does not tell which names exist.
            let _ = std::hint::black_box(hash_password(password));
            false
        }
    }
}

/// A public id, and the token: a prefix that secret scanners can find, the id and 256 bits.
pub(super) fn draw_token() -> Result<(String, String), String> {
    let mut random = [0; 36];
    getrandom::fill(&mut random).map_err(|error| format!("no random numbers: {error}"))?;
    let (id, secret) = random.split_at(4);
    let id = hex::encode(id);
    let token = format!("dwell_{id}_{}", hex::encode(secret));
    Ok((id, token))
}

/// A token cannot be guessed, so a fast hash is enough.
pub(super) fn digest(token: &str) -> String {
    hex::encode(Sha256::digest(token))
}
