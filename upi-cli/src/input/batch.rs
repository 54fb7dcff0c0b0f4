//! Documents and rows, gathered for a thread to work on.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use encoding_rs::WINDOWS_1252;

use super::SIZE_LIMIT;
use crate::table::{Cells, Habits, Table};

/// Large enough that handing one to a thread costs nothing, and small enough to stay in the cache.
pub const BATCH_BYTES: usize = 128 << 10;
const BATCH_ITEMS: usize = 2048;

pub enum Content {
    Json,
    Row(Cells),
    /// It cannot be read, for this reason.
    Broken(Cow<'static, str>),
    /// No input, but a whole message about the file.
    Message(String),
}

pub struct Item {
    pub line: u64,
    /// Its position in a JSON array, from 1.
    pub position: Option<u64>,
    pub content: Content,
    /// Its text, in the batch's bytes.
    pub range: Range<usize>,
}

/// Consecutive documents of one file or table.
#[derive(Default)]
pub struct Batch {
    pub source: Arc<str>,
    pub table: Option<(Arc<Table>, Habits)>,
    pub items: Vec<Item>,
    bytes: Vec<u8>,
}

impl Batch {
    /// All its text, if that is UTF-8. Checking it at once is quicker than item by item.
    pub fn whole_text(&self) -> Option<&str> {
        str::from_utf8(&self.bytes).ok()
    }

    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    pub fn text(&self, item: &Item) -> Cow<'_, str> {
        decode(&self.bytes[item.range.clone()])
    }
}

/// What is not UTF-8 is taken as Windows-1252, in which every byte has a meaning.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(
        |_| WINDOWS_1252.decode_without_bom_handling(bytes).0,
        Cow::Borrowed,
    )
}

/// Gathers items, and hands on each batch when it is full.
pub struct Batcher<'a> {
    batch: Batch,
    deliver: &'a mut dyn FnMut(Batch) -> Result<()>,
    has_other_encoding: bool,
}

impl<'a> Batcher<'a> {
    pub fn new(source: &str, deliver: &'a mut dyn FnMut(Batch) -> Result<()>) -> Self {
        Self {
            batch: Batch {
                source: source.into(),
                ..Batch::default()
            },
            deliver,
            has_other_encoding: false,
        }
    }

    pub fn source(&self) -> Arc<str> {
        self.batch.source.clone()
    }

    pub fn start_source(&mut self, source: Arc<str>) -> Result<()> {
        self.flush()?;
        (self.batch.source, self.batch.table) = (source, None);
        Ok(())
    }

    pub fn start_table(&mut self, table: Arc<Table>, habits: Habits) -> Result<()> {
        self.flush()?;
        self.batch.table = Some((table, habits));
        Ok(())
    }

    /// `kind` is `note` or `warning`.
    pub fn say(&mut self, kind: &str, message: impl std::fmt::Display) {
        let content = Content::Message(format!("{kind}: {}: {message}", self.batch.source));
        self.batch.items.push(Item {
            line: 0,
            position: None,
            content,
            range: 0..0,
        });
    }

    /// A document past the limit is refused, and its start is kept to know it by.
    pub fn push(
        &mut self,
        line: u64,
        position: Option<u64>,
        content: Content,
        text: &[u8],
    ) -> Result<()> {
        if text.len() > SIZE_LIMIT {
            let end = (0..=1000)
                .rev()
                .find(|end| text[*end] & 0xc0 != 0x80)
                .unwrap_or(1000);
            let refusal = Content::Broken("the document is larger than the limit of 1 MiB".into());
            return self.push(line, position, refusal, &text[..end]);
        }
        let start = self.batch.bytes.len();
        self.batch.bytes.extend_from_slice(text);
        self.batch.items.push(Item {
            line,
            position,
            content,
            range: start..start + text.len(),
        });
        if self.batch.bytes.len() >= BATCH_BYTES || self.batch.items.len() >= BATCH_ITEMS {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub fn flush(&mut self) -> Result<()> {
        if self.batch.items.is_empty() {
            return Ok(());
        }
        if !self.has_other_encoding
            && encoding_rs::Encoding::utf8_valid_up_to(&self.batch.bytes) < self.batch.bytes.len()
        {
            self.has_other_encoding = true;
            self.say(
                "note",
                "some text is not UTF-8, and is read as Windows-1252",
            );
        }
        let items = Vec::with_capacity(self.batch.items.len());
        let bytes = Vec::with_capacity(self.batch.bytes.len() + 1024);
        let next = Batch {
            source: self.source(),
            table: self.batch.table.clone(),
            items,
            bytes,
        };
        (self.deliver)(std::mem::replace(&mut self.batch, next))
    }
}
