//! A small bipartite graph of places and sites, in flat buffers that are used again and again.

/// Lists of indices, stored end to end.
#[derive(Debug, Default)]
pub(super) struct Lists {
    ends: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The items of all lists together.
    pub(super) fn total(&self) -> usize {
        self.items.len()
    }

    #[inline]
    pub(super) fn slice(&self, list: usize) -> &[u32] {
        let start = if list == 0 { 0 } else { self.ends[list - 1] };
        &self.items[start as usize..self.ends[list] as usize]
    }

    /// A list's items as indices.
    #[inline]
    pub(super) fn get(&self, list: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.slice(list).iter().map(|&item| item as usize)
    }

    pub(super) fn clear(&mut self) {
        self.ends.clear();
        self.items.clear();
    }

    pub(super) fn push(&mut self, list: impl Iterator<Item = u32>) {
        self.items.extend(list);
        self.ends.push(self.items.len() as u32);
    }

    /// Becomes, for each of `count` items, the list of the lists of `other` that hold it.
    pub(super) fn transpose(&mut self, other: &Self, count: usize) {
        self.ends.clear();
        self.ends.resize(count, 0);
        other.items.iter().for_each(|&item| self.ends[item as usize] += 1);
        let mut start = 0;
        for end in &mut self.ends {
            start += std::mem::replace(end, start);
        }
        self.items.resize(other.items.len(), 0);
        for list in 0..other.len() {
            for item in other.get(list) {
                self.items[self.ends[item] as usize] = list as u32;
                self.ends[item] += 1;
            }
        }
    }
}

/// What the rules leave of one scenario: connected places, each with a choice of sites that have room.
#[derive(Debug, Default)]
pub(super) struct Piece {
    /// By falling size. Unless they may be split, none is larger than the most room that its sites have.
    pub(super) demands: Vec<i64>,
    /// What each site can still hand out.
    pub(super) rooms: Vec<i64>,
    /// The sites of each place.
    pub(super) near: Lists,
    /// The places of each site.
    pub(super) reach: Lists,
}

impl Piece {
    /// The room that an assignment of every place leaves each site: negative where it is overfull.
    pub(super) fn spare(&self, sites: &[u32]) -> Vec<i64> {
        let mut spare = self.rooms.clone();
        sites.iter().zip(&self.demands).for_each(|(&site, demand)| spare[site as usize] -= demand);
        spare
    }
}
