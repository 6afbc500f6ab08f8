//! The settings and credentials of S3, from where AWS's own tools find them.
//!
//! `object_store` knows the variables, and asks a web identity, the container or the machine if there are no keys. Here
//! the profiles of `~/.aws` are added, and whatever it would panic on is refused. No error quotes a value.

use std::collections::BTreeMap;
use std::path::PathBuf;

use betwixt_engine::{Error, Result};
use url::Url;

use super::transport::variable;

const KEY_ID: &str = "aws_access_key_id";
const ENDPOINT: &str = "aws_endpoint_url";
const REGION: &str = "aws_region";
/// The other names of a setting, each before the one that is used here. A later one prevails.
const ALIASES: [(&str, &str); 2] =
    [("aws_endpoint_url_s3", ENDPOINT), ("aws_ec2_metadata_service_endpoint", "aws_metadata_endpoint")];
/// The same, for names that count only if the usual one is not set.
const FALLBACKS: [(&str, &str); 2] = [("aws_endpoint", ENDPOINT), ("aws_default_region", REGION)];
/// A profile with one of these has its credentials from elsewhere, in a way that only AWS's own tools know.
const INDIRECT: [&str; 5] = ["role_arn", "sso_session", "sso_start_url", "credential_process", "login_session"];

pub(super) const CREDENTIALS_HINT: &str =
    "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE; for a public bucket, set AWS_SKIP_SIGNATURE=true";

/// By the names of their variables, in lower case. It has no `Debug`, since it holds the keys.
#[derive(PartialEq)]
pub(super) struct Settings(pub BTreeMap<String, String>);

impl Settings {
    pub fn find() -> Result<Self> {
        let text = |(name, value): (std::ffi::OsString, std::ffi::OsString)| {
            // A secret that was read from a file often ends in a newline.
            Some((name.into_string().ok()?, value.to_str()?.trim().to_owned()))
        };
        let set =
            std::env::vars_os().filter_map(text).filter(|(name, value)| name.starts_with("AWS_") && !value.is_empty());
        let mut settings = Self(set.map(|(name, value)| (name.to_lowercase(), value)).collect());
        settings.settle_names();
        settings.add_profile()?;
        settings.check()?;
        Ok(settings)
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// The spellings are those of `object_store`.
    fn is_on(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| ["1", "true", "on", "yes", "y"].contains(&&*value.to_lowercase()))
    }

    /// Whether requests go without credentials.
    pub fn is_anonymous(&self) -> bool {
        self.is_on("aws_skip_signature")
    }

    fn has_credentials(&self) -> bool {
        self.is_anonymous() || self.get(KEY_ID).or(self.get("aws_web_identity_token_file")).is_some()
    }

    fn settle_names(&mut self) {
        for (other, usual) in FALLBACKS {
            if let Some(value) = self.0.remove(other) {
                self.0.entry(usual.into()).or_insert(value);
            }
        }
        for (other, usual) in ALIASES {
            if let Some(value) = self.0.remove(other) {
                self.0.insert(usual.into(), value);
            }
        }
    }

