//! Carries each format's own options past code that does not know them.

use std::any::Any;
use std::sync::Arc;

/// At most one value of each type of options.
#[derive(Clone, Debug, Default)]
pub struct Settings(Vec<Arc<dyn Any + Send + Sync>>);

impl Settings {
    /// The settings with these options too.
    pub fn with(mut self, options: impl Any + Send + Sync) -> Self {
        self.0.push(Arc::new(options));
        self
    }

    /// The options of this type, or their defaults.
    pub fn get<T: Any + Clone + Default>(&self) -> T {
        self.0.iter().rev().find_map(|options| options.downcast_ref().cloned()).unwrap_or_default()
    }
}
