//! Markup that cannot hold unescaped text: whatever is not `Html` already is escaped on its way in.

use std::fmt::Write;

use html_escape::encode_double_quoted_attribute;

use crate::model::text::printable;

#[derive(Default)]
pub struct Html(String);

impl Html {
    /// For the page's own style, and for drawings, whose text plotters has escaped.
    pub fn trusted(markup: String) -> Self {
        Self(markup)
    }

    /// Within a page a drawing needs no namespace, and without it the page names no address.
    pub fn drawing(svg: &str) -> Self {
        Self(svg.replacen(
            r#" xmlns="http://www.w3.org/2000/svg""#,
            r#" role="img""#,
            1,
        ))
    }

    pub fn into_string(self) -> String {
        self.0
    }
}

impl From<&str> for Html {
    fn from(text: &str) -> Self {
        Self(encode_double_quoted_attribute(&printable(text)).into_owned())
    }
}

impl From<String> for Html {
    fn from(text: String) -> Self {
        Self::from(&*text)
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}

impl<const N: usize> From<[Html; N]> for Html {
    fn from(parts: [Html; N]) -> Self {
        parts.into_iter().collect()
    }
}

/// An element, named as in a style sheet: `p` or `p.note`.
pub fn element(selector: &'static str, content: impl Into<Html>) -> Html {
    let (name, classes) = selector.split_once('.').unwrap_or((selector, ""));
    let mut markup = format!("<{name}");
    if !classes.is_empty() {
        let _ = write!(markup, " class=\"{}\"", classes.replace('.', " "));
    }
    let _ = writeln!(markup, ">{}</{name}>", content.into().0);
    Html(markup)
}

pub fn list(items: impl IntoIterator<Item = String>) -> Html {
    element(
        "ul",
        Html::from_iter(items.into_iter().map(|item| element("li", item))),
    )
}

/// Each row is its heading and its `td` elements.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = (String, Html)>) -> Html {
    let headings = Html::from_iter(headings.iter().map(|&heading| element("th", heading)));
    let row = |(heading, cells)| element("tr", [element("th", heading), cells]);
    let parts = [
        element("thead", element("tr", headings)),
        element("tbody", Html::from_iter(rows.into_iter().map(row))),
    ];
    element("div.scrolls", element("table", parts))
}
