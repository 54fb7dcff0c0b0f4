//! Lists that are spread over numbered columns, as in `Derived_CFI_0_Version`.

use upi_core::describe::{Kind, Shape};

use crate::read::json;

/// One step from a list to a value inside it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    Item(u32),
    Member(String),
}

/// The words that name the list, and the way into it. A number may cling to the last word.
pub fn split(words: &[String]) -> Option<(Vec<String>, Vec<Step>)> {
    let step = |word: &String| {
        word.parse()
            .map_or_else(|_| Step::Member(word.clone()), Step::Item)
    };
    if let Some(first) = words.iter().position(|word| word.parse::<u32>().is_ok()) {
        return Some((
            words[..first].to_vec(),
            words[first..].iter().map(step).collect(),
        ));
    }
    let (last, before) = words.split_last()?;
    let (name, number) = last.split_at(last.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    Some((
        [before, &[name.into()]].concat(),
        vec![Step::Item(number.parse().ok()?)],
    ))
}

/// The shape at the end of `steps`, whose keys are respelt as the template has them.
pub fn follow(list: Shape, steps: &mut [Step]) -> Option<Shape> {
    steps
        .iter_mut()
        .try_fold(list, |shape, step| match (step, shape.kind()) {
            (Step::Item(_), Kind::List { item, .. }) => Some(item),
            (Step::Item(_), _) => None,
            (Step::Member(key), _) => {
                let attribute = shape
                    .attributes()
                    .into_iter()
                    .find(|attribute| attribute.key().eq_ignore_ascii_case(key))?;
                *key = attribute.key().into();
                Some(attribute.shape())
            }
        })
}

/// The JSON of values that are sorted by their steps. `None` if two claim one place.
pub fn nest(values: &[(&[Step], String)], depth: usize) -> Option<String> {
    if values.iter().any(|(steps, _)| steps.len() == depth) {
        let (_, first) = values.first()?;
        return values
            .iter()
            .all(|(steps, json)| steps.len() == depth && json == first)
            .then(|| first.clone());
    }
    let (mut items, mut members) = (Vec::new(), Vec::new());
    for group in values.chunk_by(|(one, _), (next, _)| one[depth] == next[depth]) {
        let inner = nest(group, depth + 1)?;
        match &group[0].0[depth] {
            Step::Item(_) => items.push(inner),
            Step::Member(key) => members.push(format!("{}:{inner}", json::quoted(key))),
        }
    }
    match (&items[..], &members[..]) {
        (_, []) => Some(format!("[{}]", items.join(","))),
        ([], _) => Some(format!("{{{}}}", members.join(","))),
        _ => None,
    }
}
