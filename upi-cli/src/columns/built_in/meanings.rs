//! What each heading that we know means for one template.

use std::collections::HashSet;

use upi_core::describe::{Kind, Layout};
use upi_standards::text::squash;

use super::header::KnownHeader;
use super::heading::Heading;
use crate::columns::feed::{Feed, List, Target};
use crate::columns::numbered;
use crate::columns::plan::{Meaning, Plan, Subject};
use crate::vocabulary::alias;
use crate::vocabulary::places::places;

/// The templates that headings are looked up in.
struct Names<'a> {
    table: &'a KnownHeader,
    subject: &'a Subject,
    layout: &'a Layout,
    record: Layout,
    sections: HashSet<&'static str>,
}

impl Names<'_> {
    /// Where the column's cells go, or else what becomes of it.
    fn target(&self, column: usize, heading: &Heading) -> Result<Target, Meaning> {
        if self.table.is_remark(column) {
            return Err(Meaning::Remark);
        } else if heading.header_position().is_some() {
            return Err(if heading.is_surely_header() {
                Meaning::Foreign
            } else {
                Meaning::Own
            });
        }
        let mut found = places(self.layout, &heading.words);
        if self.subject.is_record && heading.section.is_none() && !heading.is_told {
            // An export names every column in full, so a bare `Status` beside them is the user's.
            let is_named_in_full = |section: &str| {
                self.sections.contains(section) || (self.table.is_output && self.table.has_sections)
            };
            found.retain(|place| match self.layout.places()[*place].path() {
                [section, _, ..] => !is_named_in_full(section),
                _ => true,
            });
        }
        if !found.is_empty() {
            return Ok(Target::Places(found));
        }
        let is_literal = heading.is_path || heading.is_told || self.subject.template.is_none();
        let literal = heading.literal_path();
        let literal = literal
            .filter(|path| is_literal && (path[0] == "Attributes" || self.subject.is_record));
        let is_version = self.subject.is_record && heading.is("TemplateVersion");
        self.numbered(heading, literal.as_deref())
            .or_else(|| self.alias(heading))
            .or_else(|| is_version.then(|| Target::Literal(vec!["TemplateVersion".into()])))
            .or(literal.map(Target::Literal))
            .ok_or(if heading.term.is_some() {
                Meaning::Foreign
            } else {
                Meaning::Own
            })
    }

    fn numbered(&self, heading: &Heading, literal: Option<&[String]>) -> Option<Target> {
        let (words, mut steps) = numbered::split(&heading.words)?;
        let list_at = |place: &usize| {
            let mut shapes = self.layout.places()[*place]
                .attributes()
                .iter()
                .map(|attribute| attribute.shape());
            shapes.find(|shape| matches!(shape.kind(), Kind::List { .. }))
        };
        let lists: Vec<_> = places(self.layout, &words)
            .into_iter()
            .filter(|place| list_at(place).is_some())
            .collect();
        if let Some(list) = lists.first().and_then(list_at) {
            let shape = numbered::follow(list, &mut steps);
            return Some(Target::Numbered {
                list: List::Places(lists),
                steps,
                shape,
            });
        }
        let (path, steps) = numbered::split(literal?).filter(|(path, _)| {
            path.len() > 1 && literal.is_some_and(|all| all.starts_with(path))
        })?;
        Some(Target::Numbered {
            list: List::Path(path),
            steps,
            shape: None,
        })
    }

    fn alias(&self, heading: &Heading) -> Option<Target> {
        let named = places(&self.record, &heading.words)
            .into_iter()
            .map(|place| self.record.places()[place].path());
        let record_key = *named
            .filter(|path| path[0] == "Attributes")
            .find_map(<[_]>::last)?;
        let found = places(self.layout, &[alias::request_key(record_key)?]);
        if !found.is_empty() {
            Some(Target::Alias {
                places: found,
                record_key,
            })
        } else {
            None
        }
    }

    fn claim(&self, heading: &Heading) -> Option<&'static str> {
        let named = places(&self.record, &heading.words)
            .into_iter()
            .map(|place| self.record.places()[place].path());
        let mut fields = named.filter_map(|path| {
            if let ["Derived", key] = path {
                Some(*key)
            } else {
                None
            }
        });
        fields
            .next()
            .filter(|_| heading.section.is_none() && heading.term.is_some())
    }
}

impl KnownHeader {
    /// `warnings` gets the headings that look misspelt.
    pub fn plan_for(&self, subject: Subject, warnings: &mut Vec<String>) -> Plan {
        let layout = subject.template.map(Layout::of).unwrap_or_default();
        let names = Names {
            table: self,
            subject: &subject,
            layout: &layout,
            record: subject.record.map(Layout::of).unwrap_or_default(),
            sections: self
                .headings
                .iter()
                .filter_map(|heading| heading.section)
                .collect(),
        };
        let further = self
            .further_names
            .iter()
            .map(|(column, heading)| (*column, heading));
        let mut meanings = vec![Meaning::Own; self.headings.len()];
        let (mut feeds, mut claims, mut told) = (Vec::new(), Vec::new(), Vec::new());
        for (column, heading) in self.headings.iter().enumerate().chain(further) {
            match names.target(column, heading) {
                Ok(target) => {
                    if let (Target::Places(places), true) = (&target, heading.is_told) {
                        told.extend(places);
                    }
                    feeds.push(Feed::of_column(column, &heading.text, target));
                }
                Err(Meaning::Foreign) => {
                    meanings[column] = Meaning::Foreign;
                    claims.extend(names.claim(heading).map(|field| (column, field)));
                }
                Err(Meaning::Own) if !self.is_named(column) => meanings[column] = Meaning::Kept,
                Err(meaning) => meanings[column] = meaning,
            }
        }
        // `--column` overrules a column that merely has the attribute's name.
        feeds.retain(|feed| match &feed.target {
            Target::Places(places) if !self.headings[feed.columns[0]].is_told => {
                !places.iter().any(|place| told.contains(place))
            }
            _ => true,
        });
        for column in feeds.iter().flat_map(|feed| &feed.columns) {
            if self.is_bare(*column) {
                meanings[*column] = Meaning::ReadHere;
            }
        }
        let mut plan = Plan::new(subject, layout, meanings, feeds);
        plan.claims = claims;
        warnings.extend(self.likely_typos(&plan));
        plan
    }

    /// A warning for each unread heading that resembles an optional attribute with no column.
    fn likely_typos(&self, plan: &Plan) -> Vec<String> {
        let values = plan
            .layout
            .places()
            .iter()
            .filter(|place| !place.is_object());
        let unfilled: Vec<_> = values
            .flat_map(|place| place.attributes())
            .filter(|attribute| !attribute.is_required() && !plan.has_feed_for(attribute.key()))
            .map(|attribute| (attribute.key(), squash(attribute.key())))
            .collect();
        let warning = |(heading, _): (&Heading, _)| {
            let is_close = |name: &str| {
                name.len().abs_diff(heading.squashed.len()) <= 2
                    && strsim::damerau_levenshtein(&heading.squashed, name) <= 2
            };
            let (key, _) = unfilled.iter().find(|(_, name)| is_close(name))?;
            Some(format!(
                "the column {:?} is no attribute of {}, and only passes through; did you mean {key}?",
                heading.text,
                plan.name()
            ))
        };
        let columns = self.headings.iter().zip(&plan.meanings);
        let unread = columns
            .filter(|(heading, meaning)| **meaning == Meaning::Own && !heading.squashed.is_empty());
        unread.filter_map(warning).collect()
    }
}
