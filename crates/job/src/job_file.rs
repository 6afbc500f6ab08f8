//! Job files: TOML, with one key of a job a line.

use std::path::Path;

use betwixt_engine::{Error, Result, Setting};
use betwixt_formats::read::container::refuse_url;
use betwixt_formats::read_text;
use betwixt_formats::remote::without_secrets;
use toml::de::{DeTable, DeValue};

use crate::job::Job;
use crate::keys::{Kind, Value};
use crate::paths;
use crate::settings::Named;

const BACKSLASHES: &str = r"a path with backslashes goes in single quotes, as 'data\roads.csv'";

/// Whether a path names a job file and not a graph.
pub fn is_job_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

impl Job {
    /// Reads a job file. The paths in it are relative to that file.
    ///
    /// ```
    /// # use betwixt_job as betwixt;
    /// let folder = tempfile::tempdir()?;
    /// std::fs::write(folder.path().join("chain.txt"), "a b\nb c\n")?;
    /// std::fs::write(folder.path().join("job.toml"), "graph = 'chain.txt'\nedges = true\n")?;
    ///
    /// let job = betwixt::Job::from_file(folder.path().join("job.toml"))?;
    /// assert_eq!(job.run(&betwixt::Log)?.scores.betweenness(), [2.0, 2.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, is not TOML, names no graph, or has a key or a value that [`Self::set`] refuses.
    /// The error names the line.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = paths::with_home(path.as_ref());
        // Whoever writes a job file can have it read and write this machine's files.
        refuse_url(&path, "a job file is on this machine, though its graph and outputs need not be")?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let parsed = parse(&read_text(&path)?, folder);
        let mut job = parsed.map_err(|error| error.respelled(Self::as_line).in_file(path.display()))?;
        job.file = Some(path);
        Ok(job)
    }

    /// A key that a message names, as a job file spells it.
    #[doc(hidden)]
    pub fn as_line(setting: Setting) -> String {
        match setting.value {
            Some(value) => format!("{} = {value:?}", setting.key),
            None => setting.key.into(),
        }
    }
}

fn parse(text: &str, folder: &Path) -> Result<Job> {
    let line_at = |offset: usize| text.bytes().take(offset).filter(|&byte| byte == b'\n').count() as u64 + 1;
    let table = DeTable::parse(text).map_err(|error| {
        Error::invalid(format!("this is not TOML: {}", error.message().trim()))
            .at_line(line_at(error.span().map_or(0, |span| span.start)))
            .hint(r#"write one setting a line, as graph = "roads.csv" or weighted = true"#)
            .hint(BACKSLASHES)
    })?;
    // The first mistake in the file is the one to report.
    let mut entries: Vec<_> = table.get_ref().iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);

    let mut reader = Reader { folder, job: Job::default(), names: Vec::new() };
    for (key, value) in entries {
        reader.add(key.get_ref(), value.get_ref()).map_err(|error| error.at_line(line_at(key.span().start)))?;
    }
    if reader.job.graph.is_none() {
        return Err(Error::invalid("the job names no graph").hint(r#"add a line such as graph = "roads.csv""#));
    }
    Ok(reader.job)
}

/// A job file, as far as it has been read.
struct Reader<'a> {
    folder: &'a Path,
    job: Job,
    /// The keys so far.
    names: Vec<Named>,
}

impl Reader<'_> {
    fn add(&mut self, key: &str, written: &DeValue) -> Result<()> {
        let named = Named::find(key)?;
        let value = self.value(&named, written)?;
        self.refuse_contradiction(&named, &value)?;
        self.job.set_named(&named, value)?;
        self.job.validate_webhook()?;
        self.names.push(named);
        Ok(())
    }

    /// TOML refuses a repeated key, but not one that is spelt in two ways or stands beside its opposite.
    fn refuse_contradiction(&self, named: &Named, value: &Value) -> Result<()> {
        for earlier in self.names.iter().filter(|earlier| earlier.key.name == named.key.name) {
            let cause = if earlier.name == named.name {
                format!("`{}` is set twice", named.name)
            } else if self.job.value_given(named.key.name) != Some(&named.value_of_key(value.clone())) {
                format!("the job asks for both `{}` and `{}`", earlier.name, named.name)
            } else {
                continue;
            };
            return Err(Error::invalid(cause).hint("keep one of the two"));
        }
        Ok(())
    }

    fn value(&self, named: &Named, written: &DeValue) -> Result<Value> {
        if let Some(is_on) = written.as_bool() {
            return Ok(is_on.into());
        }
        let text = text_of(named, written)?;
        // A tab is the only control character that anybody means, and `"out\new.csv"` is a common slip.
        if text.contains(char::is_control) && named.name != "separator" && !matches!(named.key.kind, Kind::Secret) {
            let text = without_secrets(text.as_ref());
            let shown = if named.is_secret() { String::new() } else { format!(", {text:?},") };
            let cause = format!("the value of `{}`{shown} holds a control character", named.name);
            return Err(Error::invalid(cause).hint(BACKSLASHES));
        }
        match named.key.kind {
            Kind::Path if named.key.word != Some(&text) => Ok(paths::relative_to(self.folder, &text).into()),
            _ => Ok(text.into()),
        }
    }
}

/// A value as it would be typed. Numbers keep their digits, so decimals stay exact.
fn text_of(named: &Named, written: &DeValue) -> Result<String> {
    match written {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Integer(whole) if whole.radix() == 10 => Ok(whole.as_str().into()),
        DeValue::Float(decimal) => Ok(decimal.as_str().into()),
        DeValue::Datetime(day) if named.name == "date" => Ok(day.to_string()),
        DeValue::Array(items) => {
            let items: Result<Vec<String>> = items.iter().map(|item| text_of(named, item.get_ref())).collect();
            Ok(items?.join(","))
        }
        other => Err(Error::invalid(format!("`{}` cannot take this {}", named.name, other.type_str()))
            .hint("give it text in quotes or a decimal number")),
    }
}
