//! What all requests share.

use std::sync::Arc;

use axum::http::StatusCode;
use tokio::sync::Semaphore;

use super::reply::Refusal;
use crate::run::reference::Reference;

/// Work that may take long, or wait for an import. Each kind has its own places, so that none starves another.
#[derive(Clone, Copy)]
pub enum Lane {
    Issuing,
    Searching,
    Sheets,
}

pub struct Server {
    pub reference: Reference,
    pub issues: bool,
    lanes: [Arc<Semaphore>; 3],
}

impl Server {
    pub fn new(reference: Reference, issues: bool) -> Self {
        Self {
            reference,
            issues,
            lanes: [1, 4, 2].map(|places| Arc::new(Semaphore::new(places))),
        }
    }

    pub async fn aside<T: Send + 'static>(
        self: Arc<Self>,
        lane: Lane,
        work: impl FnOnce(&Self) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Refusal> {
        let place = self.lanes[lane as usize].clone().acquire_owned().await;
        // The place is held until the work ends, even if its request has timed out.
        let done = tokio::task::spawn_blocking(move || (work(&self), place).0).await;
        done.unwrap_or_else(|failure| Err(Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, failure)))
    }
}
