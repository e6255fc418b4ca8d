//! A schema as graphs.

use hedgerow_analysis::{containment_graph, model_graph};
use hedgerow_grammar::stack::deep;
use itertools::Itertools;

use crate::roots::{no_such_element, rules_named};
use crate::{Error, ErrorKind, Schema};

impl Schema {
    /// Graphviz DOT of which elements hold which, with competitors marked.
    pub fn graph(&self) -> Result<String, Error> {
        let grammar = self.grammar()?;
        Ok(deep(|| containment_graph(grammar)))
    }

    /// Graphviz DOT of the automaton of an element's children, with conflicting edges marked. `element` is the name
    /// of an element or of its definition.
    pub fn graph_of(&self, element: &str) -> Result<String, Error> {
        let grammar = self.grammar()?;
        deep(|| {
            let all = grammar.reachable();
            let by_label = rules_named(grammar, &all, element).into_iter().map(|found| found.0);
            let rules = by_label
                .chain(all.iter().copied().filter(|&rule| *grammar[rule].name == *element))
                .unique()
                .collect_vec();
            if rules.is_empty() {
                return Err(Error::at(ErrorKind::Usage, no_such_element(grammar, element), self.sources.clone()));
            }
            model_graph(grammar, &rules).map_err(Error::exhausted)
        })
    }
}
