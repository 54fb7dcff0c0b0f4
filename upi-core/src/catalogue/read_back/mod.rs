//! From a short name or a CFI code back to the products that could have given it.

mod candidate;
mod matching;
mod spellings;

use upi_standards::SHORT_NAME_LIMIT;

pub use self::candidate::Candidate;
use self::matching::Reading;
use super::Catalogue;
use crate::backwards::{Backwards, Pattern, Spelling};
use crate::evidence::Evidence;
use crate::product_info::ProductInfo;
use crate::values::Cfi;

/// How closely a product must fit.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    /// Its rules give the texts. A rule that is unresolved fits, if the other one is known and gives its text.
    ByRule,
    /// A rule that is only a guess may be wrong, and then fits any text.
    DespiteGuesses,
}

struct Question<'a> {
    short_name: Option<&'a str>,
    cfi: Option<&'a str>,
    fit: Fit,
}

fn is_unresolved(spelling: &Spelling) -> bool {
    matches!(spelling.pattern, Pattern::Unknown)
}

impl Question<'_> {
    /// The readings that go on from `reading` with one of these spellings, each with its spelling.
    /// One with no spelling has not matched the text, but cannot be ruled out.
    fn read<'s>(
        &self,
        text: Option<&str>,
        spellings: &[&'s Spelling],
        reading: &Reading,
    ) -> Vec<(Reading, Option<&'s Spelling>)> {
        let Some(text) = text else {
            return vec![(reading.clone(), None)];
        };
        let mut found = Vec::<(Reading, Option<&Spelling>)>::new();
        for spelling in spellings.iter().filter(|spelling| !is_unresolved(spelling)) {
            let mut readings = spelling.read(text, reading);
            // A guess at the 2021 code that only repeats the 2015 one casts no doubt on it.
            readings.retain(|new| {
                !found
                    .iter()
                    .any(|(old, _)| old.attributes == new.attributes)
            });
            found.extend(readings.into_iter().map(|new| (new, Some(*spelling))));
        }
        // A word that the rule knows is not also one that it does not know.
        if found
            .iter()
            .any(|(reading, _)| reading.evidence != Evidence::Unresolved)
        {
            found.retain(|(reading, _)| reading.evidence != Evidence::Unresolved);
        }
        let is_guess = |spelling: &&Spelling| {
            !spelling
                .evidence_for(reading)
                .is_at_least(Evidence::Documented)
        };
        let is_waived = match self.fit {
            Fit::ByRule => is_unresolved(spellings[0]),
            Fit::DespiteGuesses => is_guess(&spellings[0]),
        };
        if found.is_empty() && is_waived {
            found.push((reading.clone().weakened(Evidence::Unresolved), None));
        }
        found
    }

    fn readings(&self, backwards: &Backwards) -> Vec<Reading> {
        if self.is_ruled_out(backwards) {
            return Vec::new();
        }
        let (names, codes) = (
            [&backwards.short_name],
            [&backwards.cfi, &backwards.cfi_2021],
        );
        let mut readings = Vec::new();
        for (by_code, code) in self.read(self.cfi, &codes, &Reading::new()) {
            for (reading, name) in self.read(self.short_name, &names, &by_code) {
                let grades = Vec::from_iter(
                    code.iter()
                        .chain(&name)
                        .map(|spelling| spelling.evidence_for(&reading)),
                );
                let is_backed = !grades.is_empty()
                    || (self.fit == Fit::DespiteGuesses && self.is_all_unresolved(backwards));
                readings
                    .extend(is_backed.then(|| grades.into_iter().fold(reading, Reading::weakened)));
            }
        }
        readings
    }

    /// A quick answer for most products.
    fn is_ruled_out(&self, backwards: &Backwards) -> bool {
        let spelling = &backwards.short_name;
        let is_binding = match self.fit {
            Fit::ByRule => true,
            Fit::DespiteGuesses => {
                spelling.weaker.is_empty() && spelling.evidence.is_at_least(Evidence::Documented)
            }
        };
        is_binding && self.short_name.is_some_and(|name| !spelling.may_give(name))
    }

    fn is_all_unresolved(&self, backwards: &Backwards) -> bool {
        (self.short_name.is_none() || is_unresolved(&backwards.short_name))
            && (self.cfi.is_none() || is_unresolved(&backwards.cfi))
    }

    fn candidate(&self, product: &'static ProductInfo) -> Option<Candidate> {
        // For a name alone, a product that merely cannot be ruled out is of use only if no rule gives the name.
        if let (Some(name), None, Fit::ByRule) = (self.short_name, self.cfi, self.fit) {
            let mut versions = product.backwards.iter();
            if !versions.any(|backwards| backwards.short_name.may_spell_out(name)) {
                return None;
            }
        }
        let doubt = if product.unseen().is_empty() {
            Evidence::Confirmed
        } else {
            Evidence::Provisional
        };
        let versions = product
            .backwards
            .iter()
            .enumerate()
            .flat_map(|(position, backwards)| {
                let readings = self.readings(backwards).into_iter();
                readings
                    .map(move |reading| Candidate::new(product, position, reading.weakened(doubt)))
            });
        versions.reduce(Candidate::or)
    }
}

impl Catalogue {
    /// The products that could have given this short name, this CFI code of either edition, or both.
    /// Each comes with the attributes that this fixes or narrows.
    ///
    /// If no rule gives them, it returns the products that cannot be ruled out, since their rule is a guess or is
    /// unresolved. Their [`evidence`](Candidate::evidence) says so.
    ///
    /// ```
    /// let found = upi_core::CATALOGUE.read_back(Some("NA/O NDO Put RUB USD"), "HFTDVC".parse().ok());
    /// assert_eq!(found[0].product().name(), "Foreign_Exchange.Option.NDO.UPI");
    /// assert!(found[0].fixed().any(|fixed| fixed == ("OptionExerciseStyle", "EURO")));
    /// ```
    pub fn read_back(&self, short_name: Option<&str>, cfi: Option<Cfi>) -> Vec<Candidate> {
        let short_name = short_name.map(|name| Vec::from_iter(name.split_whitespace()).join(" "));
        // ISO 18774 has an issuer and a slash in each name.
        let is_name =
            |name: &String| name.is_ascii() && name.len() <= SHORT_NAME_LIMIT && name.contains('/');
        if !short_name.as_ref().map_or(cfi.is_some(), is_name) {
            return Vec::new();
        }
        let candidates = |fit| {
            let question = Question {
                short_name: short_name.as_deref(),
                cfi: cfi.as_ref().map(Cfi::as_str),
                fit,
            };
            Vec::from_iter(
                self.products
                    .iter()
                    .filter_map(|product| question.candidate(product)),
            )
        };
        let mut found = candidates(Fit::ByRule);
        let is_known = |candidate: &Candidate| candidate.evidence() != Evidence::Unresolved;
        if !found.iter().any(is_known) {
            found = candidates(Fit::DespiteGuesses);
        } else if cfi.is_none() {
            // A rule that does not know its name would fit each name, and nothing else speaks for it.
            found.retain(is_known);
        }
        found.sort_by_key(|candidate| !is_known(candidate));
        found
    }
}
