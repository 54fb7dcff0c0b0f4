//! What the attributes of one type or variant say, once they are found to fit together.

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::{Error, LitStr, Result};
use upi_standards::cfi::Edition;

use crate::attribute::Argument;
use crate::field::FieldPath;
use crate::owner::Owner;
use crate::table::Table;

pub(crate) enum Source {
    Format(Format),
    /// The value is that of this field.
    Transparent(FieldPath),
}

pub(crate) struct Format {
    pub span: Span,
    pub parts: Vec<Part>,
    pub edition: Option<(Edition, Span)>,
}

pub(crate) enum Part {
    Text(String),
    Field(FieldPath),
    Table(Table),
}

impl Source {
    pub fn read(owner: &Owner<'_>, attribute: &str) -> Result<Self> {
        let arguments = Argument::all(owner.attributes, attribute)?;
        if let [Argument::Transparent(span)] = arguments[..] {
            return owner.only_field(span).map(Self::Transparent);
        }
        let (mut template, mut edition, mut tables) = (None, None, Vec::<Table>::new());
        for argument in arguments {
            let span = argument.span();
            let refuse = |message: &str| Err(Error::new(span, message));
            match argument {
                Argument::Transparent(_) => {
                    return refuse("`transparent` stands alone: remove it, or the other arguments");
                }
                Argument::Template(_) if template.is_some() => {
                    return refuse("there is a format string already: remove one");
                }
                Argument::Edition(..) if edition.is_some() => {
                    return refuse("there is an edition already: remove one");
                }
                Argument::Table(table) if tables.iter().any(|other| other.name == table.name) => {
                    return refuse(&format!("`{}` is defined twice: remove one", table.name));
                }
                Argument::Template(text) => template = Some(text),
                Argument::Edition(year, span) => edition = Some((year, span)),
                Argument::Table(table) => tables.push(table),
            }
        }
        let Some(template) = template else {
            let message = format!("add `#[{attribute}(\"...\")]` with a format string");
            return Err(Error::new(owner.name.span(), message));
        };
        for table in &tables {
            check_table(table, &template, owner)?;
        }
        Ok(Self::Format(Format {
            span: template.span(),
            parts: parts(&template, &tables, owner)?,
            edition: edition.or(owner.edition_of_enum),
        }))
    }

    pub fn may_be_unresolved(&self) -> bool {
        match self {
            Self::Transparent(_) => true,
            Self::Format(format) => {
                let mut arms = format.tables().flat_map(|table| &table.arms);
                arms.any(|arm| arm.text.is_none())
            }
        }
    }

    /// Each field that it reads.
    pub fn fields(&self) -> Vec<&FieldPath> {
        let parts = match self {
            Self::Transparent(field) => return vec![field],
            Self::Format(format) => format.parts.iter(),
        };
        let fields = parts.flat_map(|part| match part {
            Part::Text(_) => &[],
            Part::Field(field) => std::slice::from_ref(field),
            Part::Table(table) => &table.fields,
        });
        fields.collect()
    }
}

impl Format {
    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.parts.iter().filter_map(|part| match part {
            Part::Table(table) => Some(table),
            _ => None,
        })
    }
}

fn check_table(table: &Table, template: &LitStr, owner: &Owner<'_>) -> Result<()> {
    for field in &table.fields {
        if !field.members.is_empty() {
            owner.first_field(field)?;
        }
    }
    let placeholder = format!("{{{}}}", table.name.unraw());
    if !template.value().contains(&placeholder) {
        let message = format!("put `{placeholder}` in the format string, or remove this part");
        return Err(Error::new(table.name.span(), message));
    }
    Ok(())
}

fn parts(template: &LitStr, tables: &[Table], owner: &Owner<'_>) -> Result<Vec<Part>> {
    let (text, span) = (template.value(), template.span());
    let mut parts = Vec::new();
    let mut rest = text.as_str();
    while let Some((before, after)) = rest.split_once('{') {
        let Some((name, after)) = after.split_once('}') else {
            return Err(Error::new(span, "a `{` is never closed: add its `}`"));
        };
        parts.push(Part::Text(before.into()));
        parts.push(
            match tables.iter().find(|table| table.name.unraw() == name) {
                Some(table) => Part::Table(table.clone()),
                None => Part::Field(field(name, span, owner)?),
            },
        );
        rest = after;
    }
    parts.push(Part::Text(rest.into()));
    parts.retain(|part| !matches!(part, Part::Text(text) if text.is_empty()));
    Ok(parts)
}

fn field(name: &str, span: Span, owner: &Owner<'_>) -> Result<FieldPath> {
    let Some(field) = FieldPath::from_text(name, span) else {
        let message = format!(
            "in place of `{{{name}}}`, write only the name of a field or a part in the braces"
        );
        return Err(Error::new(span, message));
    };
    owner.first_field(&field)?;
    Ok(field)
}
