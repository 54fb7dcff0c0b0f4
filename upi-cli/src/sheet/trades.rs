//! Joins neighbouring rows with one id into a trade. Only the ids are kept.

use std::collections::HashMap;

use anyhow::Result;
use smallvec::{SmallVec, smallvec};

use super::batch::{Batcher, Content};
use super::dialect::Dialect;
use super::outline::TradeId;
use crate::read::{Cells, Place, SIZE_LIMIT};

/// The most rows in one trade.
pub const LEG_LIMIT: usize = 100;

struct OpenTrade {
    id: Box<str>,
    place: Place,
    rows: SmallVec<[Cells; 1]>,
    text: Vec<u8>,
    /// Why it is rejected.
    fault: Option<String>,
}

#[derive(Default)]
pub struct Trades {
    open: Option<OpenTrade>,
    /// Each id so far, with its first line.
    seen: HashMap<Box<str>, u64>,
    /// The line and the text of the rows that could not be read, since the last that could.
    lost: Option<(u64, Vec<u8>)>,
}

/// Whether a row that could not be read holds this id, or was cut inside it.
fn may_belong_to(id: &str, text: &[u8]) -> bool {
    memchr::memmem::find(text, id.as_bytes()).is_some() || id.as_bytes().starts_with(text)
}

fn lost_leg(line: u64) -> String {
    format!("line {line} could not be read, and may be a leg of this trade")
}

impl Trades {
    pub fn add<C>(
        &mut self,
        trade_id: &TradeId,
        place: Place,
        content: Content,
        text: &[u8],
        out: &mut Batcher<'_, C>,
    ) -> Result<()> {
        let Content::Rows(rows) = content else {
            self.lose(place.line, text);
            self.close(out)?;
            return out.push(place, content, text);
        };
        for cells in rows {
            let id = cells.get(trade_id.column);
            let has_failed = Dialect::default()
                .cell(&cells, trade_id.column)
                .has_failed();
            if id.is_empty() || has_failed || trade_id.empty.iter().any(|empty| empty == id) {
                let cause =
                    "the row has no id in the column that `by` names, so its trade is not known";
                self.close(out)?;
                out.push(place, Content::Refused(cells, cause.into()), text)?;
            } else {
                self.add_leg(id.into(), cells, text, out)?;
            }
        }
        Ok(())
    }

    /// A trade without one of its legs would pass for another product.
    fn lose(&mut self, line: u64, text: &[u8]) {
        if let Some(open) = &mut self.open
            && may_belong_to(&open.id, text)
        {
            open.fault = Some(lost_leg(line));
        }
        let (_, lost) = self.lost.get_or_insert((line, Vec::new()));
        if lost.len() <= SIZE_LIMIT {
            lost.extend(text);
        }
    }

    fn add_leg<C>(
        &mut self,
        id: Box<str>,
        cells: Cells,
        text: &[u8],
        out: &mut Batcher<'_, C>,
    ) -> Result<()> {
        if let Some(open) = &mut self.open
            && open.id == id
        {
            if open.rows.len() < LEG_LIMIT && open.text.len() <= SIZE_LIMIT {
                open.rows.push(cells);
                open.text.push(b'\n');
                open.text.extend(text);
                return Ok(());
            }
            open.fault = Some(format!(
                "the trade has more than the limit of {LEG_LIMIT} rows"
            ));
        }
        self.close(out)?;
        let fault = match (self.lost.take(), self.seen.get(&id)) {
            (Some((line, lost)), _) if may_belong_to(&id, &lost) => Some(lost_leg(line)),
            (_, Some(line)) => Some(format!(
                "the id {id:?} came before, at line {line}, where the trade was read without this row; sort the file by its ids"
            )),
            _ => None,
        };
        self.seen.entry(id.clone()).or_insert(cells.line);
        self.open = Some(OpenTrade {
            id,
            place: Place::line(cells.line),
            rows: smallvec![cells],
            text: text.into(),
            fault,
        });
        Ok(())
    }

    /// Hands on the trade that is open.
    pub fn close<C>(&mut self, out: &mut Batcher<'_, C>) -> Result<()> {
        let Some(mut open) = self.open.take() else {
            return Ok(());
        };
        let content = match open.fault {
            Some(cause) => Content::Refused(open.rows.swap_remove(0), cause),
            None => Content::Rows(open.rows),
        };
        out.push(open.place, content, &open.text)
    }
}
