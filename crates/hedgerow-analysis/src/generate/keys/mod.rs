//! Repairs a generated document until it satisfies an XSD's keys.

mod children;
mod draft;
mod editor;
mod fresh;
pub(super) mod repair;
mod round;
