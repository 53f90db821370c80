//! Many short lists of (index, value) in one arena. A list that outgrows its room moves to the end.

use crate::sparse::Line;

#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: u32,
    len: u32,
    room: u32,
}

/// The entries of a list are in no particular order.
#[derive(Clone, Debug, Default)]
pub(super) struct Lists {
    spans: Vec<Span>,
    index: Vec<u32>,
    value: Vec<f64>,
}

impl Lists {
    /// Starts again with empty lists that have the given room.
    pub fn reset(&mut self, rooms: impl Iterator<Item = u32>) {
        let mut start = 0;
        self.spans.clear();
        self.spans.extend(rooms.map(|room| {
            start += room;
            Span { start: start - room, len: 0, room }
        }));
        self.index.resize(start as usize, 0);
        self.value.resize(start as usize, 0.0);
    }

    #[inline]
    pub fn len(&self, list: usize) -> usize {
        self.spans[list].len as usize
    }

    #[inline]
    fn range(&self, list: usize) -> std::ops::Range<usize> {
        let span = self.spans[list];
        span.start as usize..span.start as usize + span.len as usize
    }

    #[inline]
    pub fn get(&self, list: usize) -> Line<'_> {
        let range = self.range(list);
        Line { index: &self.index[range.clone()], value: &self.value[range] }
    }

    #[inline]
    pub fn get_mut(&mut self, list: usize) -> (&[u32], &mut [f64]) {
        let range = self.range(list);
        (&self.index[range.clone()], &mut self.value[range])
    }

    #[inline(always)]
    pub fn push(&mut self, list: usize, index: usize, value: f64) {
        if self.spans[list].len == self.spans[list].room {
            self.grow(list, self.len(list) * 2 + 4);
        }
        let span = &mut self.spans[list];
        let at = (span.start + span.len) as usize;
        span.len += 1;
        self.index[at] = index as u32;
        self.value[at] = value;
    }

    /// Makes sure that a list has room for `room` entries.
    #[inline(never)]
    pub fn grow(&mut self, list: usize, room: usize) {
        if room <= self.spans[list].room as usize {
            return;
        }
        let (range, start) = (self.range(list), self.index.len());
        self.index.extend_from_within(range.clone());
        self.value.extend_from_within(range);
        self.index.resize(start + room, 0);
        self.value.resize(start + room, 0.0);
        self.spans[list].start = start as u32;
        self.spans[list].room = room as u32;
    }

    /// Takes an entry out of a list and returns its value, or zero if it is not there.
    #[inline]
    pub fn remove(&mut self, list: usize, index: usize) -> f64 {
        let range = self.range(list);
        let Some(offset) = self.index[range.clone()].iter().position(|&i| i as usize == index) else {
            return 0.0;
        };
        let (at, last) = (range.start + offset, range.end - 1);
        let value = self.value[at];
        self.index[at] = self.index[last];
        self.value[at] = self.value[last];
        self.spans[list].len -= 1;
        value
    }

    pub fn clear(&mut self, list: usize) {
        self.spans[list].len = 0;
    }
}
