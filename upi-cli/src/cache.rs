//! Answers that several threads keep, up to a limit.

use std::borrow::Borrow;
use std::sync::{Mutex, PoisonError};

use std::hash::Hash;

use hashlink::LruCache;

/// Past its limit, it forgets the answer that was used longest ago.
pub struct Cache<K, V>(Mutex<LruCache<K, V>>);

impl<K: Eq + Hash, V: Clone> Cache<K, V> {
    pub fn new(limit: usize) -> Self {
        Self(Mutex::new(LruCache::new(limit)))
    }

    pub fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        let mut answers = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        answers.get(key).cloned()
    }

    pub fn insert(&self, key: K, answer: V) {
        let mut answers = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        answers.insert(key, answer);
    }
}
