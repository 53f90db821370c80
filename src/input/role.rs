//! What a column can mean, and the English and French headers that say so.

use std::fmt;
use std::str::FromStr;

/// What a column is read as. [`FromStr`] and [`Display`](fmt::Display) use the names of `--column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// A place's id.
    Id,
    /// A place's name.
    Name,
    /// A place's latitude.
    Lat,
    /// A place's longitude.
    Lon,
    /// A place's projected coordinate to the east.
    X,
    /// A place's projected coordinate to the north.
    Y,
    /// How many live in a place: its demand, if nothing else gives one.
    Population,
    /// A place's demand. When it is named, it replaces any scenario columns.
    Demand,
    /// The demands of one scenario. It may be named many times, and a final `*` matches any ending.
    Scenario,
    /// The most that a site hands out.
    Capacity,
    /// What a site costs to open.
    Cost,
    /// Whether a site is `candidate`, `existing` or `excluded`.
    Status,
    /// Whether a site exists already: yes or no.
    Existing,
    /// Whether a site is ruled out: yes or no.
    Excluded,
    /// Whether a site may be opened: yes or no.
    Candidate,
    /// The id, in a table of sites.
    SiteId,
    /// The name, in a table of sites.
    SiteName,
    /// The latitude, in a table of sites.
    SiteLat,
    /// The longitude, in a table of sites.
    SiteLon,
    /// The projected coordinate to the east, in a table of sites.
    SiteX,
    /// The projected coordinate to the north, in a table of sites.
    SiteY,
    /// The place of a pair, in a distance list.
    Place,
    /// The site of a pair, in a distance list.
    Site,
    /// The distance or travel time of a pair, in a distance list.
    Distance,
}

/// Each role's name, and its headers as [`key`] writes them. Those before a `>` are preferred to those after it.
const ROLES: [(Role, &str, &str); 24] = [
    (
        Role::Id,
        "id",
        "id > placeid villageid identifier identifiant idvillage idlocalite > code pcode placecode villagecode \
         codevillage codelocalite geonameid geoid > featureid > objectid fid",
    ),
    (
        Role::Name,
        "name",
        "name > nom > placename villagename nomvillage nomlocalite > village place locality localite settlement \
         lieu > town city ville commune community label libelle",
    ),
    (Role::Lat, "lat", "geometrylat > lat latitude"),
    (Role::Lon, "lon", "geometrylon > lon long lng longitude"),
    (Role::X, "x", "geometryx > x easting xcoord coordx xcoordinate pointx utmx xutm abscisse"),
    (Role::Y, "y", "geometryy > y northing ycoord coordy ycoordinate pointy utmy yutm ordonnee"),
    (
        Role::Population,
        "population",
        "population > pop inhabitants habitants people persons personnes residents",
    ),
    (Role::Demand, "demand", "demand demands demande demandes > need needs besoin besoins"),
    (Role::Scenario, "scenario", ""),
    (
        Role::Capacity,
        "capacity",
        "capacity capacite > sitecapacity capacitesite storagecapacity capacitestockage",
    ),
    (
        Role::Cost,
        "cost",
        "cost costs cout couts > openingcost costopening costpersite coutparsite \
         fixedcost setupcost sitecost coutouverture coutfixe coutsite \
         coutinstallation > price prix",
    ),
    (Role::Status, "status", "status statut etat sitestatus statutsite"),
    (Role::Existing, "existing", "existing exists existant existe existingsite siteexistant"),
    (Role::Excluded, "excluded", "excluded exclude exclu exclus ruledout forbidden interdit"),
    (Role::Candidate, "candidate", "candidate candidat eligible candidatesite sitecandidat"),
    (
        Role::SiteId,
        "site_id",
        "siteid idsite > id > identifier identifiant code sitecode codesite > featureid > objectid fid",
    ),
    (
        Role::SiteName,
        "site_name",
        "sitename nomsite > name > nom > site facility centre center depot > village place",
    ),
    (Role::SiteLat, "site_lat", "geometrylat > lat latitude sitelat sitelatitude"),
    (Role::SiteLon, "site_lon", "geometrylon > lon long lng longitude sitelon sitelongitude"),
    (
        Role::SiteX,
        "site_x",
        "geometryx > x easting xcoord coordx xcoordinate pointx utmx xutm abscisse sitex",
    ),
    (
        Role::SiteY,
        "site_y",
        "geometryy > y northing ycoord coordy ycoordinate pointy utmy yutm ordonnee sitey",
    ),
    (
        Role::Place,
        "place",
        "placeid villageid > place village localite lieu > from fromid origin originid origine depart source inputid",
    ),
    (
        Role::Site,
        "site",
        "siteid facilityid > site facility centre center depot > to toid destination destinationid arrivee target \
         targetid",
    ),
    (
        Role::Distance,
        "distance",
        "distance dist roaddistance distanceroute time traveltime duration duree temps tempstrajet > km m metres \
         meters minutes min",
    ),
];

