//! Every two types as a square, coloured by their association.

use super::result::Colocation;
use crate::base::words::shortener;
use crate::render::svg::canvas::{Map, WIDTH};
use crate::render::svg::{escape, picture};
use crate::stats::hypothesis::Verdict;

/// Of more types, only the commonest are shown.
const MOST_TYPES: usize = 40;
/// The room for all the squares along one side.
const SIDE: f64 = 460.0;
/// The least index of each class, with its colour and its words.
const CLASSES: [(f64, &str, &str); 6] = [
    (2.0, "#ef8a62", "Together, over twice chance"),
    (1.25, "#f8b99b", "1.25 to 2 times"),
    (1.0, "#fde3d3", "1 to 1.25"),
    (0.8, "#dcebf5", "Apart, 0.8 to 1"),
    (0.5, "#a9cfe5", "0.5 to 0.8"),
    (0.0, "#67a9cf", "Under 0.5"),
];
const NO_EVIDENCE: &str = "#f2f2f2";

pub(super) fn heat_map(result: &Colocation) -> Map {
    let mut shown: Vec<usize> = (0..result.types.len()).collect();
    shown.sort_by_key(|&own| std::cmp::Reverse(result.types[own].n));
    shown.truncate(MOST_TYPES);
    shown.sort_unstable();
    let step = (SIDE / shown.len() as f64).min(90.0);
    let short = shortener(result.types.iter().map(|kind| kind.name.as_str()), 18);
    let letters = shown
        .iter()
        .map(|&own| short(&result.types[own].name).chars().count());
    let margin = 14.0 + 7.0 * letters.max().unwrap_or(0) as f64;
    let middle = |position: usize| margin + step * (position as f64 + 0.5);
    let mut body = format!("<g font-size=\"{:.0}\">", (0.9 * step).min(13.0));
    for (row, &from) in shown.iter().enumerate() {
        let (name, y, edge) = (
            escape(&short(&result.types[from].name)),
            middle(row) + 4.0,
            margin - 6.0,
        );
        body += &format!(
            "<text x=\"{edge}\" y=\"{y:.1}\" text-anchor=\"end\">{name}</text><text transform=\"translate({y:.1} {edge}) rotate(-90)\">{name}</text>\n"
        );
        for (column, &to) in shown.iter().enumerate() {
            let own = result.pairs[from * result.types.len() + to].association;
            let index = own.and_then(|own| own.index);
            let found = index.filter(|_| own.is_some_and(|own| own.verdict != Verdict::Random));
            let class = found.and_then(|index| CLASSES.iter().find(|class| index >= class.0));
            // Where there is no room for the figure, a sign says the same as the colour.
            let label = match (index, found) {
                (Some(index), _) if step > 36.0 => format!("{index:.2}"),
                (_, Some(index)) => if index > 1.0 { "+" } else { "−" }.into(),
                _ => String::new(),
            };
            body += &format!(
                "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{step:.1}\" height=\"{step:.1}\" fill=\"{}\" stroke=\"white\"/><text x=\"{:.1}\" y=\"{y:.1}\" text-anchor=\"middle\"{}>{label}</text>\n",
                middle(column) - step / 2.0,
                middle(row) - step / 2.0,
                class.map_or(NO_EVIDENCE, |class| class.1),
                middle(column),
                if found.is_some() {
                    " font-weight=\"bold\""
                } else {
                    ""
                }
            );
        }
    }
    let mut caption = "The close pairs of each two types, as a multiple of chance.".to_string();
    if shown.len() < result.types.len() {
        caption += &format!(" The {MOST_TYPES} commonest types are shown.");
    }
    let key = |(colour, words): (&str, &str)| {
        (
            format!(
                "<svg width=\"24\" height=\"14\" aria-hidden=\"true\"><rect width=\"22\" height=\"14\" fill=\"{colour}\"/></svg>"
            ),
            words.into(),
        )
    };
    Map {
        svg: picture(
            WIDTH,
            margin + step * shown.len() as f64,
            &caption,
            &(body + "</g>"),
        ),
        legend: CLASSES
            .iter()
            .map(|class| (class.1, class.2))
            .chain([(NO_EVIDENCE, "No evidence")])
            .map(key)
            .collect(),
        caption,
        heading: "All the pairs".into(),
        close_ups: Vec::new(),
    }
}
