//! Plots and maps as SVG. The colours are from Okabe and Ito and from viridis, which people with
//! any common colour blindness can tell apart, and no meaning rests on colour alone.

pub(crate) mod area_map;
pub(crate) mod backdrop;
pub(crate) mod canvas;
pub(crate) mod chart;
pub(crate) mod labels;
pub(crate) mod map;
pub(crate) mod plots;
pub(crate) mod ratios;
pub(crate) mod uneven_map;

pub(crate) const INK: &str = "#222222";
pub(crate) const BLUE: &str = "#0072b2";
pub(crate) const VERMILION: &str = "#d55e00";
pub(crate) const PALE_BLUE: &str = "#bcdcf0";
pub(crate) const GREY: &str = "#d4d4d4";
/// For telling kinds apart.
pub(crate) const COLOURS: [&str; 6] = [BLUE, VERMILION, "#009e73", "#cc79a7", "#e69f00", INK];
pub(crate) const FONT: &str = "font-family=\"Helvetica, Arial, sans-serif\"";

/// Text that is safe inside an element or an attribute.
pub(crate) fn escape(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control(), " ");
    askama::filters::escape(text, askama::filters::Html)
        .map(|safe| safe.to_string())
        .unwrap_or_default()
}

/// A picture with its text alternative.
pub(crate) fn picture(width: f64, height: f64, description: &str, body: &str) -> String {
    let description = escape(description);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" width=\"{width}\" height=\"{height}\" \
         role=\"img\" aria-label=\"{description}\" {FONT} font-size=\"13\" fill=\"{INK}\"><title>{description}</title>\n{body}</svg>\n"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_description_stays_text() {
        let svg = picture(1.0, 1.0, "\"><script>", "");
        assert!(!svg.contains("<script") && !svg.contains("\"\">"));
    }
}
