//! Keywords as settings. One that is `None` or left out keeps the library's default.

use std::fmt::Display;
use std::str::FromStr;

use geoassign::formats::{Options, Source};
use geoassign::{Choice, Limits, Pricing, Simulation, SwitchCost};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::frames::Input;
use super::messages::reworded;

/// The keywords that have not been taken yet.
pub struct Keywords<'py>(pub Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    fn pop(&self, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        let value = self.0.call_method1("pop", (name, self.0.py().None()))?;
        Ok(Some(value).filter(|value| !value.is_none()))
    }

    /// `expected` says what to give in place of a value of another type.
    pub fn take<T: FromPyObjectOwned<'py>>(
        &self,
        name: &str,
        expected: &str,
    ) -> PyResult<Option<T>> {
        let extract = |value: Bound<'py, PyAny>| {
            value.extract().map_err(|_| refusal(name, &value, format!("give {expected}")))
        };
        self.pop(name)?.map(extract).transpose()
    }

    pub fn number(&self, name: &str) -> PyResult<Option<f64>> {
        // Adding 0 turns −0 into 0.
        Ok(self.take(name, "a number")?.map(|number: f64| number + 0.0))
    }

    pub fn whole<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        self.take(name, "a whole number that is neither negative nor too large")
    }

    pub fn flag(&self, name: &str) -> PyResult<bool> {
        Ok(self.take(name, "True or False")? == Some(true))
    }

    fn read<T, E: Display>(
        &self,
        name: &str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> PyResult<Option<T>> {
        let Some(value) = self.pop(name)? else { return Ok(None) };
        parse(value.str()?.to_str()?).map(Some).map_err(|why| refusal(name, &value, why))
    }

    /// A value that the library reads from its text, as it does a flag's.
    pub fn parsed<T: FromStr<Err: Display>>(&self, name: &str) -> PyResult<Option<T>> {
        self.read(name, str::parse)
    }

    pub fn choice<T: Choice>(&self, name: &str) -> PyResult<Option<T>> {
        let names =
            || T::ALL.iter().map(|it| format!("{:?}", it.name())).collect::<Vec<_>>().join(", ");
        self.read(name, |text| {
            T::named(&text.replace('_', "-")).ok_or_else(|| format!("give one of {}", names()))
        })
    }

    pub fn switch_cost(&self) -> PyResult<Option<SwitchCost>> {
        self.read("switch_cost", |text| {
            let share = text.parse().ok().and_then(|share| SwitchCost::new(share).ok());
            share.ok_or("give a number that is at least 0 and below 1")
        })
    }

    /// Takes the keyword `name` if it is this word.
    pub fn says(&self, name: &str, word: &str) -> PyResult<bool> {
        let given = self.0.get_item(name)?.and_then(|value| value.extract::<String>().ok());
        Ok(given.is_some_and(|given| given.eq_ignore_ascii_case(word)) && self.pop(name)?.is_some())
    }

    pub fn pricing(&self) -> PyResult<Pricing> {
        let mut pricing = Pricing::default();
        (pricing.cost, pricing.rate) = (self.number("cost")?, self.number("rate")?);
        pricing.facilities = self.whole("facilities")?;
        Ok(pricing)
    }

    pub fn limits(&self) -> PyResult<Limits> {
        let mut limits = Limits::default();
        (limits.range, limits.capacity) = (self.number("range")?, self.parsed("capacity")?);
        (limits.max_facilities, limits.backup) =
            (self.whole("max_facilities")?, self.flag("backup")?);
        Ok(limits)
    }

    pub fn simulation(&self) -> PyResult<Simulation> {
        let mut radios = Simulation::default();
        (radios.activation, radios.loss) = (self.choice("activation")?, self.number("loss")?);
        (radios.delay, radios.burst) = (self.whole("delay")?, self.whole("burst")?);
        (radios.one_way, radios.fade) = (self.number("one_way")?, self.number("fade")?);
        radios.ranging_error = self.number("ranging_error")?;
        Ok(radios)
    }

    /// The options that a feed has too.
    pub fn cell_options(&self) -> PyResult<Options> {
        let mut options = Options::default();
        options.columns = self.parsed("columns")?.unwrap_or_default();
        (options.time_format, options.decimal) =
            (self.parsed("time_format")?, self.parsed("decimal")?);
        Ok(options)
    }

    pub fn options(&self) -> PyResult<Options> {
        let mut options = self.cell_options()?;
        (options.format, options.encoding) = (self.parsed("format")?, self.parsed("encoding")?);
        (options.sheet, options.skip_bad_rows) =
            (self.parsed("sheet")?, self.flag("skip_bad_rows")?);
        (options.customers, options.sites) = (self.source("customers")?, self.source("sites")?);
        (options.robots, options.treasures) = (self.source("robots")?, self.source("treasures")?);
        (options.max_speed, options.linger) = (self.number("max_speed")?, self.number("linger")?);
        (options.from, options.until) = (self.parsed("from")?, self.parsed("until")?);
        Ok(options)
    }

    fn source(&self, name: &str) -> PyResult<Option<Source>> {
        let input: Option<Bound<'py, Input>> = self.take(name, "a path or a data frame")?;
        Ok(input.map(|input| input.get().0.clone()))
    }

    /// Refuses any that is left, as Python does.
    pub fn finish(&self, function: &str) -> PyResult<()> {
        self.0.keys().iter().next().map_or(Ok(()), |name| {
            Err(PyTypeError::new_err(format!(
                "{function}() got an unexpected keyword argument {name:?}"
            )))
        })
    }
}

fn refusal(name: &str, value: &Bound<'_, PyAny>, why: impl Display) -> PyErr {
    PyValueError::new_err(format!("`{name}` is {value:?}; {}", reworded(&why.to_string(), &[])))
}
