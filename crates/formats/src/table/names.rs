//! What the names in a header mean.

use crate::Columns;
use crate::cell::keyword;
use crate::columns::{Choice, Field};

/// The rank of a name that matches by its last word alone, such as `sensor_id`.
pub(crate) const LOOSE: usize = 1000;

/// How many characters of a header's cell are read. Known names are far shorter.
const LONGEST_NAME: usize = 200;

/// A cell with more words is a sentence, whose last word says nothing about a column.
const MOST_WORDS: usize = 5;

/// What people call the two sides of a problem. A plural counts too.
pub(crate) const CUSTOMER_WORDS: &str = "customer client";
pub(crate) const SITE_WORDS: &str = "site facility facilities depot warehouse plant hub candidate";

/// The words with which the name of a distance may end.
const MEASURES: &str =
    "distance dist length duration time minute min second hour km kilometer meter metre mile cost";

/// The spellings of a field, without case or punctuation, from the surest down.
fn spellings(field: Field) -> &'static str {
    match field {
        Field::Kind => "kind type role class category",
        Field::Id => {
            "id nodeid node mmsi vehicleid vehiclevehicleid individuallocalidentifier individualid \
             animalid agentid pedestrianid pedid personid objectid deviceid robotid shipid \
             vesselid busid taxiid carid playerid userid trackid trajectoryid trajid icao24 \
             taglocalidentifier tagid moteid sensorid siteid stationid stopid identifier uid \
             vehicle agent individual animal pedestrian person player robot device ship vessel bus \
             taxi user"
        }
        Field::Date => "date utcdate gmtdate day datum",
        Field::Time => {
            "time timestamp t datetime basedatetime vehicletimestamp timesteptime recordedattime \
             eventtime acquisitiontime utctime gmttime gpstime localtime unixtime epoch ts seconds \
             frame frameid framenumber timestep step tick zeit uhrzeit"
        }
        Field::X => {
            "x px posx xpos positionx xposition xcoord xcoordinate coordx xlocation \
             locationx easting"
        }
        Field::Y => {
            "y py posy ypos positiony yposition ycoord ycoordinate coordy ylocation \
             locationy northing"
        }
        Field::Z => {
            "z pz posz zpos positionz zposition zcoord zcoordinate coordz zlocation locationz"
        }
        Field::Lon => "lon longitude lng long locationlong decimallongitude",
        Field::Lat => "lat latitude locationlat decimallatitude",
        Field::Cost => "cost openingcost opencost fixedcost facilitycost setupcost",
        Field::Demand => "demand",
        Field::Capacity => "capacity capacities maxcapacity maxload",
        Field::Load => "load",
        Field::Candidate => "candidate iscandidate canopen mayopen eligible",
        Field::Barred => "barred forbidden",
        Field::Forced => "forced forcedopen forceopen mustopen",
        Field::Strength => "strength",
        Field::Weight => "weight",
        Field::Skills => "skills skill",
        Field::Value => "value",
        Field::Range => "range maxrange reach radius maxdistance",
        Field::Visible => "visible",
        Field::From => "from source src u node1 fromid fromnode sourceid origin tail",
        Field::To => "to target dst v node2 toid tonode targetid destination dest head",
        Field::Length => "length distance dist weight latency delay rtt cost w",
        Field::Position => {
            "wkt geometry geom thegeom wktgeom latlon latlng latlong latitudelongitude lonlat lnglat \
             longlat longitudelatitude coordinates coords position location geolocation geopoint \
             point gps"
        }
    }
}

/// A name in a header, ready to be compared.
#[derive(Debug)]
pub(crate) struct Name {
    words: Vec<String>,
    joined: String,
}

