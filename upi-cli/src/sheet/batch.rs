//! Documents and rows, gathered for a thread to work on.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use smallvec::SmallVec;

use super::dialect::Dialect;
use super::table::Table;
use crate::read::{Cells, Notice, Place, SIZE_LIMIT, decode};

/// Large enough that handing one to a thread costs nothing, and small enough to stay in the cache.
pub const BATCH_BYTES: usize = 128 << 10;
const BATCH_ITEMS: usize = 2048;
/// How much is kept of an input that is past the limit, to know it by.
const EXCERPT_BYTES: usize = 1000;

pub enum Content {
    Json,
    /// What a search page holds beside its records.
    Page,
    /// One row, or the rows that are the legs of one trade.
    Rows(SmallVec<[Cells; 1]>),
    /// A row that has cells, but must not be read, for this reason.
    Refused(Cells, String),
    /// It cannot be read, for this reason.
    Broken(String),
    /// No input, but something about the file.
    Notice(Notice),
}

pub struct Item {
    pub place: Place,
    pub content: Content,
    /// Its text, in the batch's bytes.
    pub range: Range<usize>,
}

/// Consecutive documents of one file or table.
pub struct Batch<C> {
    pub source: Arc<str>,
    pub table: Option<(Arc<Table<C>>, Dialect)>,
    pub items: Vec<Item>,
    bytes: Vec<u8>,
}

impl<C> Batch<C> {
    /// All its text, if that is UTF-8. Checking it at once is quicker than item by item.
    pub fn whole_text(&self) -> Option<&str> {
        simdutf8::basic::from_utf8(&self.bytes).ok()
    }

    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    pub fn text(&self, item: &Item) -> Cow<'_, str> {
        decode(&self.bytes[item.range.clone()])
    }
}

/// Gathers items, and hands on each batch when it is full.
pub struct Batcher<'a, C> {
    batch: Batch<C>,
    deliver: &'a mut dyn FnMut(Batch<C>) -> Result<()>,
    has_other_encoding: bool,
    /// Whether a batch could not be handed on.
    pub is_stopped: bool,
}

impl<'a, C> Batcher<'a, C> {
    pub fn new(deliver: &'a mut dyn FnMut(Batch<C>) -> Result<()>) -> Self {
        Self {
            batch: Batch {
                source: "".into(),
                table: None,
                items: Vec::new(),
                bytes: Vec::new(),
            },
            deliver,
            has_other_encoding: false,
            is_stopped: false,
        }
    }

    pub fn start_source(&mut self, source: &str) -> Result<()> {
        self.flush()?;
        (self.batch.source, self.batch.table) = (source.into(), None);
        Ok(())
    }

    pub fn start_table(&mut self, table: Arc<Table<C>>, dialect: Dialect) -> Result<()> {
        self.flush()?;
        self.batch.table = Some((table, dialect));
        Ok(())
    }

    pub fn notice(&mut self, notice: Notice) {
        self.batch.items.push(Item {
            place: Place::default(),
            content: Content::Notice(notice),
            range: 0..0,
        });
    }

    pub fn push(&mut self, place: Place, mut content: Content, mut text: &[u8]) -> Result<()> {
        if text.len() > SIZE_LIMIT {
            let starts_character = |end: &usize| text[*end] & 0xc0 != 0x80;
            let end = (0..=EXCERPT_BYTES).rev().find(starts_character);
            text = &text[..end.unwrap_or(EXCERPT_BYTES)];
            content = Content::Broken("the document is larger than the limit of 1 MiB".into());
        }
        let start = self.batch.bytes.len();
        self.batch.bytes.extend_from_slice(text);
        self.batch.items.push(Item {
            place,
            content,
            range: start..start + text.len(),
        });
        if self.batch.bytes.len() >= BATCH_BYTES || self.batch.items.len() >= BATCH_ITEMS {
            self.flush()?;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        if self.batch.items.is_empty() {
            return Ok(());
        }
        let bytes = &self.batch.bytes;
        if !self.has_other_encoding && encoding_rs::Encoding::utf8_valid_up_to(bytes) < bytes.len()
        {
            self.has_other_encoding = true;
            let note = "some text is not UTF-8, and is read as Windows-1252";
            self.notice(Notice::Note(note.into()));
        }
        let next = Batch {
            source: self.batch.source.clone(),
            table: self.batch.table.clone(),
            items: Vec::with_capacity(self.batch.items.len()),
            bytes: Vec::with_capacity(self.batch.bytes.len() + 1024),
        };
        let delivery = (self.deliver)(std::mem::replace(&mut self.batch, next));
        self.is_stopped |= delivery.is_err();
        delivery
    }
}
