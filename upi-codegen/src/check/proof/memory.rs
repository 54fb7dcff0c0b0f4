//! What has been worked out about attributes, kept for as long as the answers that it rests on.

use super::questions::{Question, Questions};
use super::value::Value;

/// One version's results, each under a number that its caller chooses.
#[derive(Default)]
pub(super) struct Memory {
    results: Vec<Option<Remembered>>,
    /// The numbers that have a result.
    held: Vec<usize>,
}

pub(super) struct Remembered {
    pub value: Value,
    pub asked: Questions,
    pub is_rough: bool,
}

impl Memory {
    pub fn get(&self, number: usize) -> Option<&Remembered> {
        self.results.get(number)?.as_ref()
    }

    pub fn keep(&mut self, number: usize, result: Remembered) {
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
