//! Makes each `'static` value once, however often the same tables are loaded.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::{Mutex, PoisonError};

use sha2::{Digest, Sha256};

/// The values made so far, by a digest of what they were made from.
pub(crate) struct Interner<T: 'static>(Mutex<BTreeMap<[u8; 32], &'static T>>);

struct Digester(Sha256);

impl Hasher for Digester {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        let digest = self.0.clone().finalize();
        u64::from_le_bytes(std::array::from_fn(|i| digest[i]))
    }
}

impl<T> Interner<T> {
    pub(crate) const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    /// The value for `key`, which must hold everything that `make` uses. `make` must not use this
    /// same interner.
    pub(crate) fn get(&self, key: impl Hash, make: impl FnOnce() -> T) -> &'static T {
        let mut digester = Digester(Sha256::new());
        key.hash(&mut digester);
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known
            .entry(digester.0.finalize().into())
            .or_insert_with(|| Box::leak(Box::new(make())))
    }
}
