//! A schema in other namespaces, with its rules.

use hedgerow_grammar::NamespaceMap;
use hedgerow_schematron::Gathered;
use hedgerow_xml::Element;

use crate::roots::choose_roots;
use crate::{Error, ErrorKind, Schema};

/// Moves the prefixes that Schematron's markup declares, with `ns` or as XML does, and the strings in its tests.
fn moved_rules(markup: &Element, map: &NamespaceMap) -> Element {
    fn change(element: &mut Element, map: &NamespaceMap) {
        element.bindings = map.bindings(&element.bindings);
        let declares_prefix = &*element.name.local == "ns";
        for attribute in &mut element.attributes {
            attribute.value = match declares_prefix && attribute.name.is("", "uri") {
                true => map.namespace(&attribute.value.trim().into()).to_string(),
                false => map.xpath(&attribute.value),
            };
        }
        element.elements_mut().for_each(|child| change(child, map));
    }
    let mut moved = markup.clone();
    change(&mut moved, map);
    moved
}

impl Schema {
    /// The schema with its names moved. Its places are still those in this one's files.
    pub(super) fn moved(&self, map: &NamespaceMap) -> Result<Schema, Error> {
        let error = |inner| Error::at(ErrorKind::Usage, inner, self.sources.clone());
        let meaning = self.grammar()?;
        // A root that the user chose by a prefix or a namespace must be found under its new name.
        let roots = meaning.children(meaning.start).into_iter().filter(|_| !self.roots.is_empty());
        let roots = roots.flat_map(|rule| meaning.label(rule).listed()).map(|name| map.name(name));
        let roots: Vec<_> = roots.map(|name| format!("{{{}}}{}", name.namespace, name.local)).collect();
        let mut moved = match self.written.as_ref().and_then(|written| written.in_namespaces(map, meaning)) {
            Some(read) => {
                let mut grammar = read.grammar.map_err(error)?;
                choose_roots(&mut grammar, &roots).map_err(error)?;
                self.with_meaning(read.written, grammar)
            }
            None => self.with_meaning(None, map.grammar(meaning)),
        };
        moved.roots = roots;
        moved.assume_as(self);
        let embedded = self.embedded_rules().map(|(gathered, sources)| {
            (Gathered { root: moved_rules(&gathered.root, map), ..gathered.clone() }, sources.clone())
        });
        moved.embedded = embedded.into();
        moved.change_rules(|markup| moved_rules(markup, map))?;
        Ok(moved)
    }
}
