//! What has been worked out about attributes, kept for as long as the answers that it rests on.

use super::questions::{Question, Questions};
use super::run::{Run, Worked};
use super::value::Value;

/// One version's results, each under a number that its caller chooses.
#[derive(Default)]
pub(super) struct Memory {
    results: Vec<Option<Remembered>>,
    /// The numbers that have a result.
    held: Vec<usize>,
}

struct Remembered {
    value: Value,
    asked: Questions,
    is_rough: bool,
}

impl Memory {
    fn keep(&mut self, number: usize, result: Remembered) {
        if self.results.len() <= number {
            self.results.resize_with(number + 1, || None);
        }
        self.results[number] = Some(result);
        self.held.push(number);
    }

    /// To be given to [`Self::forget`], once an answer that is given now is taken back.
    pub fn mark(&self) -> usize {
        self.held.len()
    }

    /// Drops what rests on the question, which was still open at `mark`.
    pub fn forget(&mut self, question: Question, mark: usize) {
        for number in self.held.split_off(mark) {
            let result = &mut self.results[number];
            if result
                .take_if(|result| result.asked.contains(question))
                .is_none()
            {
                self.held.push(number);
            }
        }
    }
}

impl Run<'_, '_> {
    /// Does `work`, unless its result is held under `number`. Either way, the run then rests on all that `work` asks.
    pub fn remembered(&mut self, number: usize, work: impl FnOnce(&mut Self) -> Worked) -> Worked {
        if let Some(Some(known)) = self.memory.results.get(number) {
            self.asked.insert_all(&known.asked);
            self.is_rough |= known.is_rough;
            return Ok(known.value.clone());
        }
        let asked_before = std::mem::take(&mut self.asked);
        let was_rough = std::mem::take(&mut self.is_rough);
        let result = work(self);
        let asked = std::mem::replace(&mut self.asked, asked_before);
        let is_rough = self.is_rough;
        self.asked.insert_all(&asked);
        self.is_rough |= was_rough;
        let value = result?;
        self.memory.keep(
            number,
            Remembered {
                value: value.clone(),
                asked,
                is_rough,
            },
        );
        Ok(value)
    }
}
