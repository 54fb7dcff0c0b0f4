//! An object that is asked for many of its members.

use super::Node;

const LENGTHS: usize = 32;

/// The keys of one object mostly differ in length, so a search starts at the first of the right length.
pub(crate) struct Members<'t> {
    pub object: Node<'t>,
    /// Offsets on the tape, by a key's length. 0 where there is no such key.
    starts: [u32; LENGTHS],
}

impl<'t> Members<'t> {
    #[inline]
    pub fn of(object: Node<'t>) -> Self {
        let mut starts = [0; LENGTHS];
        let mut offset = 1;
        while let Some(member) = object.0.get(offset as usize) {
            let start = &mut starts[member.key.len() % LENGTHS];
            if *start == 0 {
                *start = offset;
            }
            offset += member.size;
        }
        Self { object, starts }
    }

    #[inline(always)]
    pub fn get(&self, key: &str) -> Node<'t> {
        match self.starts[key.len() % LENGTHS] {
            0 => Node::default(),
            start => self.object.get_from(start as usize, key),
        }
    }
}
