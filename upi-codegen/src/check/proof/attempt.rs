//! Backtracks over the answers to a request's questions, until some atoms are as they claim.

use super::Subject;
use super::claims::{Atom, Fact};
use super::memory::Memory;
use super::questions::{Answers, Question, Questions};
use super::run::{Run, Worked};
use super::samples::Samples;
use crate::json::Json;
use crate::model::Shape;

/// What is wrong with a record.
pub(in crate::check) struct Complaint {
    /// The attribute or derived field, if one can be named.
    pub key: Option<String>,
    pub text: String,
}

pub(super) struct Witness {
    pub complaint: Complaint,
    pub request: Json,
}

#[derive(Clone, Copy)]
pub(super) enum LegOrder {
    /// Legs may change places whatever their values.
    Loose,
    ByValue,
}

/// The questions whose answers rule a request out. Other answers need not be varied.
type Conflict = Questions;

/// How far a requirement has come. Further answers cannot undo it, so it need not be worked out again.
#[derive(Clone, Copy)]
enum Progress {
    Untried,
    WaitsFor(Question),
    Met,
}

impl Progress {
    fn open_question(&self) -> Option<Question> {
        match self {
            Self::WaitsFor(question) => Some(*question),
            Self::Untried | Self::Met => None,
        }
    }
}

/// That of each atom being as it claims, and of each check letting the request pass.
#[derive(Clone)]
struct Requirements {
    atoms: Vec<Progress>,
    checks: Vec<Progress>,
}

pub(super) struct Attempt<'s, 'a> {
    subject: &'a Subject<'a>,
    atoms: &'s [&'s Atom],
    samples: &'s mut Samples<'a>,
    answers: Answers,
    /// One for each version.
    memories: Vec<Memory>,
    order: LegOrder,
    /// Whether a request may have been missed.
    pub is_rough: bool,
    /// How many more partial requests may be tried.
    pub budget: usize,
}

