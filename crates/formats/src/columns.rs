use std::fmt;
use std::str::FromStr;

use crate::error::{Result, quoted, unknown};
use crate::{Error, ErrorKind};

/// What a column can mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Kind,
    Id,
    Date,
    Time,
    X,
    Y,
    Z,
    Lon,
    Lat,
    Cost,
    Demand,
    Capacity,
    Load,
    Candidate,
    Barred,
    Forced,
    Strength,
    Weight,
    Skills,
    Value,
    Range,
    Visible,
    From,
    To,
    Length,
    /// All coordinates in one cell.
    Position,
}

impl Field {
    pub const ALL: [(Self, &str); 26] = [
        (Self::Kind, "kind"),
        (Self::Id, "id"),
        (Self::Date, "date"),
        (Self::Time, "time"),
        (Self::X, "x"),
        (Self::Y, "y"),
        (Self::Z, "z"),
        (Self::Lon, "lon"),
        (Self::Lat, "lat"),
        (Self::Cost, "cost"),
        (Self::Demand, "demand"),
        (Self::Capacity, "capacity"),
        (Self::Load, "load"),
        (Self::Candidate, "candidate"),
        (Self::Barred, "barred"),
        (Self::Forced, "forced"),
        (Self::Strength, "strength"),
        (Self::Weight, "weight"),
        (Self::Skills, "skills"),
        (Self::Value, "value"),
        (Self::Range, "range"),
        (Self::Visible, "visible"),
        (Self::From, "from"),
        (Self::To, "to"),
        (Self::Length, "length"),
        (Self::Position, "position"),
    ];

    pub fn all() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().map(|(field, _)| field)
    }

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    fn parse(text: &str) -> Result<Self> {
        let lower = text.trim().to_lowercase();
        let wanted = match lower.as_str() {
            "longitude" | "lng" | "long" => "lon",
            "latitude" => "lat",
            "t" | "timestamp" => "time",
            "source" => "from",
            "target" => "to",
            other => other,
        };
        Self::all().find(|field| field.name() == wanted).ok_or_else(|| {
            unknown(text, "a meaning for a column", &Self::ALL.map(|(_, name)| name).join(", "))
        })
    }
}

impl fmt::Display for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// The column that a user chose for a field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    Header(String),
    /// Counted from 0.
    Position(usize),
    Nothing,
}

/// Columns named by header or by position from 1. Those not named are still detected.
///
/// `z=none` leaves a column out. A list without `=` names the file's columns in order, with `_` for
/// one to pass over. An id may be made of parts, as in `id=case+track`, and the parts `file` and
/// `folder` come from the path.
///
/// ```
/// use formats::Columns;
///
/// assert_eq!("time,_,x,y".parse::<Columns>()?, "time=1,x=3,y=4".parse()?);
/// assert!("id=MMSI,time=2,z=none".parse::<Columns>().is_ok());
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Columns(Vec<(Field, Choice)>);

impl Columns {
    pub(crate) fn get(&self, field: Field) -> Option<&Choice> {
        self.0.iter().find(|(named, _)| *named == field).map(|(_, choice)| choice)
    }

    /// Whether a column was chosen for `field`.
    pub(crate) fn names(&self, field: Field) -> bool {
        self.get(field).is_some_and(|choice| *choice != Choice::Nothing)
    }

    /// Only the choices for which `keep` holds.
    pub(crate) fn filtered(&self, mut keep: impl FnMut(Field, &Choice) -> bool) -> Self {
        Self(self.0.iter().filter(|(field, choice)| keep(*field, choice)).cloned().collect())
    }

    /// These choices, and those of `fallback` for the other fields.
    pub(crate) fn or(&self, fallback: Self) -> Self {
        Self([self.0.clone(), fallback.filtered(|field, _| self.get(field).is_none()).0].concat())
    }

    pub(crate) fn omits(&self, field: Field) -> bool {
        self.get(field) == Some(&Choice::Nothing)
    }
}

impl FromStr for Columns {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refuse = |cause: String| {
            ErrorKind::Usage.because(cause).advise("Write a list such as id=MMSI,time=2")
        };
        let mut columns = Self::default();
        for (position, item) in text.split(',').map(str::trim).enumerate() {
            let (field, choice) = match item.split_once('=') {
                None if matches!(item, "" | "_") => continue,
                None if text.contains('=') => {
                    return Err(refuse(format!("{} names no column", quoted(item))));
                }
                None => (item, Choice::Position(position)),
                Some((field, column)) => match (column.trim(), column.trim().parse::<usize>()) {
                    (_, Ok(0)) => return Err(refuse("columns are counted from 1".into())),
                    (_, Ok(position)) => (field, Choice::Position(position - 1)),
                    ("" | "none", _) => (field, Choice::Nothing),
                    (header, _) => (field, Choice::Header(header.into())),
                },
            };
            let field = Field::parse(field)?;
            if columns.get(field).is_some() {
                return Err(refuse(format!("{field} is named twice")));
            }
            columns.0.push((field, choice));
        }
        let names_any = |fields: &[Field]| fields.iter().any(|&field| columns.names(field));
        if names_any(&[Field::X, Field::Y]) && names_any(&[Field::Lon, Field::Lat]) {
            return Err(refuse("x and y do not go with lon and lat".into()));
        }
        Ok(columns)
    }
}
