//! What a header says of the ids below it: that they are places, or sites, or where a trip starts or ends.
//!
//! A noun goes before a direction, since goods run from the depot to the village, and people the other way.

use crate::input::data::Input;
use crate::input::format;
use crate::input::roster::Roster;
use crate::input::source::Source;
use crate::input::words::{is_filler, words};

/// Each list is for the place, and then for the site.
const DIRECTIONS: [&str; 2] = [
    "from origin origine orig source src start depart departure input depuis",
    "to destination dest dst target end arrivee arrival near nearest vers",
];
/// How the nouns begin.
const NOUNS: [&str; 2] = [
    "demand village client customer district zone town city cities ville commun localit lieu settlement hamlet hameau \
     ward tract block sector secteur quartier neighbo household menage patient beneficiar population camp \
     county parish municipal postcode postal zip",
    "facilit centre center depot hub warehouse entrepot magasin suppl fournisseur candidat clini hospital hopita \
     dispensa shelter abri store school ecole plant factory usine station post provider etablissement",
];
/// Sites that may as well be the places, and get their goods from others.
const SUPPLIED: &str = "school ecole store magasin clini hospital hopita dispensa";
/// Words that may stand over either.
const NEUTRAL: &str = "id ids fid oid uid objectid code pcode name nom label key no nr num index idx unnamed point node \
                       noeud loc location row rows col column columns ligne a od distance distances dist time times temps \
                       travel duration duree cost matrix matrice data table input csv";

/// One end of a pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    Place,
    Site,
}

impl End {
    pub(super) const BOTH: [Self; 2] = [Self::Place, Self::Site];

    pub(super) fn other(self) -> Self {
        if self == Self::Place { Self::Site } else { Self::Place }
    }
}

/// What a header says. Of two nouns or two directions, as in `depot \ village`, the first counts.
pub(super) struct Clue {
    pub(super) noun: Option<End>,
    pub(super) direction: Option<End>,
    /// Its words that are no direction and not neutral.
    pub(super) subject: Vec<String>,
    /// It speaks of the distances and not of the ids, as `minutes to depot` does.
    pub(super) is_caption: bool,
}

impl Clue {
    pub(super) fn may_be_supplied(&self) -> bool {
        self.subject.iter().any(|word| begins_like(SUPPLIED, word))
    }
}

/// Reads headers, and knows what the user's own tables call a place and a site.
pub(super) struct Vocabulary {
    own: [Vec<String>; 2],
}

impl Vocabulary {
    pub(super) fn new(source: &Source, rosters: [&Roster<'_>; 2]) -> Self {
        let mut own = rosters.map(|roster| subject(roster.id_header()));
        if !source.sites.is_empty() {
            own[End::Place as usize].extend(table_name(&source.places));
            own[End::Site as usize].extend(source.sites.iter().filter_map(table_name));
        }
        Self { own }
    }

    pub(super) fn read(&self, header: &str) -> Clue {
        let mut subject = subject(header);
        subject.retain(|word| !self.own.iter().all(|own| own.contains(word)));
        let words = split(header);
        let opening = words.iter().position(|word| is_direction(word)).map_or(&[][..], |at| &words[..at]);
        Clue {
            is_caption: !opening.is_empty()
                && opening.iter().all(|word| self.noun(&singular(word)).is_none()),
            noun: subject.iter().find_map(|word| self.noun(word)),
            direction: words.iter().find_map(|word| direction(word)),
            subject,
        }
    }

    /// The ends that some words name, in order: by nouns or by directions. With both, as in `time to depots`, they may
    /// speak of a trip, and name none.
    pub(super) fn ends(&self, words: &[String]) -> Vec<End> {
        let nouns: Vec<End> =
            self.read(&words.join(" ")).subject.iter().filter_map(|word| self.noun(word)).collect();
        let directions: Vec<End> =
            words.iter().filter_map(|word| direction(word).or_else(|| direction(&singular(word)))).collect();
        let mut ends =
            if nouns.is_empty() || directions.is_empty() { [nouns, directions].concat() } else { Vec::new() };
        ends.dedup();
        ends
    }

    fn noun(&self, word: &String) -> Option<End> {
        let is_usual = |&end: &End| begins_like(NOUNS[end as usize], word);
        match word.as_str() {
            "place" => Some(End::Place),
            "site" => Some(End::Site),
            _ => {
                let own = End::BOTH.into_iter().find(|&end| self.own[end as usize].contains(word));
                own.or_else(|| End::BOTH.into_iter().find(is_usual))
            }
        }
    }
}

/// The words of a header but for those of direction, run together: `from_zone_id` is `zoneid`.
pub(super) fn undirected(header: &str) -> String {
    split(header).into_iter().filter(|word| !is_direction(word)).collect()
}

fn has(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|own| own == word)
}

fn begins_like(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|stem| word.starts_with(stem))
}

fn direction(word: &str) -> Option<End> {
    End::BOTH.into_iter().find(|&end| has(DIRECTIONS[end as usize], word))
}

fn is_direction(word: &str) -> bool {
    direction(word).is_some()
}

/// The words of a header, also where it is written `FromDepotID` or `depotid`.
fn split(header: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in header.chars() {
        if !letter.is_lowercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    let parts =
        |word: String| match word.strip_suffix("id").filter(|stem| stem.len() > 3 || is_direction(stem)) {
            Some(stem) if !has(NEUTRAL, &word) => vec![stem.to_owned(), "id".to_owned()],
            _ => vec![word],
        };
    words(&spaced).into_iter().flat_map(parts).collect()
}

/// The telling words of a header, in the singular.
fn subject(header: &str) -> Vec<String> {
    let tells = |word: &String| {
        word.contains(char::is_alphabetic) && !is_filler(word) && !has(NEUTRAL, word) && !is_direction(word)
    };
    split(header).into_iter().filter(tells).map(|word| singular(&word)).collect()
}

fn singular(word: &str) -> String {
    word.strip_suffix("ies").map_or_else(|| word.trim_end_matches('s').into(), |stem| format!("{stem}y"))
}

/// The word that a sheet or a file is called by, if it is called by one.
fn table_name(input: &Input) -> Option<String> {
    let [name] = subject(&format::title(input)).try_into().ok()?;
    Some(name)
}
