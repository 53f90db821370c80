//! Words that say outright which way round a matrix is, as `rows are depots` and `villages along the top` do.

use super::ends::{End, Vocabulary};
use crate::input::words::{has_any, words_and_marks};

/// Each list is for the side, and then for the top.
const AXES: [&str; 2] = ["rows lignes", "columns cols colonnes"];
/// These may also be part of a plain header, such as `site_col`, and so need one of `VERBS` in their clause.
const WEAK_AXES: [&str; 2] = ["row ligne side", "column col colonne top"];
const VERBS: &str = "is per each par chaque down along across on = :";
/// These name the axes only as a pair.
const PAIRED_AXES: [[&str; 2]; 2] = [["↓", "→"], ["down", "across"]];
/// What ends a clause, and the marks that stand for a verb.
const BREAKS: &str = "( ) [ ] , ; . \\ / | and et by x";
const MARKS: [char; 14] = ['(', ')', '[', ']', ',', ';', '.', '\\', '/', '|', '=', ':', '↓', '→'];

/// What a text says of the end that stands down the side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Statement {
    Nothing,
    Side(End),
    /// It speaks of rows or columns, in words that are not known.
    Unclear,
    /// It puts each end down the side.
    Contradictory,
}

impl Statement {
    pub(super) fn read(text: &str, vocabulary: &Vocabulary) -> Self {
        let said = words_and_marks(text, &MARKS);
        let pair = PAIRED_AXES.into_iter().find(|pair| pair.iter().all(|word| has_any(&said, word)));
        let (mut sides, mut is_unclear, mut before) = (Vec::new(), false, &[][..]);
        for clause in said.split(|word| is_in(BREAKS, word)).filter(|clause| !clause.is_empty()) {
            let axis = |word: &String| {
                (0..2).find(|&axis| {
                    is_in(AXES[axis], word)
                        || pair.is_some_and(|pair| pair[axis] == word)
                        || (is_in(WEAK_AXES[axis], word) && has_any(clause, VERBS))
                })
            };
            let mut axes: Vec<usize> = clause.iter().filter_map(axis).collect();
            axes.dedup();
            // An axis alone belongs to what stands before it, as in `depots (rows)`.
            let subject = if clause.len() == 1 { before } else { clause };
            let ends = vocabulary.ends(subject);
            if ends.len() == axes.len() {
                sides.extend(
                    axes.iter().zip(ends).map(|(&axis, end)| if axis == 0 { end } else { end.other() }),
                );
            } else {
                is_unclear |= !axes.is_empty() && !vocabulary.read(&subject.join(" ")).subject.is_empty();
            }
            before = clause;
        }
        sides.dedup();
        match sides[..] {
            [] if is_unclear => Self::Unclear,
            [] => Self::Nothing,
            [end] => Self::Side(end),
            _ => Self::Contradictory,
        }
    }
}

fn is_in(list: &str, word: &String) -> bool {
    has_any(std::slice::from_ref(word), list)
}
