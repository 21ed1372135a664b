//! Puts the results of suites into the docs, and keeps the figures quoted from them up to date.
//!
//! A page quotes a figure as a link to its table, whose title gives the first cells of the row and
//! then the column: `[1.69](performance/track.md#speed "steady / 200 / Seconds")`.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use anyhow::{Context, Result, bail, ensure};
use regex::Regex;

use crate::workspace::{output, root};

/// Writes the page of `suite` from its results in the folder `out`. It ran with `flags`.
pub fn suite_page(suite: &str, flags: &str, out: &Path, docs: &Path) -> Result<()> {
    let mut results = fs::read_to_string(out.join(format!("{suite}.md")))?;
    for entry in fs::read_dir(out)? {
        let file = entry?.file_name().to_string_lossy().into_owned();
        if results.contains(&format!("]({file})")) {
            fs::copy(out.join(&file), docs.join("plots").join(&file))?;
            results = results.replace(&format!("]({file})"), &format!("](../plots/{file})"));
        }
    }
    let page = format!(
        "# Suite `{suite}`\n\nWritten by `cargo xtask bench {suite}{flags} --publish`, on {}.\n\
         [Performance](../performance.md) has the headlines.\n{results}",
        machine()?
    );
    Ok(fs::write(docs.join(format!("performance/{suite}.md")), page)?)
}

fn machine() -> Result<String> {
    let details = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = details.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or(std::env::consts::ARCH, |(_, model)| model);
    let compiler = output(Command::new("rustc").arg("--version"))?;
    let cores = std::thread::available_parallelism()?;
    Ok(format!("{cores} cores of {model}, {}, {}", std::env::consts::OS, compiler.trim()))
}

/// Rewrites the figures that the README and the pages in `docs` quote.
pub fn update_quotes() -> Result<()> {
    let mut pages = vec![root().join("README.md")];
    for entry in fs::read_dir(root().join("docs"))? {
        pages.push(entry?.path());
    }
    for page in pages {
        if page.extension().is_some_and(|ending| ending == "md") {
            let text = with_current_figures(&page, &fs::read_to_string(&page)?);
            fs::write(&page, text.with_context(|| format!("in {}", page.display()))?)?;
        }
    }
    Ok(())
}

/// `text`, a part of `page`, with each quoted figure as its table has it.
pub fn with_current_figures(page: &Path, text: &str) -> Result<String> {
    static QUOTE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"\[[^\[\]]*\](\((\S*performance/\S+)#(\S+) "([^"]+)"\))"#).expect("a pattern")
    });
    let mut current = text.to_string();
    for quote in QUOTE.captures_iter(text) {
        let (old, [link, file, anchor, cell]) = quote.extract();
        let read = || figure(&fs::read_to_string(page.with_file_name(file))?, anchor, cell);
        let figure = read().with_context(|| format!("there is no figure at {link}"))?;
        current = current.replace(old, &format!("[{figure}]{link}"));
    }
    Ok(current)
}

/// The figure that `cell` names, in the table under the heading with that `anchor`.
fn figure(results: &str, anchor: &str, cell: &str) -> Result<String> {
    let mut sections = results.split("\n## ").map(str::lines);
    let section = sections.find(|lines| lines.clone().next().map(anchor_of) == Some(anchor.into()));
    let rows = section.context("no table has that heading")?.filter(|line| line.starts_with('|'));
    let rows: Vec<Vec<_>> = rows
        .map(|row| row.split('|').skip(1).map(|cell| cell.trim().replace('`', "")).collect())
        .collect();
    let mut labels: Vec<String> = cell.split(" / ").map(Into::into).collect();
    let name = labels.pop();
    let columns = rows.iter().take(1).flatten().enumerate();
    let columns: Vec<_> = columns.filter(|(_, title)| Some(*title) == name.as_ref()).collect();
    let rows: Vec<_> = rows.iter().skip(2).filter(|row| row.starts_with(&labels)).collect();
    let ([row], [(column, _)]) = (&rows[..], &columns[..]) else {
        bail!("{} rows and {} columns match", rows.len(), columns.len());
    };
    ensure!(row[*column] != "skipped", "it was skipped");
    Ok(row[*column].clone())
}

/// The anchor that GitHub gives to a heading.
fn anchor_of(heading: &str) -> String {
    let lower = heading.to_lowercase().replace(' ', "-");
    lower.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const RESULTS: &str = "\n## `steady`, by size\n\nBest of 2.\n\n\
        | Method | Nodes | Time (s) | Peer |\n| --- | --- | --- | --- |\n\
        | `steady` | 10 | 1.49 | skipped |\n| `steady` | 100 | 18.3 | 2 |\n\n![Time](time.svg)\n";

    fn published() -> tempfile::TempDir {
        let [out, docs] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        for folder in ["performance", "plots"] {
            fs::create_dir(docs.path().join(folder)).unwrap();
        }
        for (file, content) in [("track.md", RESULTS), ("time.svg", ""), ("other.svg", "")] {
            fs::write(out.path().join(file), content).unwrap();
        }
        suite_page("track", " --full", out.path(), docs.path()).unwrap();
        docs
    }

    #[test]
    fn a_page_has_its_command_and_only_its_own_plots() {
        let docs = published();
        let page = fs::read_to_string(docs.path().join("performance/track.md")).unwrap();
        assert!(page.contains("`cargo xtask bench track --full --publish`"));
        assert!(page.ends_with("![Time](../plots/time.svg)\n"));
        let copied = |plot| docs.path().join("plots").join(plot).exists();
        assert!(copied("time.svg") && !copied("other.svg"));
    }

    #[test]
    fn a_quote_follows_exactly_one_measured_cell() {
        let docs = published();
        let quote = |figure, cell| {
            format!("[a](b.md), [{figure}](performance/track.md#steady-by-size \"{cell}\") s")
        };
        let update = |cell| with_current_figures(&docs.path().join("a.md"), &quote("9", cell));
        let cell = "steady / 100 / Time (s)";
        assert_eq!(update(cell).unwrap(), quote("18.3", cell));
        for cell in ["steady / Time (s)", "steady / 1 / Peer", "steady / 10 / Peer", "steady / 10"]
        {
            assert!(update(cell).is_err(), "{cell}");
        }
    }
}
