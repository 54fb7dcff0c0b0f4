//! Finds the way to read some claims that comes closest to a code.

use std::cmp::Reverse;

use indexmap::IndexSet;
use upi_standards::decimal::Exact;
use upi_standards::text::squash;

use super::assessment::Difference;
use super::claims::Claim;
use super::expected::{Expected, folded_term};
use super::legs::{first_leg_key, twins};
use crate::columns::mapping::report::{LegOrder, Manner, ReportKeys};

const READING_LIMIT: usize = 256;

/// One text for each claim, under its key.
type Reading = Vec<(String, String)>;

#[derive(Default)]
pub struct Held {
    pub differences: Vec<Difference>,
    /// Those where the code has a value that the format forbids.
    pub excused: Vec<Difference>,
    pub compared: IndexSet<String>,
}

pub struct Holder<'a> {
    pub expected: &'a Expected,
    pub format: &'a ReportKeys,
    pub manner: Manner,
}

fn readings(claims: &IndexSet<Claim>) -> Vec<Reading> {
    let mut readings = vec![Reading::new()];
    for Claim { key, texts } in claims {
        let starts = readings.len();
        // A long list has no alternatives, and so is never copied.
        for text in texts.iter().skip(1) {
            for start in 0..starts.min(READING_LIMIT.saturating_sub(readings.len())) {
                readings.push([&readings[start][..], &[(key.clone(), text.clone())]].concat());
            }
        }
        for reading in &mut readings[..starts] {
            reading.extend(texts.first().map(|text| (key.clone(), text.clone())));
        }
    }
    readings
}

fn with_terms_folded(mut reading: Reading) -> Reading {
    let stems = reading
        .iter()
        .filter_map(|(key, _)| key.strip_suffix("TermValue"));
    for stem in IndexSet::<String>::from_iter(stems.map(Into::into)) {
        let keys = [format!("{stem}TermValue"), format!("{stem}TermUnit")];
        let [count, unit] = keys.map(|wanted| reading.iter().position(|(key, _)| *key == wanted));
        if let Some((count, unit)) = count.zip(unit)
            && let Some(folded) = folded_term(&reading[count].1, &reading[unit].1)
        {
            (reading[count].1, reading[unit].1) = folded;
        }
    }
    reading
}

/// Whether each word of `part` stands in the text. A word has two letters or more, so `3M` is none.
fn has_words_of(text: &str, part: &str) -> bool {
    let is_word = |word: &&str| word.len() > 1 && word.chars().all(char::is_alphabetic);
    let words = Vec::from_iter(part.split(|c: char| !c.is_alphanumeric()).filter(is_word));
    let text = squash(text);
    text == squash(part)
        || (!words.is_empty() && words.iter().all(|word| text.contains(&squash(word))))
}

impl Holder<'_> {
    fn is_same(&self, reported: &str, expected: &str) -> bool {
        if self.manner.is_free_text {
            return has_words_of(reported, expected) || has_words_of(expected, reported);
        }
        let as_numbers = Exact::parse(reported).zip(Exact::parse(expected));
        reported.eq_ignore_ascii_case(expected)
            || as_numbers.is_some_and(|(one, other)| one == other)
    }

    /// With the legs the other way round. `None` unless the report or the code has a second leg.
    fn turned(&self, form: &Reading) -> Option<Reading> {
        let is_used =
            |key: &String| form.iter().any(|(own, _)| own == key) || self.expected.may_have(key);
        let second_key = |key: &str| twins(key).into_iter().skip(1).find(is_used);
        let any_second = form.iter().find_map(|(key, _)| second_key(key))?;
        let word = any_second.strip_suffix(first_leg_key(&any_second))?;
        let turn = |(key, text): &(String, String)| {
            let turned = match first_leg_key(key) {
                first if first != key => first.into(),
                _ => second_key(key).unwrap_or_else(|| format!("{word}{key}")),
            };
            (turned, text.clone())
        };
        Some(form.iter().map(turn).collect())
    }

    /// The forms that the product's own rule takes for the same. A record with one leg cannot be turned round.
    fn forms_by_rule(&self, form: Reading) -> Vec<Reading> {
        let Some(product) = self.expected.product else {
            return vec![form];
        };
        let forms = product.equivalent_forms(&form);
        if forms.len() == 1 || !self.expected.is_record() {
            return forms;
        }
        let count = form.len();
        let recorded = Vec::from_iter(
            self.expected
                .keys()
                .map(|key| (key.to_owned(), String::new())),
        );
        let mut forms = product.equivalent_forms(&[form, recorded.clone()].concat());
        let turns_the_record = |form: &Reading| {
            let mut keys = form[count..].iter().zip(&recorded);
            keys.any(|((now, _), (before, _))| now != before && self.expected.may_have(now))
        };
        let turned = Vec::from_iter(forms.drain(1..).filter(turns_the_record));
        forms.extend(turned);
        forms.iter_mut().for_each(|form| form.truncate(count));
        forms
    }

    fn forms(&self, reading: &Reading) -> Vec<Reading> {
        let form = with_terms_folded(reading.clone());
        match self.manner.legs {
            LegOrder::AsNamed => self.forms_by_rule(form),
            LegOrder::AnyLeg => vec![form],
            LegOrder::EitherOrder => {
                let turned = self.turned(&form);
                [form].into_iter().chain(turned).collect()
            }
        }
    }

    /// Each difference is under the key and the text that the report has.
    fn hold(&self, reading: &Reading, form: &Reading) -> Held {
        let mut held = Held::default();
        for ((attribute, reported), (key, text)) in reading.iter().zip(form) {
            let known = match self.manner.legs {
                LegOrder::AnyLeg => self.expected.on_any_leg(key),
                _ => self.expected.get(key).map(<[_]>::to_vec),
            };
            let Some(known) = known else { continue };
            held.compared.insert(attribute.clone());
            if known.iter().any(|known| self.is_same(text, known)) {
                continue;
            }
            // What the report would have to say, in its own order of the legs.
            let is_flipped = key == attribute && text != reported && !key.contains("Term");
            let turned_back = |value: &String| {
                if is_flipped && value == reported {
                    text.clone()
                } else {
                    value.clone()
                }
            };
            let expected = IndexSet::<_>::from_iter(known.iter().map(turned_back));
            let difference = Difference {
                attribute: attribute.clone(),
                reported: reported.clone(),
                expected: Vec::from_iter(expected).join(" or "),
                from: self.expected.from,
            };
            if known.iter().any(|value| self.format.forbids(key, value)) {
                held.excused.push(difference);
            } else {
                held.differences.push(difference);
            }
        }
        held
    }

    /// Tries each alternative of each claim, in each order that the legs may have.
    pub fn closest(&self, claims: Vec<Claim>) -> Held {
        if claims.is_empty() {
            return Held::default();
        }
        let mut all = Vec::new();
        for reading in readings(&IndexSet::from_iter(claims)) {
            all.extend(
                self.forms(&reading)
                    .iter()
                    .map(|form| self.hold(&reading, form)),
            );
        }
        // A form of which the code tells nothing may be the right one.
        let distance = |held: &Held| {
            (
                held.differences.len(),
                held.excused.len(),
                Reverse(held.compared.len()),
            )
        };
        all.into_iter().min_by_key(distance).unwrap_or_default()
    }
}
