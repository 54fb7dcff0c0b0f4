//! The text of a draft. Lines are only ever added, so all that the user wrote stays.

use indexmap::IndexMap;

use super::attributes::Proposal;
use crate::columns::mapping::model::Mapping;
use crate::columns::problems::{toml_key, toml_text};

#[derive(Default)]
pub struct Draft {
    lines: Vec<String>,
    /// What goes after a line, by that line's number.
    insertions: IndexMap<usize, Vec<String>>,
    new_sections: IndexMap<String, Vec<String>>,
}

fn proposed(line: &str, is_certain: bool) -> String {
    if is_certain {
        line.into()
    } else {
        format!("# {line}")
    }
}

impl Draft {
    pub fn of(text: &str) -> Self {
        Self {
            lines: text.lines().map(str::to_owned).collect(),
            ..Self::default()
        }
    }

    /// An empty line is added only after one that is not.
    pub fn line(&mut self, line: &str) {
        if !line.is_empty() || self.lines.last().is_some_and(|last| !last.is_empty()) {
            self.lines.push(line.into());
        }
    }

    pub fn remark(&mut self, remark: &str) {
        self.line(format!("## {remark}").trim_end());
    }

    pub fn propose(&mut self, line: &str, is_certain: bool) {
        self.line(&proposed(line, is_certain));
    }

    fn is_section_start(&self, line: usize) -> bool {
        let text = line
            .checked_sub(1)
            .and_then(|position| self.lines.get(position));
        text.is_some_and(|text| {
            text.trim_start().starts_with("[attributes") && text.matches('"').count() <= 2
        })
    }

    /// Whether an earlier run has proposed the attribute in the section that starts at this line.
    fn has_proposal(&self, start: usize, attribute: &str) -> bool {
        let mut section = self.lines[start..]
            .iter()
            .take_while(|line| !line.trim_start().starts_with('['));
        section.any(|line| line.starts_with(&format!("# {} =", toml_key(attribute))))
    }

    pub fn add_to_section(&mut self, glob: &str, proposal: &Proposal, mapping: &Mapping) {
        let remarks = proposal.remarks.iter().map(|remark| format!("## {remark}"));
        let lines = remarks.chain([proposed(&proposal.line(), proposal.is_certain)]);
        let product = glob.replace('*', "");
        let mut earlier = mapping
            .sections
            .iter()
            .filter(|section| section.glob == glob || section.fits(&product));
        if earlier.any(|section| {
            self.is_section_start(section.line)
                && self.has_proposal(section.line, &proposal.attribute)
        }) {
            return;
        }
        // TOML takes a table's name once. Another `*` makes a new name for the same products.
        let mut glob = glob.to_owned();
        while let Some(section) = mapping.sections.iter().find(|section| section.glob == glob) {
            let heading = format!("[attributes.{}]", toml_text(&glob));
            if self.is_section_start(section.line)
                && self.lines[section.line - 1]
                    .trim_start()
                    .starts_with(&heading)
            {
                return self
                    .insertions
                    .entry(section.line)
                    .or_default()
                    .extend(lines);
            }
            glob.push('*');
        }
        self.new_sections.entry(glob).or_default().extend(lines);
    }

    pub fn finish(self) -> String {
        let mut text = String::new();
        for (line, number) in self.lines.iter().zip(1..) {
            for line in
                std::iter::once(line).chain(self.insertions.get(&number).into_iter().flatten())
            {
                text.extend([line, "\n"]);
            }
        }
        for (glob, lines) in &self.new_sections {
            text += &format!("\n[attributes.{}]\n{}\n", toml_text(glob), lines.join("\n"));
        }
        text
    }
}
