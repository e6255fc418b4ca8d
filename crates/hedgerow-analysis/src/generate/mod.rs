//! Makes documents: the smallest ones for witnesses, and random, minimal and full ones for samples.

mod cover;
mod declared;
mod full;
mod generator;
mod identity;
mod ids;
mod keys;
mod places;
mod plain;
mod roots;
mod routes;
mod rules;
mod sample;
mod showcase;
mod spelling;
mod targets;
mod tree;
mod wording;

pub use cover::Cover;
pub use full::{DEEPEST as DEEPEST_OF_A_FULL_SAMPLE, Scope};
pub use generator::Generator;
pub use identity::WitnessMender;
pub use routes::Routes;
pub use rules::{Assertions, Demands, Fault, Judge};
pub use sample::Sampler;
pub use showcase::FullSample;
pub use spelling::Spelling;
pub use tree::{Piece, Tree, Value};
