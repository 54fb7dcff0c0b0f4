//! A tree of choices as text, such as `AGRI.GROS.FWHT`.

use super::{Described, Read, Write, checked};
use crate::error::{Errors, Fault, FaultKind};
use crate::json::{Node, Tape};
use crate::schema::Schema;

/// One value of a tree: its codes from the root on, and its JSON.
struct Twig {
    codes: Vec<&'static str>,
    json: String,
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn twigs(schema: Schema) -> Vec<Twig> {
    let leaf = |code: &'static str| Twig {
        codes: vec![code],
        json: quoted(code),
    };
    let object = match schema {
        Schema::Choice(branches) => {
            return branches.iter().flat_map(|branch| twigs(branch.1)).collect();
        }
        Schema::Codes(codes) => return codes.values.iter().copied().map(leaf).collect(),
        Schema::Fixed(only) => return vec![leaf(only)],
        Schema::Object(object) => object,
        _ => return Vec::new(),
    };
    let mut all = Vec::new();
    if object.min == 0 && object.fields.iter().all(|field| !field.required) {
        all.push(Twig {
            codes: Vec::new(),
            json: "{}".into(),
        });
    }
    for field in object.fields {
        // The key of a list, such as `AdditionalSubProduct`, is no code.
        let is_code = matches!(field.schema, Schema::Object(_) | Schema::Choice(_));
        for Twig { mut codes, json } in twigs(field.schema) {
            if is_code {
                codes.insert(0, field.key);
            }
            all.push(Twig {
                codes,
                json: format!("{{{}:{json}}}", quoted(field.key)),
            });
        }
    }
    all
}

/// Says where `given` leaves the tree, and what may stand there.
fn stray(text: &str, given: &[&str], twigs: &[Twig]) -> Fault {
    let common = |twig: &Twig| {
        twig.codes
            .iter()
            .zip(given)
            .take_while(|(one, other)| one == other)
            .count()
    };
    let depth = twigs.iter().map(common).max().unwrap_or(0);
    let next = twigs.iter().filter(|twig| common(twig) == depth);
    let mut allowed = Vec::from_iter(next.filter_map(|twig| twig.codes.get(depth).copied()));
    allowed.dedup();
    let start = given[..depth].join(".");
    let choices = allowed.join(", ");
    let advice = match depth {
        0 => format!("start with one of {choices}"),
        _ if allowed.is_empty() => format!("nothing follows {start}"),
        _ => format!("after {start} comes one of {choices}"),
    };
    let shown = quoted(&String::from_iter(text.chars().take(60)));
    let message = format!("{shown} is not in the tree: {advice}");
    Fault {
        found: Some(shown),
        allowed,
        ..Fault::new(FaultKind::NotAllowed, "", message)
    }
}

#[doc(hidden)]
pub fn parse_tree<T: Read + Described>(text: &str) -> Result<T, Errors> {
    let given = Vec::from_iter(text.split('.'));
    let twigs = twigs(T::SCHEMA);
    let Some(twig) = twigs.iter().find(|twig| twig.codes == given) else {
        return Err(stray(text, &given, &twigs).into());
    };
    let mut tape = Tape::default();
    tape.parse(&twig.json)?;
    checked(T::SCHEMA, tape.root())
}

fn push_codes<'t>(node: Node<'t>, codes: &mut Vec<&'t str>) {
    for member in node.children() {
        codes.push(member.text().unwrap_or(member.key()));
        push_codes(member, codes);
    }
}

#[doc(hidden)]
pub fn tree_codes(tree: &dyn Write) -> String {
    let mut tape = Tape::default();
    let mut codes = Vec::new();
    tree.write("", &mut tape);
    push_codes(tape.root(), &mut codes);
    codes.join(".")
}
