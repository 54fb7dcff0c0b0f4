//! The paths by which a mapping names the rows and the columns of XML.

/// The columns that hold the name of the row's own element, and that of the one around it.
pub const NAME_COLUMNS: [&str; 2] = [".", ".."];

/// Paths have `/` between their names. `*` is any one name.
#[derive(Clone, Default)]
pub struct XmlLayout {
    /// An element is a row if its path ends in one of these.
    pub rows: Vec<String>,
    /// From the row's element. `**` is any number of names, and a last step `@name` is an attribute.
    pub columns: Vec<String>,
    /// The end of the path of an element, outside the rows, that counts them.
    pub count: Option<String>,
    /// Likewise, of one that says that there is no row.
    pub nothing_to_report: Option<String>,
    /// Whether a path that no row has goes unmentioned.
    pub trusts_paths: bool,
    /// The columns that choose a case or make a leg. If no row fills one, every row may be misread.
    pub steering: Vec<String>,
    /// Whether the file itself gives more columns, and the rows if none are named.
    pub finds_paths: bool,
}

pub fn fits(step: &str, name: &str) -> bool {
    step == name || step == "*"
}

/// A column, and how many steps of its path have been taken.
pub type Lead = (usize, usize);

/// Where a path stands after the element `name`, if it leads through that.
pub fn follow(steps: &[&str], (column, taken): Lead, name: &str) -> impl Iterator<Item = Lead> {
    let is_open = steps.get(taken) == Some(&"**");
    let next = if is_open { taken + 1 } else { taken };
    let goes_on = steps.get(next).is_some_and(|step| fits(step, name));
    let leads = [(is_open, taken), (goes_on, next + 1)].into_iter();
    leads
        .filter(|(holds, _)| *holds)
        .map(move |(_, taken)| (column, taken))
}

/// The most paths of a file that are remembered.
pub const PATH_LIMIT: usize = 2000;

pub fn steps(paths: &[String]) -> Vec<Vec<&str>> {
    let mut all: Vec<Vec<_>> = paths.iter().map(|path| path.split('/').collect()).collect();
    for steps in &mut all {
        steps.dedup_by(|next, last| *next == "**" && *last == "**");
    }
    all
}

/// Whether a path, with a `/` before each name, ends in these steps.
pub fn ends_in(path: &str, steps: &[&str]) -> bool {
    let mut names = path.rsplit('/').filter(|name| !name.is_empty());
    steps
        .iter()
        .rev()
        .all(|step| names.next().is_some_and(|name| fits(step, name)))
}

/// Why a path can match nothing in any file.
pub fn path_complaint(path: &str) -> Option<&'static str> {
    let steps: Vec<_> = path.split('/').collect();
    let (last, before) = steps.split_last()?;
    if path.contains(':') {
        Some("leave out the prefix, since only local names count")
    } else if path.contains(['[', '(']) {
        Some("a path has no positions or tests")
    } else if steps
        .iter()
        .any(|step| matches!(*step, "" | "." | ".." | "@"))
    {
        Some("each step needs a name; `**` is any number of elements")
    } else if *last == "**" || before.iter().any(|step| step.starts_with('@')) {
        Some("it must end in an element or an attribute")
    } else {
        None
    }
}

#[derive(Clone)]
pub struct AbsentPath {
    pub path: String,
    /// Among those that the rows have, and that the mapping does not name.
    pub nearest: Option<String>,
    /// Whether that is so near that it was likely meant.
    pub is_near: bool,
    /// Whether it is among the layout's `steering` columns.
    pub steers: bool,
}

impl AbsentPath {
    pub fn new<'a>(path: &str, steers: bool, real: impl Iterator<Item = &'a String>) -> Self {
        const NEAR: usize = 2;
        let wanted = format!("{:.200}", path.to_lowercase());
        let distance = |real: &str| {
            let real = format!("{:.200}", real.to_lowercase());
            let is_moved =
                real.ends_with(&format!("/{wanted}")) || wanted.ends_with(&format!("/{real}"));
            if is_moved || real.starts_with(&format!("{wanted}/")) {
                1
            } else {
                strsim::osa_distance(&real, &wanted)
            }
        };
        let nearest = real.map(|real| (distance(real), real)).min();
        Self {
            path: path.into(),
            nearest: nearest.map(|(_, real)| real.clone()),
            is_near: nearest
                .is_some_and(|(distance, _)| distance <= NEAR.min(wanted.len().div_ceil(3))),
            steers,
        }
    }
}
