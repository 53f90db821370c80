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
    /// A place's point or polygon, as WKT.
    Geometry,
    /// The point or polygon, in a table of sites.
    SiteGeometry,
    /// The scenario that a row is about, in a table with a row for each place and scenario.
    ScenarioId,
    /// The probability of that scenario.
    Probability,
    /// A site's capacity in one scenario. It may be named many times, and a final `*` matches any ending.
    ScenarioCapacity,
    /// The name that a site shares with its alternatives.
    Choice,
    /// The one scenario that a row of a distance list holds for.
    PairScenario,
    /// The scenario that an area of a hazard map belongs to.
    HazardScenario,
    /// The share of a site's capacity that survives in that area.
    CapacityShare,
    /// What a place's demand is multiplied by in that area.
    DemandFactor,
    /// The share of a site's capacity that is lost in that area.
    CapacityLoss,
    /// The share by which a place's demand rises in that area.
    DemandRise,
    /// The probability of that area's scenario.
    HazardProbability,
    /// The name of a place's district.
    District,
    /// Whether every plan must have an open site in a place's reach: yes or no.
    Required,
}

const SCENARIO_LABELS: &str = "scenario scenarios scen scenarioid idscenario scenariono scenarionr scenarionum \
                               numeroscenario scenarioindex scenariocode > scenarioname nomscenario scenariolabel";

const PROBABILITIES: &str = "probability probabilities probabilite prob proba likelihood scenarioprobability scenarioprob \
                             probabilityscenario probabilitescenario scenariolikelihood scenarioweight";

/// Each role's name, and its headers as a heading's key has them. Those before a `>` are preferred to those after it.
const ROLES: [(Role, &str, &str); 39] = [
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
    (Role::Lat, "lat", "lat latitude"),
    (Role::Lon, "lon", "lon long lng longitude"),
    (Role::X, "x", "x easting xcoord coordx xcoordinate pointx utmx xutm abscisse"),
    (Role::Y, "y", "y northing ycoord coordy ycoordinate pointy utmy yutm ordonnee"),
    (
        Role::Population,
        "population",
        "population > pop inhabitants habitants people persons personnes residents individuals individus",
    ),
    (Role::Demand, "demand", "demand demands demande demandes > need needs besoin besoins"),
    (Role::Scenario, "scenario", ""),
    (
        Role::Capacity,
        "capacity",
        "capacity capacite > sitecapacity capacitesite storagecapacity capacitestockage sheltercapacity \
         facilitycapacity centrecapacity centercapacity warehousecapacity depotcapacity evacuationcapacity \
         capaciteaccueil capacitypeople capacitypersons capacitypax capacityhh capacityhouseholds",
    ),
    (
        Role::Cost,
        "cost",
        "cost costs cout couts > openingcost costopening costpersite coutparsite \
         fixedcost setupcost sitecost coutouverture coutfixe coutsite \
         coutinstallation > price prix",
    ),
    (
        Role::Status,
        "status",
        "status statut etat sitestatus statutsite facilitystatus centrestatus centerstatus shelterstatus",
    ),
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
    (Role::SiteLat, "site_lat", "lat latitude sitelat sitelatitude"),
    (Role::SiteLon, "site_lon", "lon long lng longitude sitelon sitelongitude"),
    (Role::SiteX, "site_x", "x easting xcoord coordx xcoordinate pointx utmx xutm abscisse sitex"),
    (Role::SiteY, "site_y", "y northing ycoord coordy ycoordinate pointy utmy yutm ordonnee sitey"),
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
    (Role::Geometry, "geometry", "geometry wkt geom thegeom wktgeom geometrie"),
    (Role::SiteGeometry, "site_geometry", "geometry wkt geom thegeom wktgeom geometrie"),
    (Role::ScenarioId, "scenario_id", SCENARIO_LABELS),
    (Role::Probability, "probability", PROBABILITIES),
    (Role::ScenarioCapacity, "scenario_capacity", ""),
    (Role::Choice, "choice", "choice choix > choiceid choicegroup"),
    (Role::PairScenario, "pair_scenario", SCENARIO_LABELS),
    (Role::HazardScenario, "hazard_scenario", SCENARIO_LABELS),
    (
        Role::CapacityShare,
        "capacity_share",
        "capacityshare sharecapacity capacityfactor survivingcapacity survivingshare partcapacite capshare capfactor \
         capacityf capacitysh > capacity capacite survives surviving survival > share",
    ),
    (
        Role::DemandFactor,
        "demand_factor",
        "demandfactor demandmultiplier facteurdemande demandfac demfactor > demand demande > factor facteur multiplier",
    ),
    (Role::CapacityLoss, "capacity_loss", ""),
    (Role::DemandRise, "demand_rise", ""),
    (Role::HazardProbability, "hazard_probability", PROBABILITIES),
    (
        Role::District,
        "district",
        "district > districtname namedistrict nomdistrict > districtid districtcode",
    ),
    (Role::Required, "required", "required isrequired requis obligatoire > mandatory mustcover mustserve"),
];

impl Role {
    fn entry(self) -> (Role, &'static str, &'static str) {
        ROLES[self as usize]
    }

    /// Which of its groups of headers has this key: 0 is the best.
    pub(super) fn tier(self, key: &str) -> Option<usize> {
        let headers = Some(self.entry().2).filter(|headers| headers.contains(key))?;
        headers.split('>').position(|tier| tier.split_whitespace().any(|name| name == key))
    }

    /// Whether a key is the beginning of one of its headers, and no role's whole header.
    pub(super) fn begins(self, key: &str) -> bool {
        self.entry().2.split_whitespace().any(|name| name.starts_with(key))
            && ROLES.iter().all(|entry| entry.0.tier(key).is_none())
    }

    /// Whether it has a column for each scenario.
    pub(super) fn is_series(self) -> bool {
        matches!(self, Role::Scenario | Role::ScenarioCapacity)
    }

    /// Whether it counts people, goods or money.
    pub(super) fn is_amount(self) -> bool {
        matches!(self, Role::Population | Role::Demand | Role::Capacity | Role::Cost)
    }
}

impl fmt::Display for Role {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.entry().1)
    }
}

impl serde::Serialize for Role {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_role_stands_at_its_own_index() {
        for (role, name, _) in ROLES {
            assert_eq!((role.to_string(), name.parse()), (name.to_owned(), Ok(role)));
        }
    }
}
