//! Makes documents: the smallest ones for witnesses, and random ones for samples.

mod declared;
mod generator;
mod identity;
mod ids;
mod keys;
mod places;
mod routes;
mod rules;
mod sample;
mod targets;
mod tree;

pub use generator::Generator;
pub use identity::WitnessMender;
pub use routes::Routes;
pub use rules::{Assertions, Demands, Fault, Judge};
pub use sample::{Cover, Sampler};
pub use tree::{Piece, Spelling, Tree, Value};