impl Name {
    /// Drops case, punctuation and a unit, as in `X (m)` and `time_utc`.
    pub fn new(cell: &str) -> Self {
        const UNITS: &str =
            "m km cm mm ft px s sec secs ms us ns deg degrees dd wgs84 utc gmt usd eur";
        let mut spaced = String::new();
        for letter in cell.chars().take(LONGEST_NAME) {
            if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
                spaced.push(' ');
            }
            spaced.push(letter);
        }
        let lower = keyword(&spaced);
        let bare = lower.split(['(', '[']).find(|part| !part.is_empty()).unwrap_or("");
        let words = bare.split(|letter: char| !letter.is_alphanumeric());
        let mut words: Vec<String> =
            words.filter(|word| !word.is_empty()).map(Into::into).collect();
        if words.len() > 1
            && words.last().is_some_and(|last| UNITS.split(' ').any(|unit| unit == last))
        {
            words.pop();
        }
        Self { joined: words.concat(), words }
    }

    pub fn is(&self, spelling: &str) -> bool {
        self.joined == spelling
    }

    pub fn is_like(&self, other: &Self) -> bool {
        !self.joined.is_empty() && self.joined == other.joined
    }

    pub fn has_any(&self, words: &str) -> bool {
        self.words.iter().any(|word| is_any(word, words))
    }

    pub fn starts_with_any(&self, words: &str) -> bool {
        self.words.first().is_some_and(|word| is_any(word, words))
    }

    pub fn is_any(&self, words: &str) -> bool {
        is_any(&self.joined, words)
    }

    /// Whether it is such as `origin`, `origin_id` or `OriginName`, for one of `words`.
    pub fn is_label_of(&self, words: &str) -> bool {
        let ends = ["id", "name", "node", "zone", "code", "index"];
        self.is_any(words)
            || ends
                .iter()
                .filter_map(|end| self.joined.strip_suffix(end))
                .any(|it| is_any(it, words))
    }

    /// Whether it is such as ROS's `header.frame_id`, which names a coordinate frame.
    pub fn is_frame(&self) -> bool {
        self.joined.ends_with("frameid")
    }

    /// How surely the name means `field`: the lower the surer.
    pub fn rank(&self, field: Field) -> Option<usize> {
        let exact = spellings(field).split(' ').position(|spelling| self.is(spelling));
        let last = self.words.last().filter(|_| self.words.len() <= MOST_WORDS)?.as_str();
        let loose = match field {
            Field::Id if matches!(self.joined.as_str(), "name" | "label" | "callsign") => 1,
            Field::Id if last == "id" => 0,
            Field::Time if matches!(last, "timestamp" | "datetime") => 0,
            Field::Time if last == "time" => 1,
            Field::Time if last == "stamp" || last == "at" && self.words.len() > 1 => 2,
            Field::X | Field::Y | Field::Z if last == field.name() => {
                usize::from(!self.has_any("position translation"))
            }
            Field::Lon | Field::Lat if self.is_any(spellings(Field::Position)) => return None,
            Field::From if self.is_label_of("from source origin orig input incident") => 0,
            Field::From if self.is_label_of(CUSTOMER_WORDS) || self.is("demandid") => 1,
            Field::To if self.is_label_of("to target destination dest") => 0,
            Field::To if self.is_label_of(SITE_WORDS) || self.is_label_of("store") => 1,
            // Routers write such as `travel_time_p50` and `Total_Minutes`.
            Field::Length if self.joined.contains("traveltime") => 0,
            Field::Length if self.starts_with_any("total") && !self.has_any("demand") => 1,
            Field::Length if is_any(last, MEASURES) => 2,
            Field::Range if self.has_any("range") => 0,
            Field::Capacity if last == "capacity" => 0,
            Field::Lon if matches!(last, "lon" | "longitude" | "lng") => 0,
            Field::Lat if matches!(last, "lat" | "latitude") => 0,
            _ => return exact,
        };
        exact.or(Some(LOOSE + loose))
    }

    /// Whether the user chose a column of this name.
    pub fn is_among(&self, chosen: &Columns) -> bool {
        Field::all().any(|field| match chosen.get(field) {
            Some(Choice::Header(header)) => {
                header.split('+').chain([&**header]).any(|part| self.is_like(&Self::new(part)))
            }
            _ => false,
        })
    }

    pub fn is_known(&self) -> bool {
        // These words are too common in titles and cells to mark a header.
        let common = |field| matches!(field, Field::From | Field::To | Field::Length);
        let mut fields = Field::all().filter(|field| !matches!(field, Field::Value | Field::Range));
        fields.any(|field| self.rank(field).is_some_and(|rank| rank < LOOSE || !common(field)))
    }
}

/// Whether `word` is one of `words`, perhaps as a plural or with a year after it.
fn is_any(word: &str, words: &str) -> bool {
    let bare = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
    words.split(' ').any(|other| other == bare || Some(other) == bare.strip_suffix('s'))
}
