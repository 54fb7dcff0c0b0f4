//! How much one upload may hold, however well it is packed.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

const BYTE_LIMIT: usize = 64 << 20;
const ROW_LIMIT: usize = 250_000;

#[derive(Default)]
pub struct Budget {
    unpacked: AtomicUsize,
    /// A workbook's rows can be far longer than its file, which holds each text once.
    delivered: AtomicUsize,
    rows: AtomicUsize,
    members: AtomicUsize,
}

fn spend(spent: &AtomicUsize, amount: usize, limit: usize) -> io::Result<()> {
    let is_within = spent.fetch_add(amount, Ordering::Relaxed) + amount <= limit;
    let refusal = "it is past the limit for an upload, 64 MiB unpacked or 250,000 rows; run `upi derive` on it";
    if is_within {
        Ok(())
    } else {
        Err(io::Error::other(refusal))
    }
}

impl Budget {
    pub fn spend_on_rows(&self, bytes: usize, rows: usize) -> io::Result<()> {
        spend(&self.delivered, bytes, BYTE_LIMIT)?;
        spend(&self.rows, rows, ROW_LIMIT)
    }

    /// For a member of a zip file, by the size that it states.
    pub fn spend_on_member(&self, size: u64) -> io::Result<()> {
        spend(
            &self.members,
            size.min(BYTE_LIMIT as u64 + 1) as usize,
            BYTE_LIMIT,
        )
    }
}

pub struct Metered<R>(pub R, pub Arc<Budget>);

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(out)?;
        spend(&self.1.unpacked, count, BYTE_LIMIT).map(|()| count)
    }
}