    /// Fills in what the variables leave open.
    fn add_profile(&mut self) -> Result<()> {
        let chosen = self.get("aws_profile").map(String::from);
        let name = chosen.as_deref().unwrap_or("default");
        let mut profile = section(&read_aws_file("AWS_CONFIG_FILE", "config"), name);
        profile.extend(section(&read_aws_file("AWS_SHARED_CREDENTIALS_FILE", "credentials"), name));
        for (entry, setting) in [("region", REGION), ("endpoint_url", ENDPOINT)] {
            if let Some(value) = profile.get(entry) {
                self.0.entry(setting.into()).or_insert_with(|| value.clone());
            }
        }
        if self.has_credentials() {
            return Ok(());
        }
        if chosen.is_some() && profile.is_empty() {
            return Err(
                Error::invalid(format!("there is no AWS profile {name:?}")).hint("check AWS_PROFILE and ~/.aws")
            );
        }
        if let Some(way) = INDIRECT.iter().find(|&&way| profile.contains_key(way)) {
            return Err(Error::invalid(format!("the AWS profile {name:?} has {way}, which is not followed"))
                .hint("put its credentials into variables, with the AWS command \"configure export-credentials\""));
        }
        if profile.contains_key(KEY_ID) {
            // A token belongs to its keys.
            for setting in [KEY_ID, "aws_secret_access_key", "aws_session_token"] {
                self.0.remove(setting);
                self.0.extend(profile.remove_entry(setting));
            }
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        let refuse = |name: &str, cause: &str, hint: &str| {
            Err(Error::invalid(format!("{} {cause}", name.to_uppercase())).hint(hint))
        };
        for name in [KEY_ID, "aws_session_token", "aws_token"] {
            if self.get(name).is_some_and(|value| !value.bytes().all(|byte| byte.is_ascii_graphic())) {
                return refuse(name, "holds a blank or a character that is not ASCII", "copy it again");
            }
        }
        if self.get(REGION).is_some_and(|region| !region.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)))
        {
            return refuse(REGION, "is not the name of a region", "write one such as eu-west-1");
        }
        for name in [ENDPOINT, "aws_metadata_endpoint", "aws_endpoint_url_sts"] {
            if self.get(name).is_some_and(|url| !is_plain_url(url)) {
                return refuse(
                    name,
                    "is not the URL of a server",
                    "write https://HOST or http://HOST:PORT, with no user",
                );
            }
        }
        let forbids_http = self.get("aws_allow_http").is_some() && !self.is_on("aws_allow_http");
        if forbids_http && self.get(ENDPOINT).is_some_and(|url| url.to_lowercase().starts_with("http:")) {
            return refuse(ENDPOINT, "starts with http://, which AWS_ALLOW_HTTP forbids", "use https://");
        }
        let container =
            self.get("aws_container_credentials_relative_uri").or(self.get("aws_container_credentials_full_uri"));
        if self.is_on("aws_ec2_metadata_disabled") && !self.has_credentials() && container.is_none() {
            return Err(Error::invalid("no AWS credentials were found").hint(CREDENTIALS_HINT));
        }
        Ok(())
    }
}

fn is_plain_url(text: &str) -> bool {
    let has_plain_letters = text.chars().all(|c| c.is_ascii_alphanumeric() || ":/.-_~[]".contains(c));
    let has_scheme = text.starts_with("http://") || text.starts_with("https://");
    has_plain_letters && has_scheme && Url::parse(text).is_ok()
}

/// A file that cannot be read is empty.
fn read_aws_file(path_variable: &str, name: &str) -> String {
    let path =
        variable(path_variable).map(PathBuf::from).or_else(|| Some(std::env::home_dir()?.join(".aws").join(name)));
    path.and_then(|path| std::fs::read_to_string(path).ok()).unwrap_or_default()
}

/// The entries under `[NAME]` or `[profile NAME]`.
fn section(file: &str, profile: &str) -> BTreeMap<String, String> {
    let mut entries = BTreeMap::new();
    let mut is_wanted = false;
    // An entry with no value opens a group of indented ones, which are for one service.
    let mut is_in_group = false;
    for line in file.lines() {
        let text = line.trim();
        if let Some((title, _)) = text.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            is_wanted = title.trim().strip_prefix("profile ").unwrap_or(title).trim() == profile;
            is_in_group = false;
        } else if text.starts_with(['#', ';']) || (is_in_group && line.starts_with(char::is_whitespace)) {
            continue;
        } else if let Some((name, value)) = text.split_once('=') {
            is_in_group = value.is_empty();
            if is_wanted && !is_in_group {
                entries.insert(name.trim().to_lowercase(), value.trim().to_owned());
            }
        }
    }
    entries
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_profile_has_its_own_entries_and_none_of_a_group_or_a_comment() {
        let file =
            "[default]\nregion = a\n\n[profile night]\n# region = b\ns3 =\n  region = c\nToken=x==\r\n[day]\nz = 1\n";
        assert_eq!(Vec::from_iter(section(file, "night")), [("token".into(), "x==".into())]);
        assert_eq!(Vec::from_iter(section(file, "default")), [("region".into(), "a".into())]);
    }
}
