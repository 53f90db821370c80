//! Text as a list of plain words, so that case, accents and punctuation do not matter.

/// Words that say nothing of what a column is: articles, units and totals.
const FILLERS: &str = "of the in de du d la l en total totale max maximum maximale estimated estimee number nombre nb \
                       dd deg degrees degres decimal wgs gps m km metres meters ft mi miles min minutes h hours s \
                       seconds kg kgs t tonne tonnes ton tons mt lb lbs litres liters m3 kits usd eur xof xaf fcfa cfa gbp chf";

const TOTALS: &str = "total totals totaux subtotal subtotals soustotal grandtotal sum somme ensemble";
/// A longer text is a remark, and no label.
const LONGEST_LABEL: usize = 60;

/// The words of a text, in lower case and without accents.
pub(super) fn words(text: &str) -> Vec<String> {
    let plain = deunicode::deunicode(text).to_lowercase();
    plain
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

/// The same, with each of some marks kept as a word of its own.
pub(super) fn words_and_marks(text: &str, marks: &[char]) -> Vec<String> {
    let mark = |piece: &str| piece.chars().last().filter(|last| marks.contains(last)).map(String::from);
    let parts = |piece: &str| words(piece.trim_end_matches(marks)).into_iter().chain(mark(piece));
    text.split_inclusive(marks).flat_map(parts).collect()
}

pub(super) fn is_filler(word: &str) -> bool {
    FILLERS.contains(word) && FILLERS.split_whitespace().any(|filler| filler == word)
}

/// Whether a text is one of some words, whatever its case, accents and spaces.
pub(super) fn is_one_of(text: &str, choices: &str) -> bool {
    let text = words(text).concat();
    choices.split_whitespace().any(|choice| choice == text)
}

/// Whether any of some words is among others.
pub(super) fn has_any(words: &[String], choices: &str) -> bool {
    // Looking for the letters first is many times faster than splitting, and seldom finds them.
    words.iter().any(|word| choices.contains(word) && choices.split_whitespace().any(|choice| choice == word))
}

/// Whether a word begins with one of some stems.
pub(super) fn has_stem(word: &str, stems: &str) -> bool {
    stems.split_whitespace().any(|stem| word.starts_with(stem))
}

/// Whether a cell has a word for a total, as `Subtotal North` and `North Total` do.
pub(super) fn mentions_total(cell: &str) -> bool {
    // Few cells have the letters, and only those are split into words.
    let has = |part: &[u8]| cell.as_bytes().windows(part.len()).any(|own| own.eq_ignore_ascii_case(part));
    cell.len() <= LONGEST_LABEL
        && [b"tot", b"sum", b"som", b"ens"].iter().any(|part| has(*part))
        && has_any(&words(cell), TOTALS)
}

/// What people, R, databases and routing engines leave where there is no value.
pub(super) fn is_blank(cell: &str) -> bool {
    matches!(cell, "" | "-" | "–" | "—" | "?" | "." | "\\N")
        || (cell.starts_with(['n', 'N', 'u', 'U', 'i', 'I', 't', 'T', '#', '<'])
            && is_one_of(cell, "na nan null none nd nodata unknown notknown inconnu inconnue tbd tbc"))
}
