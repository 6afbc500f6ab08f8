//! Finds the parts of a coordinate system's well-known text, in its versions 1 and 2 and in ESRI's dialect.
//!
//! ```text
//! PROJCS["British National Grid", GEOGCS[...], ..., AUTHORITY["EPSG", "27700"]]
//! keyword └─────────────── items, which may be elements in turn ─────────────┘
//! ```

/// Real systems nest 7 deep. The library that converts them recurses, so it must never see more than this.
const MAX_DEPTH: usize = 16;

/// A keyword with its items in brackets.
#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    /// From the keyword to the closing bracket.
    #[cfg_attr(not(feature = "maps"), expect(dead_code))]
    pub text: &'a str,
    keyword: &'a str,
    inside: &'a str,
}

impl<'a> Element<'a> {
    /// The element that a text starts with. ESRI lets a vertical system follow it, after a comma.
    pub fn first(text: &'a str) -> Option<Self> {
        let text = *split(text)?.first()?;
        let (keyword, inside) = text.strip_suffix(']')?.split_once('[')?;
        let keyword = keyword.trim();
        let is_keyword = !keyword.is_empty() && keyword.chars().all(|mark| mark.is_ascii_alphanumeric() || mark == '_');
        is_keyword.then_some(Self { text, keyword, inside })
    }

    pub fn is(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.keyword.eq_ignore_ascii_case(keyword))
    }

    /// The item at this position, without its quotes. The first is the element's name.
    pub fn item(&self, position: usize) -> Option<&'a str> {
        Some(split(self.inside)?.get(position)?.trim_matches('"'))
    }

    pub fn children(&self) -> impl Iterator<Item = Self> + use<'a> {
        split(self.inside).unwrap_or_default().into_iter().filter_map(Self::first)
    }

    pub fn child(&self, keywords: &[&str]) -> Option<Self> {
        self.children().find(|child| child.is(keywords))
    }

    /// The system of x and y, without a height or a transformation that is bundled with it.
    pub fn horizontal(self) -> Self {
        let is_bundle = self.is(&["COMPD_CS", "COMPOUNDCRS", "BOUNDCRS", "SOURCECRS"]);
        self.children().next().filter(|_| is_bundle).map_or(self, Self::horizontal)
    }

    /// The element's own code, not that of a part.
    pub fn epsg(&self) -> Option<u32> {
        let is_epsg = |id: &Self| id.item(0).is_some_and(|authority| authority.eq_ignore_ascii_case("EPSG"));
        self.children().filter(|child| child.is(&["AUTHORITY", "ID"])).find(is_epsg)?.item(1)?.parse().ok()
    }
}

/// Splits at the commas that are outside quotes and brackets. None if those do not pair up, or nest too deep.
fn split(text: &str) -> Option<Vec<&str>> {
    let mut items = Vec::new();
    let mut start = 0;
    let mut depth = 0usize;
    let mut is_quoted = false;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            b'[' if depth == MAX_DEPTH => return None,
            b'[' => depth += 1,
            b']' => depth = depth.checked_sub(1)?,
            b',' if depth == 0 => {
                items.push(text[start..at].trim());
                start = at + 1;
            }
            _ => {}
        }
    }
    items.push(text[start..].trim());
    (depth == 0 && !is_quoted).then_some(items)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_code_of_a_part_is_not_the_code_of_the_whole() {
        let code = |text: &str| Element::first(text).unwrap().horizontal().epsg();
        assert_eq!(code(r#"PROJCS["a, [b",UNIT["metre",1,AUTHORITY["EPSG","9001"]]]"#), None);
        assert_eq!(code(r#"COMPOUNDCRS["a",PROJCRS["b",ID["EPSG",27700]],VERTCRS["c"],ID["EPSG",7405]]"#), Some(27700));
    }

    #[test]
    fn text_that_nests_without_end_is_no_element() {
        assert!(Element::first(&("A[".repeat(100_000) + &"]".repeat(100_000))).is_none());
    }
}
