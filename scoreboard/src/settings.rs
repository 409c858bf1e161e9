//! How each task of a run is searched. A saved run begins with this, so that its tasks can be searched again.

use forthwith_search::Options;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    /// The work for each task, as the search counts it.
    pub effort: Option<f64>,
    /// The seconds for each task, by the clock.
    pub time: Option<f64>,
    /// Whether a search stops at its first answer.
    pub first: bool,
    /// The threads of one search; one when not given.
    pub threads: Option<usize>,
    /// The parts that are switched off.
    pub without: Vec<String>,
    /// Other fields of the search's [`Options`]. Those that are left out follow the defaults of each build.
    pub options: Map<String, Value>,
    /// Whether each stage gets a line on standard error.
    #[serde(skip)]
    pub shows_stages: bool,
}

impl Settings {
    pub fn threads(&self) -> usize {
        self.threads.unwrap_or(1).max(1)
    }

    /// The options of each search, or what is wrong with them.
    pub fn search_options(&self) -> Result<Options, String> {
        let refused = |error: serde_json::Error| format!("--options: {error}");
        let mut options: Options = serde_json::from_value(self.options.clone().into()).map_err(refused)?;
        let understood = serde_json::to_value(&options).map_err(refused)?;
        if let Some(name) = unknown_field(&self.options, &understood) {
            return Err(format!("--options: no field is named `{name}`"));
        }
        options.effort = self.effort.or(options.effort);
        options.open_ended |= self.time.is_some();
        options.without.extend(self.without.iter().cloned());
        options.validate()?;
        options.without.iter().try_for_each(|name| check_part(name))?;
        Ok(options)
    }
}

pub(crate) fn check_part(name: &str) -> Result<(), String> {
    let parts = forthwith_search::parts();
    if parts.contains(&name) {
        return Ok(());
    }
    Err(format!("no part is named `{name}`. The parts are {}", parts.join(", ")))
}

/// Serde passes over a misspelt field, and a run would then measure the default without saying so.
fn unknown_field<'a>(given: &'a Map<String, Value>, understood: &Value) -> Option<&'a str> {
    given.iter().find_map(|(name, value)| match understood.get(name) {
        None => Some(name.as_str()),
        Some(inner) => unknown_field(value.as_object()?, inner),
    })
}
