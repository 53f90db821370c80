//! Text as a list of plain words, so that case, accents and punctuation do not matter.

/// Words that say nothing of what a column is: articles, units and totals.
const FILLERS: &str = "of the in de du d la l en total totale max maximum maximale estimated estimee number nombre nb \
                       dd deg degrees degres decimal wgs gps m km metres meters ft mi miles min minutes h hours s \
                       seconds kg t tonnes kits usd eur xof xaf fcfa cfa gbp chf";

/// The words of a text, in lower case and without accents.
pub(super) fn words(text: &str) -> Vec<String> {
    let plain = deunicode::deunicode(text).to_lowercase();
    plain
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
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
    choices.split_whitespace().any(|choice| words.iter().any(|word| word == choice))
}

/// What people, R, databases and routing engines leave where there is no value.
pub(super) fn is_blank(cell: &str) -> bool {
    matches!(cell, "" | "-" | "–" | "—" | "?" | "." | "\\N")
        || (cell.starts_with(['n', 'N', 'u', 'U', '#', '<'])
            && is_one_of(cell, "na nan null none nd nodata unknown"))
}