impl<'s, 'a> Attempt<'s, 'a> {
    pub fn new(
        subject: &'a Subject<'a>,
        atoms: &'s [&'s Atom],
        samples: &'s mut Samples<'a>,
        order: LegOrder,
        budget: usize,
    ) -> Self {
        Self {
            subject,
            atoms,
            samples,
            answers: Answers::default(),
            memories: subject.targets.iter().map(|_| Memory::default()).collect(),
            order,
            is_rough: false,
            budget,
        }
    }

    pub fn run(&mut self) -> Option<Witness> {
        let untried = Requirements {
            atoms: vec![Progress::Untried; self.atoms.len()],
            checks: vec![Progress::Untried; self.subject.refusals.len()],
        };
        self.extend(untried).ok()
    }

    /// Answers more questions, until every requirement is met.
    fn extend(&mut self, mut requirements: Requirements) -> Result<Witness, Conflict> {
        if self.budget == 0 {
            self.is_rough = true;
            return Err(Conflict::default());
        }
        self.budget -= 1;

        for (atom, progress) in self.atoms.iter().zip(&mut requirements.atoms) {
            if self.can_advance(*progress) {
                *progress = self.require(atom.version, |run| {
                    Ok(run.observe(atom)?.is_some() == atom.is_true)
                })?;
            }
        }
        if let Some(question) = requirements.atoms.iter().find_map(Progress::open_question) {
            return self.try_answers(question, &requirements);
        }

        // The checks come second: most claims fail by themselves.
        for (refusal, progress) in self.subject.refusals.iter().zip(&mut requirements.checks) {
            if self.can_advance(*progress) {
                *progress = self.require(0, |run| Ok(run.truth(refusal, 0)? != Some(true)))?;
            }
        }
        match requirements.checks.iter().find_map(Progress::open_question) {
            Some(question) => self.try_answers(question, &requirements),
            None => self.witness(),
        }
    }

    fn can_advance(&self, progress: Progress) -> bool {
        match progress {
            Progress::Untried => true,
            Progress::WaitsFor(question) => self.answers.get(question).is_some(),
            Progress::Met => false,
        }
    }

    fn start_run(&mut self, version: usize) -> Run<'_, 'a> {
        let subject = self.subject;
        let newer = subject.targets[..version].iter();
        Run {
            rules: subject.rules,
            request: &subject.request,
            target: &subject.targets[version],
            answers: &self.answers,
            loose: match self.order {
                LegOrder::Loose => Some(newer.map(|target| target.normalise.len()).sum()),
                LegOrder::ByValue => None,
            },
            samples: self.samples,
            asked: Questions::default(),
            is_rough: false,
            memory: &mut self.memories[version],
            opaque: Run::unknown_text,
        }
    }

    fn require(
        &mut self,
        version: usize,
        test: impl FnOnce(&mut Run<'_, 'a>) -> Worked<bool>,
    ) -> Result<Progress, Conflict> {
        let mut run = self.start_run(version);
        match test(&mut run) {
            Ok(true) => Ok(Progress::Met),
            Err(question) => Ok(Progress::WaitsFor(question)),
            Ok(false) => {
                let Run {
                    asked, is_rough, ..
                } = run;
                self.is_rough |= is_rough;
                Err(asked)
            }
        }
    }

    fn try_answers(
        &mut self,
        question: Question,
        requirements: &Requirements,
    ) -> Result<Witness, Conflict> {
        let count = self.answer_count(question);
        self.is_rough |= count == 0;
        let mut conflict = Conflict::default();
        for answer in 0..count {
            let marks: Vec<_> = self.memories.iter().map(Memory::mark).collect();
            self.answers.set(question, Some(answer));
            let result = self
                .check_members(question)
                .and_then(|()| self.extend(requirements.clone()));
            self.answers.set(question, None);
            for (memory, mark) in self.memories.iter_mut().zip(marks) {
                memory.forget(question, mark);
            }
            match result {
                Err(causes) if causes.contains(question) => conflict.insert_all(&causes),
                settled => return settled,
            }
        }
        conflict.remove(question);
        Err(conflict)
    }

    fn answer_count(&mut self, question: Question) -> usize {
        let request = &self.subject.request;
        match question {
            Question::IsGiven(_) | Question::IsSwapped(_) => 2,
            Question::Which(spot) => match request.shape(spot) {
                Shape::Choice(branches) => branches.len(),
                _ => self.samples.of(request.spots[spot].shape).len(),
            },
        }
    }

    /// An object's dependencies and limits may rule out that a member is given, or that it is not.
    fn check_members(&self, question: Question) -> Result<(), Conflict> {
        let request = &self.subject.request;
        if let Question::IsGiven(member) = question
            && let Some(owner) = request.spots[member].owner
            && let Shape::Object(object) = request.shape(owner)
            && request.members(owner, object, &self.answers).is_none()
        {
            let mut conflict = Conflict::default();
            for &sibling in &request.spots[owner].parts {
                conflict.insert(Question::IsGiven(sibling));
            }
            return Err(conflict);
        }
        Ok(())
    }

    fn witness(&mut self) -> Result<Witness, Conflict> {
        let request = &self.subject.request;
        let mut sample = |spot: usize, position: usize| {
            let samples = self.samples.of(request.spots[spot].shape);
            samples.get(position).cloned()
        };
        let Some(request) = request.complete(0, &self.answers, &mut sample) else {
            // It can fail by fitting two branches of a choice, where a fuller request might not.
            self.is_rough = true;
            return Err(self.answers.answered());
        };
        Ok(Witness {
            complaint: self.complaint(),
            request,
        })
    }

    /// What is wrong with the record, once every atom is as it claims.
    fn complaint(&mut self) -> Complaint {
        let mut chosen = Complaint {
            key: None,
            text: "the record's template refuses it".into(),
        };
        for atom in self.atoms {
            let key = &atom.key;
            let observed = self.start_run(atom.version).observe(atom);
            // In a choice, a refused value says more than the branches that were not meant.
            let is_telling = atom.version == 0 && matches!(atom.fact, Fact::Refused(..));
            if chosen.key.is_some() && !is_telling {
                continue;
            }
            chosen.text = match (observed, &atom.fact) {
                (Ok(Some(observed)), _) => observed.complaint(key),
                (Ok(None), Fact::Present(_)) => {
                    format!("`{key}` can be missing, which the record does not allow")
                }
                _ => continue,
            };
            chosen.key = Some(key.clone());
        }
        chosen
    }
}
