//! Trees of codes, such as a commodity's base product, sub product and additional sub product.

use upi_core::describe::{Kind, Shape};

/// The codes that are chosen, from the outside in.
pub type Twig = Vec<&'static str>;

/// Every way through the shape, if it is such a tree.
pub fn twigs(shape: Shape) -> Option<Vec<Twig>> {
    let Kind::Choice(_) = shape.kind() else {
        return None;
    };
    ways(shape).filter(|all| all.iter().any(|twig| twig.len() > 1))
}

fn ways(shape: Shape) -> Option<Vec<Twig>> {
    match (shape.kind(), &shape.attributes()[..]) {
        (Kind::Choice(alternatives), _) => Some(
            alternatives
                .into_iter()
                .map(|(_, shape)| ways(shape))
                .collect::<Option<Vec<_>>>()?
                .concat(),
        ),
        (Kind::Object { .. }, []) => Some(vec![Twig::new()]),
        (Kind::Object { .. }, [only]) => {
            let mut all: Vec<Twig> = match only.shape().kind() {
                Kind::Values(values) => values.iter().map(|value| vec![value.code]).collect(),
                Kind::Fixed(code) => vec![vec![code]],
                _ => ways(only.shape())?
                    .into_iter()
                    .map(|rest| [vec![only.key()], rest].concat())
                    .collect(),
            };
            if shape.accepts("{}") {
                all.push(Twig::new());
            }
            Some(all)
        }
        _ => None,
    }
}
