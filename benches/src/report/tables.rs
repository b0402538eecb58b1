//! The stored results as Markdown.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use clap::ValueEnum;

use super::race::{Timing, ratio};
use super::rows::{Family, Mode, Row, Work};
use super::store::{Measurement, Store};
use crate::timing::{format_seconds, three_digits};

const BEGIN: &str = "<!-- report:begin -->";
const END: &str = "<!-- report:end -->";

type Line<'a> = (&'a Work, Row, &'a Measurement);

/// `page` with the text between its markers replaced.
pub(crate) fn splice(page: &str, tables: &str) -> Result<String> {
    let parts = page
        .split_once(BEGIN)
        .and_then(|(before, rest)| Some((before, rest.split_once(END)?.1)));
    let (before, after) =
        parts.with_context(|| format!("the page needs a line {BEGIN}, then a line {END}"))?;
    Ok(format!("{before}{BEGIN}\n{tables}\n{END}{after}"))
}

/// A section for each family that has results, with a table for each mode.
pub(crate) fn render(families: &[Family], store: &Store) -> String {
    let mut text = String::new();
    for family in families {
        let mut lines: Vec<Line<'_>> = Vec::new();
        for work in &family.works {
            let stored = |&row: &Row| Some((work, row, store.get(&work.id(row.shape), row.mode)?));
            lines.extend(work.rows.iter().filter_map(stored));
        }
        if lines.is_empty() {
            continue;
        }
        let processor = &lines[0].2.processor;
        let has_one_processor = lines.iter().all(|line| line.2.processor == *processor);
        text += &format!("\n## {}\n", family.title);
        if has_one_processor {
            text += &format!("\n{}\n", conditions(&lines));
        }
        for &mode in Mode::value_variants() {
            let lines: Vec<_> = lines
                .iter()
                .copied()
                .filter(|(_, row, _)| row.mode == mode)
                .collect();
            if lines.is_empty() {
                continue;
            }
            text += &format!("\n### {}\n\n", mode.title());
            if !has_one_processor {
                text += &format!("{}\n\n", conditions(&lines));
            }
            text += &table(&lines);
        }
    }
    text
}

fn conditions(lines: &[Line<'_>]) -> String {
    let list = |items: BTreeSet<String>| Vec::from_iter(items).join("; ");
    let processors = list(lines.iter().map(|line| line.2.processor.clone()).collect());
    let peers = lines
        .iter()
        .flat_map(|line| &line.2.timings)
        .filter(|timing| !timing.version.is_empty());
    match list(
        peers
            .map(|timing| format!("{} {}", timing.name, timing.version))
            .collect(),
    ) {
        peers if peers.is_empty() => format!("Processor: {processors}."),
        peers => format!("Processor: {processors}. Peers: {peers}."),
    }
}

fn table(lines: &[Line<'_>]) -> String {
    let mut sides: Vec<&str> = Vec::new();
    for timing in lines.iter().flat_map(|line| &line.2.timings) {
        if !sides.contains(&timing.name.as_str()) {
            sides.push(&timing.name);
        }
    }
    let mut text = format!("| Work | Size | {} | Ratio | Target |\n", sides.join(" | "));
    text += &format!("|---|{}\n", "--:|".repeat(sides.len() + 3));
    for &(work, row, Measurement { timings, .. }) in lines {
        text += &format!("| {} | {} |", work.label, row.shape);
        for &side in &sides {
            let timing = timings.iter().find(|timing| timing.name == side);
            text += &format!(
                " {} |",
                timing.map_or(String::new(), |timing| speed(work, row, timing))
            );
        }
        let [ratio, target] = verdict(row, timings);
        text += &format!(" {ratio} | {target} |\n");
    }
    text
}

/// One row as a line for the terminal.
pub(crate) fn summary(work: &Work, row: Row, timings: &[Timing]) -> String {
    let mut text = format!("{:<26} mode {}", work.id(row.shape), row.mode);
    for timing in timings {
        text += &format!(" | {} {}", timing.name, speed(work, row, timing));
    }
    for (name, value) in ["ratio", "target"].iter().zip(verdict(row, timings)) {
        if !value.is_empty() {
            text += &format!(" | {name} {value}");
        }
    }
    text
}

fn speed(work: &Work, row: Row, timing: &Timing) -> String {
    let Some(seconds) = timing.seconds else {
        return "absent".to_owned();
    };
    work.gflops(row.shape, seconds).map_or_else(
        || format_seconds(seconds),
        |rate| format!("{} GFLOPS", three_digits(rate)),
    )
}

/// The ratio and the target. A ratio is rounded down, so that a miss never reads as a tie.
fn verdict(row: Row, timings: &[Timing]) -> [String; 2] {
    let ratio = ratio(timings).map(|ratio| (ratio * 100.0 + 1e-9).floor() / 100.0);
    let missed = ratio
        .zip(row.target)
        .is_some_and(|(ratio, target)| ratio < target);
    let show = |value: Option<f64>| value.map_or(String::new(), |value| format!("{value:.2}"));
    [
        show(ratio),
        show(row.target) + if missed { ", missed" } else { "" },
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::store::tests::sample;

    #[test]
    fn the_table_shows_ratios_misses_and_absent_peers() {
        let work = Work::new("f64", "f64", |_, _| Ok(Vec::new())).in_gflops(2.0);
        let works = vec![work.rows([1000, 2000, 3000], &[Mode::OneThread], 1.25)];
        let text = render(
            &[Family {
                name: "floats",
                title: "Floats",
                works,
            }],
            &sample(),
        );
        let expected = "
## Floats

Processor: Z80. Peers: faer 0.24; matrixmultiply 0.3.

### One thread

| Work | Size | fmm | faer | OpenBLAS | matrixmultiply | Ratio | Target |
|---|--:|--:|--:|--:|--:|--:|--:|
| f64 | 1000 | 100 GFLOPS | 80.0 GFLOPS | absent | 200 GFLOPS | 1.25 | 1.25 |
| f64 | 2000 | 80.0 GFLOPS | 100 GFLOPS |  |  | 0.80 | 1.25, missed |
";
        assert_eq!(text, expected);
    }

    #[test]
    fn each_table_names_its_processor_if_they_differ() {
        let mut store = sample();
        let timings = store
            .get("f64/1000", Mode::OneThread)
            .unwrap()
            .timings
            .clone();
        let processor = "6502".to_owned();
        store.insert(
            "f64/1000".to_owned(),
            Mode::TwoThreads,
            Measurement { processor, timings },
        );
        let work = Work::new("f64", "f64", |_, _| Ok(Vec::new()));
        let works = vec![work.rows([1000], &[Mode::OneThread, Mode::TwoThreads], 1.25)];
        let family = Family {
            name: "floats",
            title: "Floats",
            works,
        };
        let text = render(&[family], &store);
        assert!(
            text.contains("Floats\n\n### One thread\n\nProcessor: Z80."),
            "{text}"
        );
        assert!(
            text.contains("### Two threads\n\nProcessor: 6502."),
            "{text}"
        );
    }

    #[test]
    fn only_the_text_between_the_markers_changes() {
        let page = |middle| format!("before\n{BEGIN}\n{middle}\n{END}\nafter\n");
        assert_eq!(splice(&page("old"), "new").unwrap(), page("new"));
        assert!(splice("no markers", "new").is_err());
    }
}
