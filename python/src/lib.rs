//! `tailcut._core`, the compiled part of the Python package.
#![cfg(feature = "extension")]
