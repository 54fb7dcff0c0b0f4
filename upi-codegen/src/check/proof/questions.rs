//! What can be open about a request, and what has been decided.

pub(super) const NO: usize = 0;
pub(super) const YES: usize = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Question {
    /// Whether the optional member at this spot is there.
    IsGiven(usize),
    /// Which branch this spot has, or which of its samples.
    Which(usize),
    /// Whether the legs change places in this step, counted through all versions. Asked only in a loose search.
    IsSwapped(usize),
}

impl Question {
    /// A small number that no other question has.
    fn index(self) -> usize {
        match self {
            Self::IsGiven(spot) => 3 * spot,
            Self::Which(spot) => 3 * spot + 1,
            Self::IsSwapped(step) => 3 * step + 2,
        }
    }
}

#[derive(Default)]
pub(super) struct Answers(Vec<Option<usize>>);

impl Answers {
    pub fn get(&self, question: Question) -> Option<usize> {
        *self.0.get(question.index())?
    }

    pub fn set(&mut self, question: Question, answer: Option<usize>) {
        let index = question.index();
        if self.0.len() <= index {
            self.0.resize(index + 1, None);
        }
        self.0[index] = answer;
    }

    pub fn answered(&self) -> Questions {
        let mut answered = Questions::default();
        for (index, answer) in self.0.iter().enumerate() {
            if answer.is_some() {
                answered.insert_index(index);
            }
        }
        answered
    }
}

/// A set, with a bit for each question.
#[derive(Default)]
pub(super) struct Questions(Vec<u64>);

fn word_and_bit(index: usize) -> (usize, u64) {
    (index / 64, 1 << (index % 64))
}

impl Questions {
    fn grow_to(&mut self, words: usize) {
        if self.0.len() < words {
            self.0.resize(words, 0);
        }
    }

    fn insert_index(&mut self, index: usize) {
        let (word, bit) = word_and_bit(index);
        self.grow_to(word + 1);
        self.0[word] |= bit;
    }

    pub fn insert(&mut self, question: Question) {
        self.insert_index(question.index());
    }

    pub fn insert_all(&mut self, others: &Self) {
        self.grow_to(others.0.len());
        for (own, other) in self.0.iter_mut().zip(&others.0) {
            *own |= other;
        }
    }

    pub fn remove(&mut self, question: Question) {
        let (word, bit) = word_and_bit(question.index());
        if let Some(word) = self.0.get_mut(word) {
            *word &= !bit;
        }
    }

    pub fn contains(&self, question: Question) -> bool {
        let (word, bit) = word_and_bit(question.index());
        self.0.get(word).is_some_and(|word| word & bit != 0)
    }
}
