//! Repairs a generated document until it satisfies an XSD's keys.

pub(super) mod children;
mod draft;
mod editor;
pub(super) mod fresh;
pub(super) mod repair;
mod round;
