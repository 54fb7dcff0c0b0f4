//! What each column of a table means for one template. It is worked out once, and serves every row.

use std::collections::HashSet;
use std::sync::Mutex;

use upi_core::describe::{Kind, Layout, Place, Shape};
use upi_standards::text::squash;

use super::heading::Heading;
use super::numbered::{self, Step};
use super::{Table, alias};

pub enum Meaning {
    Header,
    /// A list that an earlier command added, such as `Provisional`.
    Remark,
    /// The user's own, such as a trade id.
    Own,
    /// It passes through too, but other products have an attribute of this name.
    Foreign,
    /// Positions in the layout. The rest of the row decides among several.
    Places(Vec<usize>),
    /// Under the name that the record gives it, for a row that has no value under the request's.
    Alias {
        places: Vec<usize>,
        record_key: &'static str,
    },
    /// A value inside a list, which has places or else a path.
    Numbered {
        list: Target,
        steps: Vec<Step>,
        shape: Option<Shape>,
    },
    /// A path that no template explains.
    Literal(Vec<String>),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    Places(Vec<usize>),
    Path(Vec<String>),
}

/// What a row says that it is.
pub struct Subject {
    pub header: [String; 4],
    /// The columns that gave it.
    pub header_columns: Vec<usize>,
    /// `None` for a product that this build lacks.
    pub template: Option<Shape>,
    /// For a request: its product's newest record.
    pub record: Option<Shape>,
    pub is_record: bool,
}

pub struct Plan {
    pub subject: Subject,
    pub layout: Layout,
    /// One for each column.
    pub meanings: Vec<Meaning>,
    /// The columns that are read, in the order to fill them.
    pub order: Vec<usize>,
    /// The columns that pass through and are named as a derived field is.
    pub claims: Vec<(usize, &'static str)>,
    /// What has been warned of.
    pub warned: Mutex<HashSet<Warned>>,
}

#[derive(PartialEq, Eq, Hash)]
pub enum Warned {
    Column(usize),
    Default(&'static str),
}

fn position_in(layout: &Layout, place: &Place) -> Option<usize> {
    layout
        .places()
        .iter()
        .position(|known| std::ptr::eq(known, place))
}

/// By its keys, or else by the title that `upi show` gives.
fn places(layout: &Layout, words: &[String]) -> Vec<usize> {
    let name = squash(&words.concat());
    if name.is_empty() {
        return Vec::new();
    }
    let mut found = layout.candidates(words);
    let is_titled = |place: &&Place| {
        place
            .attributes()
            .iter()
            .any(|attribute| squash(attribute.title()) == name)
    };
    if found.is_empty() {
        found.extend(layout.places().iter().filter(is_titled));
    }
    // An attribute may have the name of its parent, which holds no value itself.
    let namesakes = found.clone();
    let is_inside = |outer: &Place, inner: &Place| {
        inner.path().len() > outer.path().len() && inner.path().starts_with(outer.path())
    };
    found.retain(|outer| !namesakes.iter().any(|inner| is_inside(outer, inner)));
    // `AdditionalSubProduct` is a key of both legs, and only its title tells which.
    if found.len() > 1 && found.iter().any(is_titled) {
        found.retain(is_titled);
    }
    found.retain(|place| {
        (place.path().len() > 1 || !place.is_object()) && place.path()[0] != "Header"
    });
    found
        .into_iter()
        .filter_map(|place| position_in(layout, place))
        .collect()
}

/// The templates that headings are looked up in.
struct Names<'a> {
    table: &'a Table,
    subject: &'a Subject,
    layout: &'a Layout,
    record: Layout,
    sections: HashSet<&'static str>,
}

impl Names<'_> {
    fn meaning(&self, column: usize, heading: &Heading) -> Meaning {
        if self.subject.header_columns.contains(&column) {
            return Meaning::Header;
        } else if self.table.is_remark(column) {
            return Meaning::Remark;
        } else if heading.header_position().is_some() {
            return if heading.is_surely_header() {
                Meaning::Foreign
            } else {
                Meaning::Own
            };
        }
        let mut found = places(self.layout, &heading.words);
        if self.subject.is_record && heading.section.is_none() && !heading.is_told {
            // An export names every column in full, so a bare `Status` beside them is the user's.
            let is_named_in_full = |section: &str| {
                self.sections.contains(section) || (self.table.is_output && self.table.has_sections)
            };
            found.retain(
                |place| !matches!(self.layout.places()[*place].path(), [section, _, ..] if is_named_in_full(section)),
            );
        }
        if !found.is_empty() {
            return Meaning::Places(found);
        }
        let literal = heading
            .literal_path()
            .filter(|path| path[0] == "Attributes" || self.subject.is_record);
        match self
            .numbered(heading, literal.as_deref())
            .or_else(|| self.alias(heading))
        {
            Some(meaning) => meaning,
            None if self.subject.is_record && heading.is("TemplateVersion") => {
                Meaning::Literal(vec!["TemplateVersion".into()])
            }
            None => literal.map_or(
                if heading.term.is_some() {
                    Meaning::Foreign
                } else {
                    Meaning::Own
                },
                Meaning::Literal,
            ),
        }
    }

