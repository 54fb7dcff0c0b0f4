//! What stops a build, and where to fix it.

use std::fmt;

/// One thing that is wrong with a template, a rule or the output folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub(crate) file: Box<str>,
    pub(crate) line: Option<u32>,
    pub(crate) pointer: Box<str>,
    pub(crate) message: String,
    pub(crate) fix: Option<Box<str>>,
    /// The templates that a rule does not fit.
    pub(crate) templates: Vec<String>,
    /// Boxed, to keep each `Result` small.
    pub(crate) cause: Box<Cause>,
}

/// What is known of the inputs that lead to a problem.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cause {
    /// The attributes of a request that shows it.
    pub example: Option<Box<str>>,
    /// The attributes or values that cause it.
    pub subjects: Vec<String>,
}

impl Problem {
    /// The file to edit. Empty when the problem is in no file.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line in it, from 1.
    pub fn line(&self) -> Option<usize> {
        self.line.map(|line| line as usize)
    }

    /// The cause. `Display` adds the place, the templates and the fix.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn new(file: impl Into<String>, message: impl Into<String>) -> Self {
        Self {
            file: file.into().into(),
            line: None,
            pointer: Box::default(),
            message: message.into(),
            fix: None,
            templates: Vec::new(),
            cause: Box::default(),
        }
    }

    pub(crate) fn about(mut self, subjects: &[&str]) -> Self {
        for subject in subjects {
            self.cause.subjects.push((*subject).into());
        }
        self
    }

    pub(crate) fn in_template(mut self, file_name: &str) -> Self {
        self.templates.push(file_name.into());
        self
    }

    pub(crate) fn with_fix(self, fix: impl Into<String>) -> Self {
        Self {
            fix: Some(fix.into().into()),
            ..self
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        for place in [format!("{}{line}", self.file), self.pointer.to_string()]
            .iter()
            .filter(|place| !place.is_empty())
        {
            write!(f, "{place}: ")?;
        }
        f.write_str(&self.message)?;
        if !self.templates.is_empty() {
            write!(f, "\n  template: {}", abridge(&self.templates, 4))?;
        }
        self.cause
            .example
            .iter()
            .try_for_each(|example| write!(f, "\n  request: {example}"))?;
        self.fix
            .iter()
            .try_for_each(|fix| write!(f, "\n  fix: {fix}"))
    }
}

/// The first few items, and how many more there are.
pub(crate) fn abridge(items: &[impl AsRef<str>], shown: usize) -> String {
    let first: Vec<_> = items.iter().take(shown).map(AsRef::as_ref).collect();
    let more = if items.len() > shown {
        format!(" and {} more", items.len() - shown)
    } else {
        String::new()
    };
    first.join(", ") + &more
}

/// Every problem that one run found.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    problems: Vec<Problem>,
    /// Whether allowing drift would get past them.
    is_drift: bool,
}

impl Error {
    /// The problems. There is at least one.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// `Ok` when there is no problem.
    pub(crate) fn check(problems: Vec<Problem>) -> Result<(), Self> {
        if problems.is_empty() {
            Ok(())
        } else {
            Err(Self {
                problems: merge(problems),
                is_drift: false,
            })
        }
    }

    pub(crate) fn check_drift(misfits: Vec<Problem>) -> Result<(), Self> {
        Self::check(misfits).map_err(|error| Self {
            is_drift: true,
            ..error
        })
    }
}

/// Makes one problem of those that differ only in their templates.
pub(crate) fn merge(problems: Vec<Problem>) -> Vec<Problem> {
    let mut merged = indexmap::IndexMap::<_, Problem>::new();
    for problem in problems {
        let key = (
            problem.file.clone(),
            problem.pointer.clone(),
            problem.message.clone(),
        );
        let known = merged.entry(key).or_insert_with(|| Problem {
            templates: Vec::new(),
            ..problem.clone()
        });
        for template in problem.templates {
            if !known.templates.contains(&template) {
                known.templates.push(template);
            }
        }
    }
    merged.into_values().collect()
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self {
            problems: vec![problem],
            is_drift: false,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &self
                .problems
                .iter()
                .map(Problem::to_string)
                .collect::<Vec<_>>()
                .join("\n"),
        )?;
        if self.is_drift {
            f.write_str("\nMend the rules in a folder of your own (--rules, UPI_RULES), or keep only these products' types (--allow-drift, UPI_ALLOW_DRIFT=1).")?;
        }
        Ok(())
    }
}

/// The same as `Display`, so that `?` in a build script's `main` prints something readable.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Problem {}

/// The source is the first problem.
impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.problems.first().map(|problem| problem as _)
    }
}
