//! What a report was made from.

use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use super::{Object, listed};

/// The file and the constants that a report is about.
#[derive(Clone, Debug)]
pub struct Provenance {
    sha256: String,
    set: Vec<(String, String)>,
}

impl Provenance {
    /// For a model file with these bytes, as it was loaded with these constants.
    pub fn new(bytes: &[u8], set: &[(String, String)]) -> Self {
        Self { sha256: format!("{:x}", Sha256::digest(bytes)), set: set.into() }
    }

    /// The same, with these constants set too.
    pub fn with(&self, more: &[(String, i32)]) -> Self {
        let more = more.iter().map(|(name, value)| (name.clone(), value.to_string()));
        Self { set: self.set.iter().cloned().chain(more).collect(), sha256: self.sha256.clone() }
    }

    /// Adds `version`, `model_sha256` and `set` to a report.
    pub fn stamp<'a>(&self, report: Object<'a>) -> Object<'a> {
        let value = |text: &str| match text {
            "true" | "false" => Value::from(text == "true"),
            _ => text.parse::<i64>().map_or_else(|_| text.into(), Value::from),
        };
        let set = self.set.iter().map(|(name, text)| (name.clone(), value(text)));
        report
            .with("version", env!("CARGO_PKG_VERSION"))
            .with("model_sha256", self.sha256.as_str())
            .with("set", set.collect::<Map<_, _>>())
    }
}

/// Says which constants the file called `name` sets, if it sets any.
pub fn constants_text(name: &str, set: &[(String, String)]) -> Option<String> {
    let pairs = listed(set.iter().map(|(name, value)| format!("{name}={value}")), 12);
    (!set.is_empty()).then(|| format!("{name} sets {pairs}"))
}

/// The constants in the `set` of a report.
pub fn read_set(set: &Map<String, Value>) -> impl Iterator<Item = (String, String)> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    set.iter().map(move |(name, value)| (name.clone(), text(value)))
}
