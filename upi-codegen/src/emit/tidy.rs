//! Lays out the formatter's output as a person would: wider, with brackets hugging, and macro calls by argument.

const WIDTH: usize = 120;
const INDENT: usize = 4;

/// A line, the lines indented under it, and the line that closes them.
struct Block {
    head: String,
    inner: Vec<Block>,
    tail: String,
}

fn indent_of(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

fn parse<'a>(
    lines: &mut std::iter::Peekable<impl Iterator<Item = &'a str>>,
    least_indent: usize,
) -> Vec<Block> {
    let mut blocks = Vec::new();
    while let Some(line) = lines.next_if(|line| indent_of(line) >= least_indent) {
        let indent = indent_of(line);
        let inner = parse(lines, indent_of(line) + 1);
        let closes = |next: &&str| {
            indent_of(next) == indent
                && next.trim_start().starts_with([')', ']', '}'])
                && !next.ends_with(['(', '[', '{'])
        };
        let tail = if inner.is_empty() {
            None
        } else {
            lines.next_if(closes)
        };
        blocks.push(Block {
            head: line.trim().into(),
            inner,
            tail: tail.unwrap_or_default().trim().into(),
        });
    }
    blocks
}

/// Splits at the commas that are outside brackets and strings.
fn arguments(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let mut in_string = false;
    let mut escaped = false;
    let parts = text.split_inclusive(|c| {
        match c {
            _ if std::mem::take(&mut escaped) => {}
            '\\' => escaped = true,
            '"' => in_string = !in_string,
            '(' | '[' if !in_string => depth += 1,
            ')' | ']' if !in_string => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0 && !in_string
    });
    parts
        .map(str::trim)
        .filter(|part| !part.is_empty())
        .collect()
}

/// In a macro call, the formatter puts a space before a colon.
fn with_tight_colons(line: &str) -> std::borrow::Cow<'_, str> {
    if !line.contains(" : ") || line.starts_with("//") || line.contains(['\\', '#']) {
        return line.into();
    }
    let parts = line.split('"').enumerate().map(|(position, part)| {
        if position % 2 == 0 {
            part.replace(" : ", ": ")
        } else {
            part.into()
        }
    });
    Vec::from_iter(parts).join("\"").into()
}

impl Block {
    fn line(text: String) -> Self {
        Self {
            head: text,
            inner: Vec::new(),
            tail: String::new(),
        }
    }

    fn joined(&self) -> String {
        let inner = self.inner.iter().map(Self::joined);
        Vec::from_iter(
            [self.head.clone()]
                .into_iter()
                .chain(inner)
                .chain([self.tail.clone()])
                .filter(|part| !part.is_empty()),
        )
        .join(" ")
    }

    /// One argument of a macro, broken up if it is a long list.
    fn argument(text: &str, room: usize) -> Self {
        let list = text
            .split_once('[')
            .and_then(|(start, rest)| Some((start, rest.rsplit_once(']')?)));
        match list.filter(|(start, _)| text.len() > room && !start.contains('"')) {
            Some((start, (items, end))) => Self {
                head: format!("{start}["),
                inner: arguments(items)
                    .into_iter()
                    .map(|item| Self::line(item.into()))
                    .collect(),
                tail: format!("]{end}"),
            },
            None => Self::line(text.into()),
        }
    }

    fn tidy(mut self, room: usize) -> Self {
        // A call with a method after it has its closing bracket indented.
        if let Some(end) = self
            .inner
            .iter()
            .position(|block| block.head == ")" && self.tail.is_empty())
        {
            let arguments = Vec::from_iter(self.inner[..end].iter().map(Self::joined)).join(" ");
            let call = format!("{}{})", self.head, arguments.trim_end_matches(','));
            if call.len() <= room && self.inner[..end].iter().all(|block| block.inner.is_empty()) {
                self = Self {
                    head: call,
                    inner: self.inner.split_off(end + 1),
                    tail: String::new(),
                };
            }
        }
        // A method call that was put on a line of its own.
        while self.tail.is_empty()
            && self
                .inner
                .first()
                .is_some_and(|first| first.head.starts_with('.'))
        {
            let fits = self.head.len() + self.inner[0].head.len() <= room;
            match (fits, self.inner.len(), self.inner[0].inner.is_empty()) {
                (true, 1, _) => {
                    let call = self.inner.remove(0);
                    self = Self {
                        head: self.head + &call.head,
                        ..call
                    };
                }
                (true, _, true) if self.joined().len() <= room => {
                    self.head += &self.inner.remove(0).head
                }
                _ => break,
            }
        }
        let inner_room = room.saturating_sub(INDENT);
        if self.head.starts_with("rt::") && self.head.ends_with("!(") {
            let text = Vec::from_iter(self.inner.iter().map(Self::joined)).join(" ");
            self.inner = arguments(&text)
                .into_iter()
                .map(|argument| Self::argument(argument, inner_room))
                .collect();
        } else {
            self.inner = self
                .inner
                .into_iter()
                .map(|block| block.tidy(inner_room))
                .collect();
        }
        if self.tail.is_empty() || !self.head.ends_with(['(', '[']) {
            return self;
        }
        let items = Vec::from_iter(self.inner.iter().map(|block| block.head.as_str())).join(" ");
        let keeps_comma = self.inner.len() == 1
            && !self
                .head
                .trim_end_matches('(')
                .ends_with(|c: char| c.is_alphanumeric() || c == '[');
        let line = [
            self.head.as_str(),
            if keeps_comma {
                &items
            } else {
                items.trim_end_matches(',')
            },
            &self.tail,
        ]
        .concat();
        let is_flat = |block: &Self| block.inner.is_empty() && !block.head.starts_with("//");
        match &self.inner[..] {
            all if line.len() <= room && all.iter().all(is_flat) => Self::line(line),
            [only]
                if !only.tail.is_empty()
                    && !keeps_comma
                    && self.head.len() + only.head.len() <= room =>
            {
                let only = self.inner.remove(0);
                Self {
                    head: self.head + &only.head,
                    inner: only.inner,
                    tail: [only.tail.trim_end_matches(','), &self.tail].concat(),
                }
            }
            _ => self,
        }
    }

    fn print(&self, indent: usize, out: &mut String) {
        out.extend([&" ".repeat(indent), &*with_tight_colons(&self.head), "\n"]);
        self.inner
            .iter()
            .for_each(|block| block.print(indent + INDENT, out));
        if !self.tail.is_empty() {
            out.extend([&" ".repeat(indent), &self.tail, "\n"]);
        }
    }
}

/// `code` has no empty line, and no string that spans lines.
pub(super) fn tidy(code: &str) -> String {
    let mut out = String::with_capacity(code.len());
    parse(&mut code.lines().peekable(), 0)
        .into_iter()
        .for_each(|block| block.tidy(WIDTH).print(0, &mut out));
    out
}
