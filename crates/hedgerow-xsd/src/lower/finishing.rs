//! The first and the last step of a lowering.

use std::sync::Arc;

use hedgerow_grammar::{Gaps, Grammar, NameSet, Origin};
use itertools::Itertools;

use super::lowering::{Instances, Lowering};
use super::origin;
use crate::model::ElementId;
use crate::options::ProcessContents;

impl Lowering<'_> {
    /// Makes the rules for these roots, and for all below them.
    pub(super) fn lower_roots(&mut self, roots: &[ElementId]) {
        let mut roots = roots.iter().map(|&id| self.element(id)).collect_vec();
        if self.instances == Instances::All {
            // A root needs no declaration if it names its type.
            roots.push(self.wildcard(NameSet::any(), ProcessContents::Strict));
        }
        self.grammar.start = self.grammar.choice(roots);
        self.fill_rules();
    }

    /// Applies the conditions, and gives the grammar with what it remembers of the schema.
    pub(super) fn finish(mut self) -> Grammar {
        let (components, instances) = (self.components, self.instances);
        // Assertions cut rules into pieces, which come after these, and must get the keys of the whole.
        let declared_rules = self.grammar.rule_count();
        let has_costly_conditions = !self.leaves_tests_to_validator() && self.apply_conditions();
        let assessment = self.assessment().map(Arc::new);
        let keys = Arc::new(self.keys(declared_rules));
        let unchecked = self.unchecked.into_iter().sorted().collect();
        let gaps = Gaps { unchecked, has_costly_conditions, ..Gaps::default() };
        self.grammar.origin = Arc::new(Origin { assessment, ..origin::origin(components, instances, keys, gaps) });
        self.grammar
    }
}
