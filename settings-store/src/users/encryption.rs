//! Authenticated encryption of one user's one value.
//!
//! The stored form is `{"$encrypted": "v1:HEX"}`, where HEX is a random 24-byte nonce and then the
//! XChaCha20-Poly1305 ciphertext of the value's JSON. The associated data is the user and the name
//! that the value is stored under, which outlives the renaming of a field.

use std::fmt;
use std::sync::atomic::AtomicBool;

use chacha20poly1305::aead::{Aead, Generate, KeyInit, Payload};
use chacha20poly1305::{XChaCha20Poly1305, XNonce};

use super::resolve::ENCRYPTED;
use crate::{Error, ErrorKind};

const VERSION: &str = "v1:";

/// A 256-bit key for users' secrets. Make one with `openssl rand -hex 32`, and keep it apart from
/// the storage. `Debug` does not show it.
#[derive(Clone)]
pub struct EncryptionKey(XChaCha20Poly1305);

/// No user's id holds a zero byte, so no other pair gives the same bytes.
fn binding(user: &str, name: &str) -> Vec<u8> {
    [user, "\0", name].concat().into_bytes()
}

impl EncryptionKey {
    /// A key from 32 random bytes.
    pub fn from_bytes(bytes: [u8; 32]) -> Self {
        Self(XChaCha20Poly1305::new(&bytes.into()))
    }

    /// A key from 64 hexadecimal digits.
    ///
    /// # Errors
    ///
    /// If the text is anything else.
    pub fn from_hex(text: &str) -> Result<Self, Error> {
        let mut bytes = [0; 32];
        let malformed = |_| {
            Error::new(
                ErrorKind::Encryption,
                "an encryption key is 64 hexadecimal digits: make one with `openssl rand -hex 32`",
            )
        };
        hex::decode_to_slice(text.trim(), &mut bytes).map_err(malformed)?;
        Ok(Self::from_bytes(bytes))
    }

    /// The JSON to store.
    pub(super) fn seal(&self, user: &str, name: &str, json: &str) -> Result<String, Error> {
        let failed = || Error::new(ErrorKind::Encryption, format!("cannot encrypt `{name}`"));
        let nonce = XNonce::try_generate().map_err(|_| failed())?;
        let sealed = self
            .0
            .encrypt(&nonce, Payload { msg: json.as_bytes(), aad: &binding(user, name) })
            .map_err(|_| failed())?;
        Ok(format!("{{\"{ENCRYPTED}\": \"{VERSION}{}{}\"}}", hex::encode(nonce), hex::encode(sealed)))
    }

    pub(super) fn open(&self, user: &str, name: &str, sealed: &str) -> Option<String> {
        let (nonce, sealed) = parts(sealed)?;
        String::from_utf8(self.0.decrypt(&nonce, Payload { msg: &sealed, aad: &binding(user, name) }).ok()?).ok()
    }
}

/// The nonce, and the ciphertext with its 16-byte tag.
fn parts(sealed: &str) -> Option<(XNonce, Vec<u8>)> {
    let bytes = hex::decode(sealed.strip_prefix(VERSION)?).ok()?;
    let (nonce, sealed) = bytes.split_first_chunk::<24>()?;
    (sealed.len() > 16).then(|| (XNonce::from(*nonce), sealed.to_vec()))
}

/// Whether some key could read it. One that none could says nothing about ours.
pub(super) fn is_well_formed(sealed: &str) -> bool {
    parts(sealed).is_some()
}

/// One key that writes, and others that only read.
#[derive(Default)]
pub(super) struct Keys {
    pub(super) current: Option<EncryptionKey>,
    pub(super) old: Vec<EncryptionKey>,
    /// Whether they need no further check against what is stored.
    pub(super) trusted: AtomicBool,
}

impl Keys {
    pub(super) fn current(&self) -> Result<&EncryptionKey, Error> {
        let missing = || Error::new(ErrorKind::Encryption, "there is no key: give the builder an `encryption_key`");
        self.current.as_ref().ok_or_else(missing)
    }

    pub(super) fn open(&self, user: &str, name: &str, sealed: &str) -> Option<String> {
        self.current.iter().chain(&self.old).find_map(|key| key.open(user, name, sealed))
    }
}

impl fmt::Debug for EncryptionKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("EncryptionKey(***)")
    }
}
