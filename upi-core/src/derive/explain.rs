//! Where each CFI letter came from.

use super::Derivation;
use super::derivation::Stored;

impl Derivation {
    pub(super) fn explain_letters(&mut self) {
        let Some(cfi) = self.cfi().known() else {
            return;
        };
        for (position, letter) in cfi.letters().iter().enumerate() {
            let sources = self
                .rules
                .letter_sources
                .get(position)
                .copied()
                .unwrap_or_default();
            let describe = |name: &str| match self.text(name) {
                Some(value) => Some(format!("{name} {value}")),
                None => self
                    .fields()
                    .any(|(path, value)| path == name && !matches!(value, Stored::Absent))
                    .then(|| name.to_owned()),
            };
            let origin = match sources
                .split(", ")
                .filter_map(describe)
                .collect::<Vec<_>>()
                .join(" and ")
            {
                _ if sources.is_empty() => "is fixed for the product".into(),
                given if given.is_empty() => format!("stands for no {sources}"),
                given => format!("comes from {given}"),
            };
            let meaning = letter.meaning.unwrap_or_default();
            self.explanation.push(format!(
                "CFI letter {}, {} ({meaning}), {origin}",
                position + 1,
                letter.letter
            ));
            self.letter_notes += 1;
        }
    }

    /// For when the code is no longer the one that the rule gave.
    pub(super) fn forget_letters(&mut self) {
        self.explanation.truncate(self.changes().len());
        self.letter_notes = 0;
    }
}
