//! Options that take one of a few names, such as a method or a format.

/// An enum whose variants have the names that a job gives them. Declare one with [`choices!`](crate::choices).
pub trait Choice: Copy + 'static {
    /// Every variant, in the order in which help lists them.
    const ALL: &'static [Self];

    /// Its name in a job, such as `virtual-nodes`.
    fn name(self) -> &'static str;

    /// One line that says what it means; empty if the name says it all.
    fn help(self) -> &'static str;

    /// The variant of this name, in any case.
    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|choice| choice.name().eq_ignore_ascii_case(name))
    }
}

/// Declares an enum and its [`Choice`]. Each variant is written `Variant = "name"`, and its doc comment is its help.
///
/// With the calling crate's feature `value-enum` the enum is also a `clap::ValueEnum`. That is a promise to programs
/// that use the library and offer its choices as flags of their own.
#[macro_export]
macro_rules! choices {
    (
        $(#[$attribute:meta])*
        pub enum $choice:ident {
            $($(#[$key:ident $(= $help:literal)?])* $variant:ident = $name:literal,)+
        }
    ) => {
        $(#[$attribute])*
        pub enum $choice {
            $($(#[$key $(= $help)?])* $variant,)+
        }

        impl $crate::Choice for $choice {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }

            fn help(self) -> &'static str {
                match self {
                    $(Self::$variant => concat!($($($help,)?)*).trim_start(),)+
                }
            }
        }

        #[cfg(feature = "value-enum")]
        impl clap::ValueEnum for $choice {
            fn value_variants<'a>() -> &'a [Self] {
                <Self as $crate::Choice>::ALL
            }

            fn to_possible_value(&self) -> Option<clap::builder::PossibleValue> {
                let value = clap::builder::PossibleValue::new($crate::Choice::name(*self));
                Some(value.help($crate::Choice::help(*self)))
            }
        }
    };
}