    fn numbered(&self, heading: &Heading, literal: Option<&[String]>) -> Option<Meaning> {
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
            return Some(Meaning::Numbered {
                list: Target::Places(lists),
                steps,
                shape,
            });
        }
        let (path, steps) = numbered::split(literal?).filter(|(path, _)| {
            path.len() > 1 && literal.is_some_and(|all| all.starts_with(path))
        })?;
        Some(Meaning::Numbered {
            list: Target::Path(path),
            steps,
            shape: None,
        })
    }

    fn alias(&self, heading: &Heading) -> Option<Meaning> {
        let named = places(&self.record, &heading.words)
            .into_iter()
            .map(|place| self.record.places()[place].path());
        let record_key = *named
            .filter(|path| path[0] == "Attributes")
            .find_map(<[_]>::last)?;
        let found = places(self.layout, &[alias::request_key(record_key)?]);
        (!found.is_empty()).then_some(Meaning::Alias {
            places: found,
            record_key,
        })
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

impl Plan {
    pub fn new(table: &Table, subject: Subject) -> Self {
        let layout = subject.template.map(Layout::of).unwrap_or_default();
        let sections = table
            .headings
            .iter()
            .filter_map(|heading| heading.section)
            .collect();
        let record = subject.record.map(Layout::of).unwrap_or_default();
        let names = Names {
            table,
            subject: &subject,
            layout: &layout,
            record,
            sections,
        };
        let columns = || table.headings.iter().enumerate();
        let mut meanings: Vec<_> = columns()
            .map(|(column, heading)| names.meaning(column, heading))
            .collect();
        // `--column` overrules a column that merely has the attribute's name.
        let places_of = |meaning: &Meaning| {
            if let Meaning::Places(places) = meaning {
                places.clone()
            } else {
                Vec::new()
            }
        };
        let told: Vec<_> = columns()
            .filter(|(_, heading)| heading.is_told)
            .flat_map(|(column, _)| places_of(&meanings[column]))
            .collect();
        for (column, _) in columns().filter(|(_, heading)| !heading.is_told) {
            if places_of(&meanings[column])
                .iter()
                .any(|place| told.contains(place))
            {
                meanings[column] = Meaning::Own;
            }
        }
        let foreign = columns().filter(|(column, _)| matches!(meanings[*column], Meaning::Foreign));
        let claims = foreign
            .filter_map(|(column, heading)| Some((column, names.claim(heading)?)))
            .collect();
        // What has one place goes first, and then the outer before the inner: each narrows the next.
        let rank = |column: &usize| match &meanings[*column] {
            Meaning::Places(places) if places.len() > 1 => places
                .iter()
                .map(|place| layout.places()[*place].path().len())
                .min(),
            Meaning::Places(_) | Meaning::Literal(_) | Meaning::Numbered { .. } => Some(0),
            Meaning::Alias { .. } => Some(usize::MAX),
            _ => None,
        };
        let mut order: Vec<_> = (0..meanings.len())
            .filter(|column| rank(column).is_some())
            .collect();
        order.sort_by_key(rank);
        Self {
            subject,
            layout,
            meanings,
            order,
            claims,
            warned: Mutex::default(),
        }
    }

    pub fn name(&self) -> String {
        self.subject.header.join(".")
    }

    pub fn has_column_for(&self, key: &str) -> bool {
        let is_named = |place: &usize| self.layout.places()[*place].path().last() == Some(&key);
        self.order
            .iter()
            .any(|column| matches!(&self.meanings[*column], Meaning::Places(places) if places.iter().any(is_named)))
    }
}
