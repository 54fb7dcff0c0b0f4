//! A byte's place in a JSON document, which may be broken.

/// Where the splitter has to look.
#[derive(Clone, Copy)]
pub enum Turn {
    /// The document ends with this byte.
    Closed,
    /// This byte cannot belong to the document, which ends before it.
    Abandoned,
    /// This byte is `[`, perhaps inside a string.
    Bracket,
    LineEnd,
}

#[derive(Default)]
pub struct Nesting {
    depth: usize,
    /// A bit for each of the innermost levels, set if it is an array.
    arrays: u128,
    in_string: bool,
    escaped: bool,
    /// The last byte outside a string that is not a space.
    last: u8,
}

impl Nesting {
    pub fn in_object() -> Self {
        Self {
            depth: 1,
            last: b']',
            ..Self::default()
        }
    }

    pub fn is_outside(&self) -> bool {
        self.depth == 0
    }

    fn is_in_array(&self) -> bool {
        self.arrays & 1 == 1
    }

    /// Whether an array has just opened as a member of the outermost object.
    pub fn is_in_outer_member(&self) -> bool {
        self.depth == 2 && !self.in_string
    }

    pub fn is_in_string(&self) -> bool {
        self.in_string
    }

    pub fn takes_value(&self) -> bool {
        !self.in_string
            && (self.last == b':' || (self.is_in_array() && matches!(self.last, b'[' | b',')))
    }

    /// No string goes on past its line.
    pub fn start_line(&mut self) {
        (self.in_string, self.escaped) = (false, false);
    }

    pub fn take(&mut self, byte: u8) -> Option<Turn> {
        match byte {
            b'\n' | b'\r' => return Some(Turn::LineEnd),
            _ if self.escaped => self.escaped = false,
            b'\\' if self.in_string => self.escaped = true,
            b'"' => (self.in_string, self.last) = (!self.in_string, byte),
            b' ' | b'\t' => {}
            b'[' if self.in_string => return Some(Turn::Bracket),
            _ if self.in_string => {}
            b',' | b']' if self.depth == 0 => return Some(Turn::Abandoned),
            // A brace is missing, and this is the next item of the array round the document, or its end.
            b'{' if self.depth > 0 && !self.is_in_array() && self.last != b':' => {
                return Some(Turn::Abandoned);
            }
            b']' if self.arrays == 0 => return Some(Turn::Abandoned),
            b'{' | b'[' => {
                self.arrays = self.arrays << 1 | u128::from(byte == b'[');
                (self.depth, self.last) = (self.depth + 1, byte);
                return (byte == b'[').then_some(Turn::Bracket);
            }
            b'}' | b']' => {
                self.arrays >>= 1;
                (self.depth, self.last) = (self.depth.saturating_sub(1), byte);
                return (self.depth == 0).then_some(Turn::Closed);
            }
            _ => self.last = byte,
        }
        None
    }
}
