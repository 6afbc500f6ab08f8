//! The description of a key, from which each door makes its flags, keywords or help.

use super::parse::Kind;

/// The part of a job that a key belongs to. Each command takes the keys of some sections.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    /// Where the graph is.
    Graph,
    /// How it is read.
    Reading,
    /// What is computed, and with what.
    Computing,
    /// Where the results go.
    Output,
    /// What is kept of earlier results.
    History,
    /// Checkpoints and fixed clusters.
    Cluster,
    /// How a coordinator lists the job, and shares its workers with others.
    Queue,
    /// The windows of a replay.
    Windows,
    /// Girvan and Newman's communities.
    Communities,
    /// When a coordinator runs the job, and what follows a failure.
    Schedule,
}

/// A key of a job.
#[derive(Debug)]
pub struct Key {
    /// Its name, such as `weight-as`.
    pub name: &'static str,
    /// The part of the job that it belongs to.
    pub section: Section,
    /// What it takes.
    pub kind: Kind,
    /// For a key that takes a file, the one value that names none, such as `zones`.
    pub word: Option<&'static str>,
    /// What stands for its value in help, such as `FILE`. A switch has none.
    pub placeholder: Option<&'static str>,
    /// The text of the value that it has when it is not set.
    pub default: Option<&'static str>,
    /// The lines of its doc comment.
    pub(crate) doc: &'static [&'static str],
}

impl Key {
    /// Its help, a paragraph each. The first says it all in short.
    pub fn help(&self) -> Vec<String> {
        let paragraphs = self.doc.split(|line| line.is_empty());
        paragraphs.map(|lines| lines.concat().trim_start().to_owned()).collect()
    }
}

/// A second name for a switch that may be on, off or left open: to turn this on is to turn that off.
#[derive(Debug)]
pub struct Opposite {
    /// Such as `undirected`.
    pub name: &'static str,
    /// The key that it is the opposite of, such as `directed`.
    pub of: &'static str,
    /// One line of help.
    pub help: &'static str,
}

/// Declares a struct with a field for each key, the table `KEYS` that describes them, and `assign`, which parses a
/// value into the field of its key.
///
/// A key is written `"name" field: Type`, then `as "PLACEHOLDER"` unless it is a switch, then `= "default"` if it has
/// one. Its doc comment is its help, and its type says through [`Parse`](super::Parse) which values it takes.
macro_rules! keys {
    (
        $(#[$attribute:meta])*
        pub struct $job:ident {
            $($(#[doc = $own_doc:literal])* pub(crate) $own:ident: $own_type:ty,)*
            $([$section:ident] $(
                $(#[doc = $doc:literal])+
                $name:literal $field:ident: $type:ty $(as $placeholder:literal)? $(= $default:literal)?,
            )+)+
        }
    ) => {
        $(#[$attribute])*
        pub struct $job {
            $($(#[doc = $own_doc])* pub(crate) $own: $own_type,)*
            $($(#[doc(hidden)] pub $field: $type,)+)+
        }

        impl Default for $job {
            fn default() -> Self {
                Self {
                    $($own: Default::default(),)*
                    $($($field: keys!(@default $($default)?),)+)+
                }
            }
        }

        impl $job {
            /// Every key, in the order in which help lists them.
            #[doc(hidden)]
            pub const KEYS: &[$crate::keys::Key] = &[$($($crate::keys::Key {
                name: $name,
                section: $crate::keys::Section::$section,
                kind: <$type as $crate::keys::Parse>::KIND,
                word: <$type as $crate::keys::Parse>::WORD,
                placeholder: keys!(@option $($placeholder)?),
                default: keys!(@option $($default)?),
                doc: &[$($doc),+],
            },)+)+];

            /// Parses a value into the field of its key, or with none puts the field back to its default.
            pub(crate) fn assign(
                &mut self,
                key: &$crate::keys::Key,
                value: Option<&$crate::keys::Value>,
            ) -> betwixt_engine::Result<()> {
                match (key.name, value) {
                    $($(
                        ($name, Some(value)) => self.$field = $crate::keys::Parse::parse(value)?,
                        ($name, None) => self.$field = keys!(@default $($default)?),
                    )+)+
                    _ => unreachable!("every key comes from KEYS"),
                }
                Ok(())
            }
        }
    };
    (@default) => { Default::default() };
    (@default $text:literal) => { $crate::keys::Parse::parse(&$text.into()).expect("a default is a valid value") };
    (@option) => { None };
    (@option $text:literal) => { Some($text) };
}

pub(crate) use keys;
