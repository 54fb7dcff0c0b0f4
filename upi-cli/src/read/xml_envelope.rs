//! What an XML file says of its rows, outside them.

use super::sink::Notice;
use super::xml_paths::{XmlLayout, ends_in};

pub struct Envelope<'a> {
    layout: &'a XmlLayout,
    /// The sum of the counts, since a file may have several headers.
    stated_rows: Option<u64>,
    has_nothing_to_report: bool,
    pub rows: u64,
}

impl<'a> Envelope<'a> {
    pub fn new(layout: &'a XmlLayout) -> Self {
        Self {
            layout,
            stated_rows: None,
            has_nothing_to_report: false,
            rows: 0,
        }
    }

    /// Gives a warning for a count that is no number.
    pub fn add_text(&mut self, path: &str, text: &str) -> Option<String> {
        let is_at = |end: &Option<String>| {
            end.as_ref()
                .is_some_and(|end| ends_in(path, &Vec::from_iter(end.split('/'))))
        };
        let text = Some(text.trim()).filter(|text| !text.is_empty())?;
        self.has_nothing_to_report |= is_at(&self.layout.nothing_to_report);
        if is_at(&self.layout.count) {
            let Ok(count) = text.parse() else {
                return Some(format!(
                    "the count of rows is {text:.40}, which is no number"
                ));
            };
            self.stated_rows = Some(self.stated_rows.unwrap_or(0).saturating_add(count));
        }
        None
    }

    /// Once the whole file is read.
    pub fn notices(&self) -> Vec<Notice> {
        let mut notices = Vec::new();
        if let Some(stated) = self.stated_rows.filter(|stated| *stated != self.rows) {
            notices.push(Notice::Warning(format!(
                "its header counts {stated} reports, but it has {}",
                self.rows
            )));
        }
        if self.rows == 0 && self.has_nothing_to_report {
            notices.push(Notice::Note(
                "it says that there is nothing to report".into(),
            ));
        } else if self.rows == 0 {
            let rows = self.layout.rows.join(" or ");
            notices.push(Notice::NothingRead(format!(
                "it has no element {rows}, which the mapping takes for a row"
            )));
        }
        notices
    }
}
