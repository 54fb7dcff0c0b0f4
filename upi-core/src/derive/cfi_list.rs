//! A record's `CFI` list: its code in both editions, letter by letter in the DSB's words.

use upi_standards::cfi::Edition;

use super::Derivation;
use super::derivation::Stored;
use crate::evidence::Evidence;
use crate::json::{Item, Node, Tape};
use crate::values::Cfi;

/// One item of the list.
pub(super) struct ListedEdition {
    edition: Edition,
    code: Cfi,
    texts: [&'static str; 6],
}

/// The code that a record's list gives for an edition.
pub(super) fn listed_code(list: Node<'_>, edition: Edition) -> Option<&str> {
    list.children()
        .find(|entry| entry.get("Version").text() == Some(edition.year()))?
        .get("Value")
        .text()
}

fn letter_text(letter: char) -> &'static str {
    const ALPHABET: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    ALPHABET
        .find(letter)
        .map_or("", |start| &ALPHABET[start..=start])
}

impl ListedEdition {
    fn write(&self, tape: &mut Tape<'_>) {
        let entry = tape.open("", Item::Object);
        let letters = self.code.letters_in(self.edition);
        let write_letter = |key: &'static str, position: usize, tape: &mut Tape<'_>| {
            let object = tape.open(key, Item::Object);
            if key.is_empty() {
                tape.push_text("Name", letters[position].place.unwrap_or_default());
            }
            tape.push_text("Code", letter_text(letters[position].letter));
            tape.push_text("Value", self.texts[position]);
            tape.close(object);
        };
        tape.push_text("Version", self.edition.year());
        tape.push_text(
            "VersionStatus",
            if self.edition == Edition::Of2021 {
                "Current"
            } else {
                "Previous"
            },
        );
        tape.push("Value", Item::Text(self.code.to_string().into()));
        write_letter("Category", 0, tape);
        write_letter("Group", 1, tape);
        let attributes = tape.open("Attributes", Item::Array);
        (2..6).for_each(|position| write_letter("", position, tape));
        tape.close(attributes);
        tape.close(entry);
    }
}

impl Derivation {
    /// Makes `Derived.CFI` part of the result. It is unresolved unless both codes and every text are known.
    pub fn add_cfi_list(&mut self) {
        self.has_cfi_list = true;
    }

    fn entry(&self, edition: Edition, code: Cfi) -> Option<ListedEdition> {
        let letters = code
            .letters_in(edition)
            .map(|letter| letter_text(letter.letter));
        let group = [letters[0], letters[1]].concat();
        let mut texts = [""; 6];
        for (position, place) in ["1", "2", "3", "4", "5", "6"].into_iter().enumerate() {
            texts[position] =
                (self.rules.cfi_text)([edition.year(), &group, place, letters[position]])?;
        }
        Some(ListedEdition {
            edition,
            code,
            texts,
        })
    }

    fn entries(&self) -> Option<[ListedEdition; 2]> {
        self.section("Derived")?.member("CFI")?;
        let current = self.cfi_2021().at_least(Evidence::Provisional).known()?;
        Some([
            self.entry(Edition::Of2021, current)?,
            self.entry(Edition::Of2015, self.cfi().known()?)?,
        ])
    }

    pub(super) fn cfi_list_is_known(&self) -> bool {
        self.cfi_list_evidence() != Evidence::Unresolved
    }

    pub(super) fn cfi_list_evidence(&self) -> Evidence {
        match self.recorded_cfi_list {
            Stored::Composite(..) => Evidence::Confirmed,
            _ => self
                .entries()
                .map_or(Evidence::Unresolved, |_| self.cfi_2021().evidence()),
        }
    }

    /// Writes nothing if the list is unresolved.
    pub(super) fn write_cfi_list<'a>(&'a self, tape: &mut Tape<'a>) {
        if let Stored::Composite(start, end) = self.recorded_cfi_list {
            tape.push_json("CFI", self.slice(start, end));
        } else if let Some(entries) = self.entries() {
            let list = tape.open("CFI", Item::Array);
            entries.iter().for_each(|entry| entry.write(tape));
            tape.close(list);
        }
    }
}
