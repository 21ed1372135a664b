//! Settings that are one of a few names, such as methods.

/// A setting that every front end offers under the same names.
pub trait Choice: Copy + Send + Sync + 'static {
    /// Every value, in the order in which they are listed and compared.
    const ALL: &'static [Self];

    /// The name, such as `local-steady`.
    fn name(self) -> &'static str;

    /// One line for a help text.
    fn description(self) -> &'static str;

    /// The value of this name, in upper or lower case.
    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|choice| choice.name().eq_ignore_ascii_case(name))
    }
}

/// Defines an enum that is a [`Choice`]. Each variant's doc is its description.
macro_rules! choice {
    (
        $(#[$attribute:meta])*
        pub enum $type:ident {
            $(#[doc = $description:literal] $(#[$mark:ident])? $variant:ident = $name:literal,)*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $(#[doc = $description] $(#[$mark])? $variant,)*
        }

        impl $crate::choice::Choice for $type {
            const ALL: &'static [Self] = &[$(Self::$variant),*];

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            fn description(self) -> &'static str {
                match self {
                    $(Self::$variant => $description.trim(),)*
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad($crate::choice::Choice::name(*self))
            }
        }
    };
}

pub(crate) use choice;
