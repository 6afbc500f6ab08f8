//! How a message's keys look as Python keywords.

use betwixt_engine::Setting;
use betwixt_job::Job;
use betwixt_job::keys::Kind;

/// A key's name as a keyword.
pub(crate) fn keyword(key: &str) -> String {
    key.replace('-', "_")
}

/// A setting as one would type it in a call: `weighted=True`, `directed=False` or `weight="NAME"`.
pub(crate) fn as_argument(setting: Setting) -> String {
    if let Some(opposite) = Job::OPPOSITES.iter().find(|opposite| opposite.name == setting.key) {
        return format!("{}=False", keyword(opposite.of));
    }
    let kind = Job::KEYS.iter().find(|key| key.name == setting.key).map(|key| key.kind);
    let name = keyword(setting.key);
    match (kind, setting.value) {
        (Some(Kind::Switch), _) => format!("{name}=True"),
        (_, None) => as_name(setting),
        (_, Some(list)) if list.contains(',') => {
            let items: Vec<String> = list.split(',').map(literal).collect();
            format!("{name}=[{}]", items.join(", "))
        }
        (_, Some(value)) => format!("{name}={}", literal(value)),
    }
}

/// The keyword alone, for a message that is about the value that it was given.
pub(crate) fn as_name(setting: Setting) -> String {
    match setting.value {
        Some(_) => as_argument(setting),
        None => format!("`{}`", keyword(setting.key)),
    }
}

/// Text is quoted. A number is not, nor is a capital letter that stands for one.
fn literal(value: &str) -> String {
    let is_number = !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    if is_number || ["D", "E", "K", "N", "S"].contains(&value) { value.into() } else { format!("{value:?}") }
}