/// Words that say nothing of what a column is: articles, units and totals.
const FILLERS: &str = "of the in de du d la l en total totale max maximum maximale estimated estimee number nombre nb \
                       dd deg degrees degres decimal wgs gps m km metres meters ft mi miles min minutes h hours s \
                       seconds kg t tonnes kits usd eur xof xaf fcfa cfa gbp chf";

impl Role {
    fn entry(self) -> (Role, &'static str, &'static str) {
        ROLES[self as usize]
    }

    /// How well a header's [`key`] fits: 0 is best.
    pub(super) fn rank(self, key: &str) -> Option<usize> {
        // A year may follow an amount, as in `POP2000`.
        let dated = matches!(
            self,
            Role::Population | Role::Capacity | Role::Cost | Role::Demand | Role::Lat | Role::Lon
        );
        let stem = if dated { key.trim_end_matches(|c: char| c.is_ascii_digit()) } else { key };
        let headers = Some(self.entry().2).filter(|headers| headers.contains(stem))?;
        let tier = headers.split('>').position(|tier| tier.split_whitespace().any(|name| name == stem))?;
        Some(2 * tier + usize::from(stem != key))
    }
}

impl fmt::Display for Role {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.entry().1)
    }
}

impl FromStr for Role {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim().to_lowercase().replace('-', "_");
        let unknown = || format!("the roles are {}", ROLES.map(|entry| entry.1).join(", "));
        ROLES.iter().find(|entry| entry.1 == name).map(|entry| entry.0).ok_or_else(unknown)
    }
}

/// The words of a text, in lower case and without accents.
pub(super) fn words(text: &str) -> Vec<String> {
    let plain = deunicode::deunicode(text).to_lowercase();
    plain
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

/// A header reduced to what it means: `Coût d'ouverture (FCFA)` is `coutouverture`.
pub(super) fn key(header: &str) -> String {
    let all = words(header.split(['(', '[']).find(|part| !part.is_empty()).unwrap_or(""));
    let telling: String = all.iter().filter(|word| !is_filler(word)).map(String::as_str).collect();
    if telling.is_empty() { all.concat() } else { telling }
}

pub(super) fn is_filler(word: &str) -> bool {
    FILLERS.contains(word) && FILLERS.split_whitespace().any(|filler| filler == word)
}

/// Whether a text is one of some words, whatever its case, accents and spaces.
pub(super) fn is_one_of(text: &str, choices: &str) -> bool {
    let text = words(text).concat();
    choices.split_whitespace().any(|choice| choice == text)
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
    fn each_role_stands_at_its_own_index() {
        for (role, name, _) in ROLES {
            assert_eq!((role.to_string(), name.parse()), (name.to_owned(), Ok(role)));
        }
    }

    #[test]
    fn headers_fit_their_role_and_no_other() {
        let fits = |role: Role, header| role.rank(&key(header)).is_some();
        assert!(fits(Role::Cost, "Coût d'ouverture (FCFA)") && fits(Role::Population, "POP2000"));
        assert!(fits(Role::Population, "Nombre d'habitants") && fits(Role::Name, "Nom du village"));
        assert!(fits(Role::Distance, "km") && fits(Role::Distance, "distance_km") && fits(Role::X, "X [m]"));
        assert!(!fits(Role::Population, "Population density") && !fits(Role::Cost, "Transport cost"));
    }
}
