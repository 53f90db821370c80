//! What a header says, read whole: its brackets and its HXL tags too.

use super::measure::is_unit;
use super::role::Role;
use super::words::{has_any, is_filler, is_one_of, words};

/// In brackets, these make a column a ratio of an amount, and not the amount.
pub(super) const RATIOS: &str = "density densite rate taux factor facteur ratio index indice share percent percentage pct \
                      pourcentage growth croissance score rank multiplier km2 sqkm sq";
/// An amount per one of these is still the amount of its row.
const PERIODS: &str =
    "day d jour j week semaine month mois year yr an annee site centre center village place";
/// These add nothing to a header, beside the fillers.
const REMARKS: &str = "census recensement est estimate people persons personnes hab units per par";
/// The attributes of an HXL tag that do not narrow it to a part of the people.
const WHOLE: &str = "total ind idps refugees num all est name code lat lon x y cost";

/// A Shapefile cuts its headers to so many letters, and they stay so in whatever is made from it.
pub(super) const CUT_LENGTH: usize = 10;
/// A shorter beginning of a header could be that of anything.
const SHORTEST_STUMP: usize = 4;

/// How well a header fits a role. The least is the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fit {
    /// It says more than the role, as in `Population (female)` or `pop65`.
    pub(super) is_qualified: bool,
    pub(super) tier: usize,
    /// A year follows, as in `POP2000`.
    is_dated: bool,
}

impl Fit {
    /// The role's own name, perhaps with a unit.
    pub(super) const OWN: Self = Self { is_qualified: false, tier: 0, is_dated: false };
    /// The beginning of a header that was cut short.
    pub(super) const CUT: Self = Self { is_qualified: false, tier: usize::MAX, is_dated: false };
}

#[derive(Clone, Debug, Default)]
pub(super) struct Heading {
    /// What it means: `Coût d'ouverture (FCFA)` is `coutouverture`.
    pub(super) key: String,
    /// The same without a unit that stands outside brackets, as in `capacity_beds`.
    bare_key: String,
    is_qualified: bool,
    /// It is a density, a share or a price per piece.
    pub(super) is_ratio: bool,
    may_be_cut: bool,
}

impl Heading {
    pub(super) fn new(header: &str) -> Self {
        if is_tag(header) {
            return Self::of_tag(header);
        }
        let spelled = header.replace('/', " per ").replace('%', " (percent) ");
        let (mut outside, mut inside, mut depth) = (Vec::new(), Vec::new(), 0_usize);
        for piece in spelled.split_inclusive(['(', '[', ')', ']']) {
            if depth == 0 { &mut outside } else { &mut inside }.extend(words(piece));
            depth = if piece.ends_with(['(', '[']) { depth + 1 } else { depth.saturating_sub(1) };
        }
        if outside.is_empty() {
            std::mem::swap(&mut outside, &mut inside);
        }
        let per = |pair: &[String]| is_one_of(&pair[0], "per par") && !is_one_of(&pair[1], PERIODS);
        let is_remark = |word: &String| {
            is_filler(word) || is_year(word) || is_one_of(word, REMARKS) || is_one_of(word, PERIODS)
        };
        let telling: String = outside.iter().filter(|word| !is_filler(word)).map(String::as_str).collect();
        Self {
            bare_key: outside
                .iter()
                .filter(|word| !is_filler(word) && !is_unit(word))
                .map(String::as_str)
                .collect(),
            key: if telling.is_empty() { outside.concat() } else { telling },
            is_qualified: !inside.iter().all(is_remark),
            is_ratio: has_any(&inside, RATIOS) || inside.windows(2).any(per),
            may_be_cut: header.len() == CUT_LENGTH && header.ends_with(char::is_alphabetic),
        }
    }

    /// A tag of the Humanitarian Exchange Language, such as `#geo+lat`, as the header that says the same.
    fn of_tag(tag: &str) -> Self {
        let words = words(tag);
        let Some((hashtag, attributes)) = words.split_first() else { return Self::default() };
        let has = |names| has_any(attributes, names);
        let key = match hashtag.as_str() {
            "geo" => ["lat", "lon", "x", "y"].into_iter().find(|axis| has(axis)).unwrap_or("geometry"),
            "loc" if has("code id pcode") => "code",
            "loc" if !has("type") => "name",
            "inneed" => "need",
            "affected" if has("ind") => "individuals",
            "value" if has("cost") => "cost",
            other => other,
        };
        let is_whole = |attribute: &String| is_one_of(attribute, WHOLE) || is_year(attribute);
        Self {
            key: key.into(),
            is_qualified: !attributes.iter().all(is_whole),
            is_ratio: has(RATIOS),
            ..Self::default()
        }
    }

