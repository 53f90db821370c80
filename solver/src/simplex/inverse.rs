//! The inverse of a small basis, as dense columns (Dantzig and Orchard-Hays 1954).
//!
//! A sparse solve with a few hundred rows spends its time on branches that the processor cannot foresee. Here a pivot does
//! more arithmetic, but in straight runs. The inverse also follows new rows, and a move to another node's basis, for the price
//! of what has changed. The column of a row whose logical is basic is a unit vector, and is not stored.
//!
//! It is less accurate than an LU, so the simplex turns to one at the first sign of trouble.

use super::place::Place;
use crate::sparse::{Buffer, Line, Matrix, SparseVector};
use crate::tolerance::{INVERSE_NOISE, RISKY_PIVOT};

/// The numbers in a line of the cache. They are cleared for the work of reading one entry.
pub(super) const LANES: usize = 8;
/// The blocks that are worked through in the time of one entry of a sparse matrix.
const BLOCKS_PER_WORK: usize = 3;

/// Each lane has its own arithmetic, so results do not depend on the width of the processor's vectors.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Block([f64; LANES]);

impl Block {
    #[inline(always)]
    fn plus(self, factor: f64, other: &Block) -> Block {
        Block(std::array::from_fn(|lane| self.0[lane] + factor * other.0[lane]))
    }

    #[inline(always)]
    fn plus_products(self, first: &Block, second: &Block) -> Block {
        Block(std::array::from_fn(|lane| self.0[lane] + first.0[lane] * second.0[lane]))
    }
}

#[inline(always)]
fn entry(blocks: &mut [Block], position: usize) -> &mut f64 {
    &mut blocks[position / LANES].0[position % LANES]
}

/// Runs a loop with the widest vectors that the processor has.
#[inline(always)]
fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// Where a row's column of the inverse is.
#[derive(Clone, Copy, Debug)]
enum Column {
    Stored { slot: u32 },
    Unit { position: u32 },
}

#[derive(Clone, Debug)]
pub(super) struct Inverse {
    structurals: usize,
    /// The variable at each position.
    basis: Vec<u32>,
    /// By row.
    columns: Vec<Column>,
    /// The row of each stored column.
    stored: Vec<u32>,
    /// The stored columns, `stride` blocks apart. They are zero past the last position.
    blocks: Vec<Block>,
    stride: usize,
    /// The vector of the current solve or update, and which of its blocks are not zero.
    vector: Vec<Block>,
    used: Buffer<u32>,
    /// The nonzeros of the leaving row, by slot.
    leaving_row: Buffer<(u32, f64)>,
    /// That row solved with the basis before the last update, wherever the entering column had nonzeros.
    edge: Vec<Block>,
    updates: usize,
    work: usize,
}

impl Inverse {
    /// That of the basis of all logicals.
    pub fn identity(structurals: usize, rows: usize) -> Self {
        let stride = rows / LANES + 1;
        Inverse {
            structurals,
            basis: (structurals as u32..).take(rows).collect(),
            columns: (0..rows as u32).map(|position| Column::Unit { position }).collect(),
            stored: Vec::new(),
            blocks: Vec::new(),
            stride,
            vector: vec![Block::default(); stride],
            used: Buffer::default(),
            leaving_row: Buffer::default(),
            edge: vec![Block::default(); stride],
            updates: 0,
            work: rows,
        }
    }

    pub fn basis(&self) -> &[u32] {
        &self.basis
    }

