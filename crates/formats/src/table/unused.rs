//! Tells the unused columns that would change the answer from those that only describe.

use super::heading::Purpose;
use super::names::{CUSTOMER_WORDS, Name, SITE_WORDS};
use crate::cell::{is_missing, is_numeric, yes_or_no};
use crate::columns::Field;
use crate::error::quoted;
use crate::log::Log;
use crate::{Options, WarningKind};

/// Enough cells to tell what a column holds.
const JUDGED_CELLS: usize = 1000;

const DEMAND_WORDS: &str = "demand population pop inhabitant resident household people patient";
const DEMAND_NAMES: &str = "weight wt customer client order quantity qty volume sale count";
const STRENGTH_WORDS: &str = "strength payload power force lift";
const WEIGHT_WORDS: &str = "weight demand load mass size crew robot required needed";
const FORCED_NAMES: &str = "existing exist isexisting open isopen alreadyopen fixed required \
                            mandatory predefined predefinedloc preselected";

/// Warns of an unused column, given by its title and its name in `--columns`. `usable` has the
/// fields that still lack a column.
pub(crate) fn warn_if_it_matters<'a>(
    (title, flag_name): (&str, &str),
    cells: impl Iterator<Item = &'a str> + Clone,
    purpose: Purpose,
    (usable, options): (&[Field], &Options),
    log: &mut Log,
) {
    let name = Name::new(title);
    let cells = cells.filter(|cell| !is_missing(cell)).take(JUDGED_CELLS);
    let advice = match meaning(&name, cells, purpose, |field| usable.contains(&field)) {
        None => return,
        Some(Meaning::Field(field)) if !options.wants(field) => why_unread(field).into(),
        Some(Meaning::Field(field)) if !usable.contains(&field) => return,
        Some(Meaning::Field(field)) => {
            format!("to use it as {field}, add --columns {field}={flag_name}")
        }
        Some(Meaning::Other(consequence)) => consequence.into(),
    };
    log.note(
        WarningKind::UnusedColumn,
        format!("the column {} is not used; {advice}", quoted(title)),
    );
}

/// Why a column of capacities, ranges or loads that was not asked for has no effect.
pub(crate) fn why_unread(field: Field) -> &'static str {
    match field {
        Field::Capacity => "to keep to these capacities, add --capacity file",
        Field::Range => "to keep each robot to its own range, give --range file",
        _ => "loads count only with --capacity",
    }
}

enum Meaning {
    /// It can be used as this.
    Field(Field),
    /// It cannot be used, with this consequence.
    Other(&'static str),
}

fn meaning<'a>(
    name: &Name,
    cells: impl Iterator<Item = &'a str> + Clone,
    purpose: Purpose,
    lacks: impl Fn(Field) -> bool,
) -> Option<Meaning> {
    use Meaning::Other;
    use Purpose::*;
    let is = |field| name.rank(field).is_some();
    let numbers = || {
        let counts = |cell: &str| cell.contains(|digit| matches!(digit, '1'..='9'));
        cells.clone().any(counts) && cells.clone().all(is_numeric)
    };
    let answers =
        || cells.clone().next().is_some() && cells.clone().all(|it| yes_or_no(it).is_ok());
    let holds = |words| cells.clone().any(|cell| Name::new(cell).is_any(words));
    let high = name.has_any("alt altitude") || name.is_any("z height baroaltitude geoaltitude");
    let weighty = name.has_any(DEMAND_WORDS) && !name.has_any("id density");
    let costly = name.has_any("cost rent") || is(Field::Cost);
    let roomy = name.has_any("capacity capacities") || is(Field::Capacity);
    let ruled = is(Field::Candidate) || is(Field::Barred) || is(Field::Forced);
    Some(match purpose {
        Tracks | Points | Dig if high && numbers() => Meaning::Field(Field::Z),
        Tracks | Points if weighty && !roomy && numbers() => Meaning::Field(Field::Demand),
        Points if name.is_any(DEMAND_NAMES) && numbers() => Meaning::Field(Field::Demand),
        Tracks | Points if costly && numbers() => Meaning::Field(Field::Cost),
        Points if name.is_any(FORCED_NAMES) && answers() => Meaning::Field(Field::Forced),
        Points if name.is_any("closed excluded banned") && answers() => {
            Meaning::Field(Field::Barred)
        }
        Tracks if ruled && answers() => Other("any moving node may open, and none must"),
        Tracks | Points if roomy && numbers() => Meaning::Field(Field::Capacity),
        Tracks | Points if is(Field::Load) && numbers() => Meaning::Field(Field::Load),
        Dig if (roomy || name.has_any(STRENGTH_WORDS)) && lacks(Field::Strength) && numbers() => {
            Meaning::Field(Field::Strength)
        }
        Dig if name.has_any(WEIGHT_WORDS) && lacks(Field::Weight) && numbers() => {
            Meaning::Field(Field::Weight)
        }
        Dig if roomy && numbers() => Other("loads are not limited"),
        Points if name.is_any("priority") => Other("nodes count by their demand alone"),
        Points
            if is(Field::Kind)
                && holds(SITE_WORDS)
                && (holds(CUSTOMER_WORDS) || holds("demand")) =>
        {
            Other("to tell customers from sites, give them as --customers and --sites")
        }
        Dig if name.has_any("priority value reward profit") => match numbers() {
            true => Meaning::Field(Field::Value),
            false => Other("it does not hold numbers, which values would have to be"),
        },
        Dig if is(Field::Range) || name.has_any("radius reach") && numbers() => {
            Meaning::Field(Field::Range)
        }
        Links if name.is_any("oneway directed") => Other("links lead both ways"),
        Links if roomy && numbers() => Meaning::Field(Field::Capacity),
        Links if weighty && numbers() => Meaning::Field(Field::Demand),
        _ => return None,
    })
}