    pub(super) fn fit(&self, role: Role) -> Option<Fit> {
        let may_be_dated = role.is_amount() || matches!(role, Role::Lat | Role::Lon);
        let stem = self.key.trim_end_matches(|c: char| may_be_dated && c.is_ascii_digit());
        let digits = &self.key[stem.len()..];
        let is_qualified = self.is_qualified || !(digits.is_empty() || is_year(digits));
        let whole = role.tier(stem).map(|tier| Fit { is_qualified, tier, is_dated: !digits.is_empty() });
        // Ids must be unique, so a wrong guess of them would refuse a sound table.
        let may_be_cut =
            self.may_be_cut && self.key.len() >= SHORTEST_STUMP && !matches!(role, Role::Id | Role::SiteId);
        let has_unit = matches!(role, Role::Demand | Role::Capacity) && !self.bare_key.is_empty();
        let bare = || role.tier(&self.bare_key).map(|tier| Fit { is_qualified: true, tier, is_dated: false });
        whole
            .or_else(|| has_unit.then(bare)?)
            .or_else(|| (may_be_cut && role.begins(&self.key)).then_some(Fit::CUT))
    }
}

impl Role {
    /// The index of the header that fits it best, if any does. The cells below them play no part.
    pub fn best_header(self, headers: &[impl AsRef<str>]) -> Option<usize> {
        let fit = |(column, header): (usize, &str)| Some((Heading::new(header).fit(self)?, column));
        headers.iter().map(AsRef::as_ref).enumerate().filter_map(fit).min().map(|best| best.1)
    }
}

pub(super) fn is_year(word: &str) -> bool {
    word.len() == 4 && matches!(word.parse(), Ok(1900..=2100))
}

/// Whether a cell is an HXL tag.
pub(super) fn is_tag(cell: &str) -> bool {
    let is_token = |token: &str| {
        token.starts_with(|c: char| c.is_ascii_alphabetic())
            && token.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
    };
    cell.strip_prefix('#').is_some_and(|tag| tag.split('+').map(str::trim_end).all(is_token))
}

/// What follows the word "scenario" in a header, or its abbreviation if a number follows that.
pub(super) fn scenario_suffix(header: &str) -> Option<String> {
    let text = words(header).concat();
    let text = ["demande", "demand"].iter().find_map(|word| text.strip_prefix(word)).unwrap_or(&text);
    let numbered = |rest: &&str| rest.starts_with(|c: char| c.is_ascii_digit());
    let abbreviated = || ["scen", "sc"].iter().find_map(|word| text.strip_prefix(word).filter(numbered));
    text.strip_prefix("scenario").or_else(abbreviated).map(str::to_owned)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_fit_their_role_and_no_other() {
        let fits = |role: Role, header| Heading::new(header).fit(role).is_some();
        assert!(fits(Role::Cost, "Coût d'ouverture (FCFA)") && fits(Role::Population, "POP2000"));
        assert!(fits(Role::Population, "Nombre d'habitants") && fits(Role::Name, "Nom du village"));
        assert!(fits(Role::Distance, "km") && fits(Role::Distance, "distance_km") && fits(Role::X, "X [m]"));
        assert!(!fits(Role::Population, "Population density") && !fits(Role::Cost, "Transport cost"));
        assert!(!fits(Role::Demand, "Demand (peak) factor") && fits(Role::Lon, "#geo +lon"));
    }

    #[test]
    fn ratios_are_told_from_amounts() {
        for header in
            ["Population (per km²)", "Pop %", "Demand (kg/person)", "Cost [per kit]", "#population+pct"]
        {
            assert!(Heading::new(header).is_ratio, "{header}");
        }
        for header in ["Demand (kg/day)", "Cost (per site)", "Population (2020 census)", "#population+total"]
        {
            let heading = Heading::new(header);
            assert!(!heading.is_ratio && !heading.is_qualified, "{header}");
        }
    }
}
