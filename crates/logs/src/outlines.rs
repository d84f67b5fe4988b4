//! Most lines of a log differ from a recent one only in their digits, and so need not be read again.

use foldhash::HashMap;

use crate::shape::Shape;

/// A thread forgets its outlines when they take this many bytes.
const MOST_BYTES: usize = 16 << 20;

/// One thread's shapes of recent lines, by their outline: the line with a zero for each digit.
#[derive(Default)]
pub struct Outlines {
    places: HashMap<Box<[u8]>, u32>,
    known: Vec<Outline>,
    /// A number for each key of those shapes.
    ids: HashMap<Box<[u8]>, ShapeId>,
    bytes: usize,
    outline: Vec<u8>,
    scratch: Shape,
}

/// Equal for equal shapes, until the outlines are next [trimmed](Outlines::trim).
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ShapeId(u32);

pub struct Outline {
    pub id: ShapeId,
    pub shape: Shape,
}

impl Outlines {
    /// `line` has to be [`plain`](super::shape::plain).
    pub fn of(&mut self, line: &[u8]) -> &Outline {
        self.outline.clear();
        self.outline
            .extend(line.iter().map(|&byte| if byte.is_ascii_digit() { b'0' } else { byte }));
        if let Some(&place) = self.places.get(&self.outline[..]) {
            return &self.known[place as usize];
        }
        self.scratch.read(line);
        let key = &self.scratch.key[..];
        let id = self.ids.get(key).copied().unwrap_or_else(|| {
            let id = ShapeId(self.ids.len() as u32);
            self.ids.insert(key.into(), id);
            id
        });
        self.bytes += size_of::<Outline>() + 2 * line.len() + size_of_val(&self.scratch.words[..]);
        self.places.insert(self.outline[..].into(), self.known.len() as u32);
        self.known.push_mut(Outline { id, shape: self.scratch.clone() })
    }

    pub fn trim(&mut self) {
        if self.bytes > MOST_BYTES {
            *self = Self::default();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random;

    #[test]
    fn a_line_has_the_shape_that_it_would_have_alone() {
        let parts = [
            "#",
            "##",
            "###",
            "######",
            "##########",
            ":",
            " ",
            " ",
            "INFO",
            "status ",
            "job",
            "[",
            "]",
            ".",
        ];
        let mut outlines = Outlines::default();
        random::cases(3000, |rng| {
            let form: String = (0..rng.usize(..14)).map(|_| random::pick(rng, &parts)).collect();
            for _ in 0..4 {
                let line: String =
                    form.chars().map(|ch| if ch == '#' { rng.digit(10) } else { ch }).collect();
                let line = line.as_bytes();
                let mut alone = Shape::default();
                alone.read(line);
                let known = &outlines.of(line).shape;
                assert_eq!((&known.key, &known.words), (&alone.key, &alone.words));
                assert_eq!(known.status(line), alone.status(line));
            }
        });
    }
}
