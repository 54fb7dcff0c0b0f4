//! What is wrong with a mapping. All of it is reported at once, each with its line.

use upi_standards::text::nearest;

#[derive(Clone, Default)]
pub struct Problems(Vec<(usize, String)>);

impl Problems {
    /// Line 0 stands for a flag, or for the file as a whole.
    pub fn add(&mut self, line: usize, message: impl Into<String>) {
        let problem = (line, message.into());
        if !self.0.contains(&problem) {
            self.0.push(problem);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn append(&mut self, other: Self) {
        for (line, message) in other.0 {
            self.add(line, message);
        }
    }

    /// One on each line, in the file's order.
    pub fn report(&self, file: &str) -> String {
        let mut sorted = self.0.clone();
        sorted.sort_by_key(|(line, _)| *line);
        let lines = sorted.iter().map(|(line, message)| match line {
            0 => format!("{file}: {message}"),
            line => format!("{file}:{line}: {message}"),
        });
        let count = match sorted.len() {
            1 => "1 problem".into(),
            count => format!("{count} problems"),
        };
        format!(
            "the mapping has {count}\n{}",
            lines.into_iter().collect::<Vec<_>>().join("\n")
        )
    }
}

/// The nearest right names, or a short list of all.
pub fn suggest<'a>(wanted: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 20;
    let known: indexmap::IndexSet<_> = known.into_iter().filter(|name| !name.is_empty()).collect();
    let quoted = |names: Vec<&str>, joint| {
        names
            .into_iter()
            .map(toml_text)
            .collect::<Vec<_>>()
            .join(joint)
    };
    match nearest(wanted, known.iter().copied()) {
        close if !close.is_empty() => format!("; did you mean {}?", quoted(close, " or ")),
        _ if known.is_empty() || known.len() > SHOWN => String::new(),
        _ => format!("; there are {}", quoted(known.into_iter().collect(), ", ")),
    }
}

/// A TOML string on one line, whatever the text holds. JSON's escapes are all TOML's too.
pub fn toml_text(text: &str) -> String {
    crate::read::json::quoted(text).replace('\u{7f}', "\\u007f")
}

pub fn toml_key(key: &str) -> String {
    let is_bare = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
    if !key.is_empty() && key.bytes().all(is_bare) {
        key.into()
    } else {
        toml_text(key)
    }
}