    /// The pivots since it was the identity, each of which has left some round-off.
    pub fn updates(&self) -> usize {
        self.updates
    }

    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work) as u64
    }

    /// The row whose logical a variable is.
    fn row_of(&self, var: u32) -> Option<usize> {
        (var as usize).checked_sub(self.structurals)
    }

    /// Solves `B x = b` in place.
    pub fn solve(&mut self, x: &mut SparseVector) {
        self.combine_columns(x.iter());
        x.values.chunks_mut(LANES).zip(&self.vector).for_each(|(part, block)| match part.first_chunk_mut() {
            Some(whole) => *whole = block.0,
            None => part.copy_from_slice(&block.0[..part.len()]),
        });
        vectorized(
            #[inline(always)]
            || x.reindex_above(INVERSE_NOISE),
        );
    }

    /// Sets `vector` to the sum of these rows' columns, each times its factor.
    fn combine_columns(&mut self, factors: impl Iterator<Item = (usize, f64)>) {
        let Inverse { columns, blocks, stride, vector, work, .. } = self;
        vectorized(
            #[inline(always)]
            || {
                vector.fill(Block::default());
                for (row, factor) in factors {
                    match columns[row] {
                        Column::Unit { position } => *entry(vector, position as usize) += factor,
                        Column::Stored { slot } => {
                            for (sum, block) in vector.iter_mut().zip(&blocks[slot as usize * *stride..]) {
                                *sum = sum.plus(factor, block);
                            }
                            *work += 1 + *stride / BLOCKS_PER_WORK;
                        }
                    }
                }
            },
        );
        self.work += 2 * self.stride;
    }

    /// Solves `y B = b` in place.
    pub fn solve_transposed(&mut self, y: &mut SparseVector) {
        self.load(y);
        let Inverse { blocks, stride, vector, used, stored, .. } = self;
        vectorized(
            #[inline(always)]
            || {
                for (column, &row) in blocks.chunks_exact(*stride).zip(&*stored) {
                    let mut sum = Block::default();
                    for &at in used.iter() {
                        sum = sum.plus_products(&column[at as usize], &vector[at as usize]);
                    }
                    let [a, b, c, d, e, f, g, h] = sum.0;
                    y.values[row as usize] = ((a + e) + (c + g)) + ((b + f) + (d + h));
                }
            },
        );
        for (value, column) in y.values.iter_mut().zip(&self.columns) {
            if let Column::Unit { position } = *column {
                *value = *entry(&mut self.vector, position as usize);
            }
        }
        y.reindex();
        self.work += self.stored.len() * (1 + self.used.len() / BLOCKS_PER_WORK) + self.basis.len();
    }

    /// Copies a vector by positions into `vector`.
    fn load(&mut self, x: &SparseVector) {
        self.vector.fill(Block::default());
        x.iter().for_each(|(position, a)| *entry(&mut self.vector, position) = a);
        self.find_used_blocks();
    }

    fn find_used_blocks(&mut self) {
        let is_used = |block: &Block| block.0.iter().fold(0, |bits, value| bits | value.to_bits()) != 0;
        self.used.clear();
        self.used.extend_if(self.stride, (0..).zip(self.vector.iter().map(is_used)));
    }

    /// Sets `y` to a row of the inverse.
    pub fn read_row(&mut self, position: usize, y: &mut SparseVector) {
        self.gather_row(position);
        y.clear();
        y.index.extend(self.leaving_row.iter().map(|&(slot, value)| {
            let row = self.stored[slot as usize];
            y.values[row as usize] = value;
            row
        }));
        self.row_of(self.basis[position]).into_iter().for_each(|row| y.add(row, 1.0));
    }

    fn gather_row(&mut self, position: usize) {
        let blocks = self.blocks.iter().skip(position / LANES).step_by(self.stride);
        let values = (0..).zip(blocks.map(|block| block.0[position % LANES]));
        self.leaving_row.clear();
        self.leaving_row.extend_if(self.stored.len(), values.map(|one| (one, one.1.abs() > INVERSE_NOISE)));
        self.work += self.stored.len() / 2;
    }

    /// Puts `entering`, whose solved column this is, at `position`. Fills `edge` as
    /// [`Lu::solve_both`](crate::lu::Lu::solve_both) does for the leaving row.
    pub fn update(&mut self, position: usize, entering: u32, column: &SparseVector, edge: &mut Vec<f64>) {
        self.load(column);
        self.exchange(position, entering);
        edge.clear();
        edge.extend(column.index.iter().map(|&position| *entry(&mut self.edge, position as usize)));
        self.work += column.index.len();
    }

    /// The update for the solved column in `vector`: `column -= column[position] / pivot * vector`, for every column.
    fn exchange(&mut self, position: usize, entering: u32) {
        if let Some(row) = self.row_of(self.basis[position]) {
            self.store_unit_column(row, position);
        }
        self.gather_row(position);
        let scale = 1.0 / *entry(&mut self.vector, position);
        let Inverse { blocks, stride, vector, used, leaving_row, edge, .. } = self;
        vectorized(
            #[inline(always)]
            || {
                let (stride, used) = (*stride, &used[..]);
                let (vector, edge) = (&vector[..stride], &mut edge[..stride]);
                edge.fill(Block::default());
                for &(slot, value) in leaving_row.iter() {
                    let (column, ratio) = (&mut blocks[slot as usize * stride..][..stride], value * scale);
                    for at in used.iter().map(|&at| at as usize) {
                        let (old, sum, step) = (column[at], edge[at], vector[at]);
                        (edge[at], column[at]) = (sum.plus(value, &old), old.plus(-ratio, &step));
                    }
                    *entry(column, position) = ratio;
                }
            },
        );
        self.work += self.leaving_row.len() * (1 + 2 * self.used.len() / BLOCKS_PER_WORK) + 2 * self.stride;
        if let Some(row) = self.row_of(entering) {
            self.release_column(row, position);
        }
        self.basis[position] = entering;
        self.updates += 1;
    }

    fn store_unit_column(&mut self, row: usize, position: usize) {
        let start = self.blocks.len();
        self.blocks.resize(start + self.stride, Block::default());
        *entry(&mut self.blocks[start..], position) = 1.0;
        self.columns[row] = Column::Stored { slot: self.stored.len() as u32 };
        self.stored.push(row as u32);
    }

    /// The last stored column takes the slot of one that has become a unit vector.
    fn release_column(&mut self, row: usize, position: usize) {
        if let Column::Stored { slot } = self.columns[row] {
            let last = self.stored.len() - 1;
            self.columns[self.stored[last] as usize] = Column::Stored { slot };
            self.stored.swap_remove(slot as usize);
            self.blocks.copy_within(last * self.stride.., slot as usize * self.stride);
            self.blocks.truncate(last * self.stride);
        }
        self.columns[row] = Column::Unit { position: position as u32 };
    }

    /// Whether another basis is reached sooner from this one than from the identity, whose pivots cost about half as much.
    pub fn is_near(&self, places: &[Place]) -> bool {
        let leaving = self.basis.iter().filter(|&&var| places[var as usize] != Place::Basic).count();
        2 * leaving <= self.stored.len()
    }

    /// Pivots to the basis of `places`, each time on the largest entry. Returns false if that seems singular.
    pub fn move_to(&mut self, matrix: &Matrix, places: &[Place]) -> bool {
        let mut is_missing: Vec<bool> = places.iter().map(|&place| place == Place::Basic).collect();
        let mut leaving = Vec::new();
        for (position, &var) in self.basis.iter().enumerate() {
            if !std::mem::take(&mut is_missing[var as usize]) {
                leaving.push(position);
            }
        }
        // Short columns go first, which keeps the inverse sparse for longest.
        let mut entering: Vec<usize> = (0..places.len()).filter(|&var| is_missing[var]).collect();
        entering.sort_by_key(|&var| if var < self.structurals { matrix.line_len(var) } else { 0 });
        self.work += places.len() + leaving.len().pow(2) / 2;
        for var in entering {
            match self.row_of(var as u32) {
                Some(row) => self.combine_columns([(row, 1.0)].into_iter()),
                None => self.combine_columns(matrix.line(var).iter()),
            }
            let (mut best, mut largest) = (None, RISKY_PIVOT);
            for (at, &position) in leaving.iter().enumerate() {
                let size = entry(&mut self.vector, position).abs();
                if size > largest {
                    (best, largest) = (Some(at), size);
                }
            }
            let Some(best) = best else { return false };
            let denoised = |value: f64| if value.abs() > INVERSE_NOISE { value } else { 0.0 };
            self.vector.iter_mut().for_each(|block| block.0 = block.0.map(denoised));
            self.find_used_blocks();
            self.exchange(leaving.swap_remove(best), var as u32);
        }
        true
    }

    /// The squared norm of each row, which is its exact steepest-edge weight.
    pub fn squared_norms(&mut self) -> impl Iterator<Item = f64> {
        let Inverse { blocks, stride, vector, .. } = self;
        vectorized(
            #[inline(always)]
            || {
                vector.fill(Block::default());
                for column in blocks.chunks_exact(*stride) {
                    for (sum, block) in vector.iter_mut().zip(column) {
                        *sum = sum.plus_products(block, block);
                    }
                }
            },
        );
        self.work += self.blocks.len() / BLOCKS_PER_WORK;
        let units = self.basis.iter().map(|&var| f64::from(self.row_of(var).is_some()));
        self.vector.iter().flat_map(|block| block.0).zip(units).map(|(stored, unit)| stored + unit)
    }

    /// Appends rows with their logicals basic. The inverse gains the row `-a B^-1` for each row `a`.
    pub fn add_rows<'a>(&mut self, rows: impl ExactSizeIterator<Item = Line<'a>>) {
        self.make_room(self.basis.len() + rows.len());
        let mut positions = vec![None; self.structurals];
        for (position, &var) in (0_u32..).zip(&self.basis) {
            positions.get_mut(var as usize).into_iter().for_each(|known| *known = Some(position));
        }
        let mut terms = Vec::new();
        for line in rows {
            let new = self.basis.len();
            terms.clear();
            terms.extend(line.iter().filter_map(|(var, a)| Some((positions[var]? as usize, a))));
            for column in self.blocks.chunks_exact_mut(self.stride) {
                let sum: f64 = terms.iter().map(|&(position, a)| a * *entry(column, position)).sum();
                *entry(column, new) = 0.0 - sum;
            }
            self.basis.push((self.structurals + new) as u32);
            self.columns.push(Column::Unit { position: new as u32 });
            self.work += line.len() + self.stored.len() * (1 + terms.len() / 2);
        }
    }

    fn make_room(&mut self, rows: usize) {
        if rows > self.stride * LANES {
            let stride = rows / LANES + 1;
            let mut blocks = vec![Block::default(); self.stored.len() * stride];
            for (new, old) in blocks.chunks_exact_mut(stride).zip(self.blocks.chunks_exact(self.stride)) {
                new[..old.len()].copy_from_slice(old);
            }
            (self.blocks, self.stride) = (blocks, stride);
            self.vector.resize(stride, Block::default());
            self.edge.resize(stride, Block::default());
            self.work += self.blocks.len() / BLOCKS_PER_WORK;
        }
    }

    /// Drops the rows that `keep` does not mark. Returns false, having changed nothing, unless all their logicals are basic.
    pub fn retain_rows(&mut self, keep: &[bool]) -> bool {
        if self.stored.iter().any(|&row| !keep[row as usize]) {
            return false;
        }
        // The last position fills each hole.
        for position in (0..self.basis.len()).rev() {
            if self.row_of(self.basis[position]).is_some_and(|row| !keep[row]) {
                self.basis.swap_remove(position);
                for column in self.blocks.chunks_exact_mut(self.stride) {
                    *entry(column, position) = *entry(column, self.basis.len());
                    *entry(column, self.basis.len()) = 0.0;
                }
                self.work += self.stored.len();
            }
        }
        let count =
            |kept: &mut u32, &is_kept: &bool| Some(std::mem::replace(kept, *kept + u32::from(is_kept)));
        let renumbered: Vec<u32> = keep.iter().scan(0, count).collect();
        self.columns.truncate(self.basis.len());
        for (slot, row) in (0..).zip(&mut self.stored) {
            *row = renumbered[*row as usize];
            self.columns[*row as usize] = Column::Stored { slot };
        }
        for (position, var) in (0..).zip(&mut self.basis) {
            if let Some(row) = (*var as usize).checked_sub(self.structurals) {
                *var = self.structurals as u32 + renumbered[row];
                self.columns[renumbered[row] as usize] = Column::Unit { position };
            }
        }
        true
    }
}
