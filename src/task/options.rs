//! One declaration of a task's options, from which every binding gets its own form of them.

use super::error::Error;
use super::keywords::{Field, Item, Keywords};
use crate::message::option;

/// Declares a struct of options: its fields for Rust, its flags for the command, and its [`Keywords`] for the others.
///
/// A field is `name: Type`, then perhaps `= default`, and then `=> parser` if its text needs a closer look than its type
/// takes. It is required unless it has a default, or is a `bool`, an `Option` or a `Vec`. After `#[arg(..)]`, which is
/// clap's, `#[excludes(..)]` and `#[requires(..)]` name other fields.
macro_rules! options {
    (
        $(#[doc = $doc:literal])*
        $(#[command($($command:tt)*)])*
        pub struct $name:ident {$(
            $(#[doc = $help:literal])*
            $(#[command($flatten:ident)])?
            $(#[arg($($arg:tt)*)])*
            $(#[excludes($($rival:ident),*)])?
            $(#[requires($needed:ident)])?
            $field:ident: $type:ty $(= $default:expr)? $(=> $parser:expr)?,
        )*}
    ) => {
        $(#[doc = $doc])*
        #[derive(Clone, Debug)]
        #[cfg_attr(feature = "cli", derive(clap::Args) $(, command($($command)*))*)]
        #[non_exhaustive]
        pub struct $name {$(
            $(#[doc = $help])*
            $(#[cfg_attr(feature = "cli", command($flatten))])?
            $(#[cfg_attr(feature = "cli", arg($($arg)*))])*
            $(#[cfg_attr(feature = "cli", arg(conflicts_with_all = [$(stringify!($rival)),*]))])?
            $(#[cfg_attr(feature = "cli", arg(requires = stringify!($needed)))])?
            $(#[cfg_attr(feature = "cli", arg(default_value_t = $default))])?
            $(#[cfg_attr(feature = "cli", arg(value_parser = $parser))])?
            pub $field: $type,
        )*}

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: options!(@default $($default)?)),* }
            }
        }

        impl TryFrom<$crate::task::keywords::Keywords> for $name {
            type Error = $crate::task::error::Error;

            fn try_from(mut keywords: $crate::task::keywords::Keywords) -> Result<Self, Self::Error> {
                let options = $crate::task::options::Member::read(&mut keywords, stringify!($name), None)?;
                keywords.finish().map(|()| options)
            }
        }

        impl $crate::task::options::Member for $name {
            fn read(
                keywords: &mut $crate::task::keywords::Keywords,
                _: &'static str,
                _: Option<Self>,
            ) -> Result<Self, $crate::task::error::Error> {
                Ok(Self { $($field: options!(@read keywords, $field, None$(.or(Some($default)))? $(, $parser)?)?),* })
            }

            fn given(&self, _: &'static str) -> Option<&'static str> {
                None$(.or(self.$field.given(stringify!($field))))*
            }

            fn check(&self) -> Result<(), $crate::task::error::Error> {
                $(
                    self.$field.check()?;
                    if let Some(_name) = self.$field.given(stringify!($field)) {
                        $($($crate::task::options::exclude(_name, self.$rival.given(stringify!($rival)))?;)*)?
                        $($crate::task::options::require(_name, stringify!($needed), &self.$needed)?;)?
                    }
                )*
                Ok(())
            }
        }
    };
    (@default) => { Default::default() };
    (@default $default:expr) => { $default };
    (@read $keywords:ident, $field:ident, $default:expr) => {
        $crate::task::options::Member::read($keywords, stringify!($field), $default)
    };
    (@read $keywords:ident, $field:ident, $default:expr, $parser:expr) => {
        $keywords.take(stringify!($field), $default, |value| value.parse_with($parser))
    };
}

pub(super) use options;

/// A field of a struct of options: one option, or another such struct.
pub(super) trait Member: Sized {
    /// Takes what the keywords have for it.
    fn read(keywords: &mut Keywords, name: &'static str, default: Option<Self>) -> Result<Self, Error>;

    /// Its name, or that of the first option within it, if that may be left out and is not.
    fn given(&self, name: &'static str) -> Option<&'static str>;

    /// Fails if options within it do not go together.
    fn check(&self) -> Result<(), Error> {
        Ok(())
    }
}

impl<T: Field> Member for T {
    fn read(keywords: &mut Keywords, name: &'static str, default: Option<Self>) -> Result<Self, Error> {
        keywords.take(name, default, T::Item::parse)
    }

    fn given(&self, name: &'static str) -> Option<&'static str> {
        self.is_given().then_some(name)
    }
}

pub(super) fn exclude(name: &str, rival: Option<&str>) -> Result<(), Error> {
    rival.map_or(Ok(()), |rival| {
        Err(Error::input(format_args!("{} cannot be used with {}", option(name), option(rival))))
    })
}

pub(super) fn require(name: &str, needed: &'static str, member: &impl Member) -> Result<(), Error> {
    member
        .given(needed)
        .map(drop)
        .ok_or_else(|| Error::input(format_args!("{} needs {}", option(name), option(needed))))
}
