//! The inverse of a small dense matrix, by Gauss-Jordan elimination.
//!
//! A basis has a row or two for each scenario that ties at the edge of the tail, so it is inverted anew at each pivot.

/// A row whose entries are all smaller than this, once the rows above it are taken off, depends on those.
const MIN_PIVOT: f64 = 1e-9;

#[derive(Default)]
pub(super) struct Basis {
    size: usize,
    /// The chosen columns of each row, and beside them what becomes of the identity.
    tableau: Vec<f64>,
    /// By columns.
    inverse: Vec<f64>,
}

impl Basis {
    /// Keeps one of the `columns` for each of the `rows`, and inverts that square. Fails with the first row that finds none.
    pub(super) fn invert(
        &mut self,
        rows: &[f64],
        width: usize,
        columns: &mut Vec<usize>,
    ) -> Result<(), usize> {
        let (size, offered) = (rows.len() / width, columns.len());
        let length = offered + size;
        self.tableau.clear();
        self.tableau.resize(size * length, 0.0);
        for (at, (own, row)) in
            self.tableau.chunks_exact_mut(length).zip(rows.chunks_exact(width)).enumerate()
        {
            own.iter_mut().zip(&*columns).for_each(|(entry, &column)| *entry = row[column]);
            own[offered + at] = 1.0;
        }
        for at in 0..size {
            let magnitude = |column: usize| self.tableau[at * length + column].abs();
            let largest = (at..offered).reduce(|a, b| if magnitude(b) > magnitude(a) { b } else { a });
            let pivot = largest.filter(|&column| magnitude(column) >= MIN_PIVOT).ok_or(at)?;
            if pivot != at {
                columns.swap(at, pivot);
                self.tableau.chunks_exact_mut(length).for_each(|row| row.swap(at, pivot));
            }
            let (above, rest) = self.tableau.split_at_mut(at * length);
            let (own, below) = rest.split_at_mut(length);
            let nonzeros = at..offered + at + 1;
            let (scale, own) = (own[at].recip(), &mut own[nonzeros.clone()]);
            own.iter_mut().for_each(|entry| *entry *= scale);
            for other in above.chunks_exact_mut(length).chain(below.chunks_exact_mut(length)) {
                let factor = other[at];
                other[nonzeros.clone()].iter_mut().zip(&*own).for_each(|(entry, own)| *entry -= factor * own);
            }
        }
        columns.truncate(size);
        self.size = size;
        self.inverse.clear();
        for row in 0..size {
            self.inverse.extend(self.tableau.chunks_exact(length).map(|own| own[offered + row]));
        }
        Ok(())
    }

    /// The change in the chosen columns' variables that raises one row by 1, and keeps the others.
    pub(super) fn edge(&self, row: usize) -> &[f64] {
        &self.inverse[row * self.size..][..self.size]
    }
}
