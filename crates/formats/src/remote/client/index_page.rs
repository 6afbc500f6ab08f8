//! The page with which nginx, Apache or Python's server lists a folder. HTTP has no other way to ask for one.

/// How their titles start. These pages are never split, so that one of them lists every file.
const TITLES: [&str; 2] = ["<title>Index of /", "<title>Directory listing for /"];

/// Takes the start of a page.
pub(super) fn is_index(page: &str) -> bool {
    TITLES.iter().any(|title| page.contains(title))
}

/// The names that it links to in its own folder. That of a folder ends in `/`.
pub(super) fn names(page: &str) -> Vec<String> {
    let links = page.split("href=\"").skip(1).filter_map(|rest| Some(rest.split_once('"')?.0));
    let mut names: Vec<String> = links.filter_map(name_of).collect();
    // An icon may link to its file too.
    names.dedup();
    names
}

/// None for the link to the folder above, to another order of the list, or to anywhere else.
fn name_of(link: &str) -> Option<String> {
    let link = html_escape::decode_html_entities(link);
    let link = link.strip_prefix("./").unwrap_or(&link);
    let name = percent_encoding::percent_decode_str(link).decode_utf8_lossy();
    let bare = name.strip_suffix('/').unwrap_or(&name);
    let is_here = !["", ".", ".."].contains(&bare) && !bare.contains('/') && !link.contains(['?', '#']);
    (is_here && !link.starts_with("mailto:")).then(|| name.into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_links_into_the_folder_are_names() {
        let links = ["../", "/up/", "?C=N;O=D", "day%3D1/", "a%20b&amp;c.csv", "https://other/x", "..%2Fx", "%2E%2E/"];
        let page = links.map(|link| format!("<a href=\"{link}\">text</a>")).concat();
        assert_eq!(names(&page), ["day=1/", "a b&c.csv"]);
    }
}
