//! A map from a tile server, behind the nodes.

use serde::Serialize;

use crate::error::Error;
use crate::text;

/// Where a report gets the map behind its nodes: images in the usual Web Mercator pyramid.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Tiles {
    url: String,
    attribution: String,
    /// The scheme, host and port. It has no character that means anything in HTML or a policy.
    #[serde(skip)]
    origin: String,
}

impl Tiles {
    /// Takes an address such as `https://tiles.example.org/{z}/{x}/{y}.png`. `{-y}` counts rows
    /// from the south, `{s}` stands for the subdomain `a`, and `{r}` for nothing.
    ///
    /// The attribution is shown on the map, as text. Without one, the map credits the host.
    ///
    /// # Errors
    /// If the address is not `http` or `https`, has a user name, or lacks `{z}`, `{x}` or `{y}`.
    pub fn new(url: &str, attribution: Option<&str>) -> Result<Self, Error> {
        let url = url.trim().replace("{s}", "a").replace("{r}", "");
        let refuse = |why: &str| {
            let (url, example) =
                (text::shortened(&url), "https://tiles.example.org/{z}/{x}/{y}.png");
            Err(Error::setting(format!("the tile address {url} {why}; give one such as {example}")))
        };
        let Some((scheme @ ("http" | "https"), rest)) = url.split_once("://") else {
            return refuse("does not start with https:// or http://");
        };
        let server = rest.split(['/', '?', '#']).next().unwrap_or_default();
        let (host, port) = server.split_once(':').unwrap_or((server, "0"));
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || ".-".contains(letter);
        if host.is_empty() || !host.chars().all(is_plain) || port.parse::<u16>().is_err() {
            return refuse("has no plain host name");
        } else if !["{z}", "{x}", "{y}"].iter().all(|it| url.replace("{-y}", "{y}").contains(it)) {
            return refuse("lacks {z}, {x} or {y}");
        }
        let is_open_street_map = format!(".{host}").ends_with(".openstreetmap.org");
        let attribution = match attribution {
            Some(credit) => credit.to_owned(),
            None if is_open_street_map => "© OpenStreetMap contributors".to_owned(),
            None => format!("Map from {host}"),
        };
        Ok(Self { attribution, origin: format!("{scheme}://{server}"), url })
    }

    pub(super) fn origin(&self) -> &str {
        &self.origin
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_gives_its_origin_and_a_credit() {
        let parts = |url| Tiles::new(url, None).map(|it| [it.origin, it.attribution]).unwrap();
        assert_eq!(
            parts("http://localhost:81/{z}/{x}/{-y}"),
            ["http://localhost:81", "Map from localhost"]
        );
        assert_eq!(
            parts("https://{s}.tile.openstreetmap.org/{z}/{x}/{y}{r}.png?key=1"),
            ["https://a.tile.openstreetmap.org", "© OpenStreetMap contributors"]
        );
    }

    #[test]
    fn what_could_widen_the_policy_or_break_the_page_is_refused() {
        for host in ["a; script-src *", "a\"><b", "*", "user:word@a", "a:", "a:1 b", "{z}.a", ""] {
            assert!(
                Tiles::new(&format!("https://{host}/{{z}}/{{x}}/{{y}}"), None).is_err(),
                "{host}"
            );
        }
        for url in ["javascript://a/{z}/{x}/{y}", "a/{z}/{x}/{y}", "https://a/{z}/{x}"] {
            assert!(Tiles::new(url, None).is_err(), "{url}");
        }
    }
}
