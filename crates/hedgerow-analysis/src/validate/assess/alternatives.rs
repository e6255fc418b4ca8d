//! Selects the type of an element by its alternatives (XSD 1.1 part 1, section 3.12.4).

use hedgerow_grammar::assessment::TypeAlternative;
use hedgerow_grammar::{Name, OrderedMap};
use hedgerow_xml::parser::Tag;
use hedgerow_xpath::Tree;

use super::judge::Judge;

/// An attribute that the alternatives of descendants see.
struct Inherited {
    /// How many elements are around the one that has it.
    depth: usize,
    written: String,
    value: String,
}

/// What alternatives need beside the start tag.
#[derive(Default)]
pub(super) struct Selector<'g> {
    /// Those of the open elements, by name and then from the root inwards.
    inherited: OrderedMap<&'g Name, Vec<Inherited>>,
    /// The start tag, as the tests see it.
    start_tag: Tree,
}

impl<'g> Selector<'g> {
    /// Records an inheritable attribute of the open element at this depth.
    pub fn hand_down(&mut self, depth: usize, name: &'g Name, written: &str, value: &str) {
        self.inherited.entry(name).or_default().push(Inherited { depth, written: written.into(), value: value.into() });
    }

    /// Forgets those of the element at this depth, which has ended.
    pub fn close(&mut self, depth: usize) {
        self.inherited.values_mut().for_each(|values| _ = values.pop_if(|nearest| nearest.depth == depth));
    }

    /// The first alternative whose test holds of the untyped attributes, inherited ones too.
    pub fn select(
        &mut self,
        alternatives: &'g [TypeAlternative],
        tag: &Tag<'_>,
        judge: &mut Judge<'_>,
    ) -> Option<&'g TypeAlternative> {
        if alternatives.is_empty() {
            return None;
        }
        let tree = &mut self.start_tag;
        tree.clear();
        let element = tree.start_element(tag.namespace, tag.written, tag.scope.bindings());
        tag.attributes().for_each(|one| _ = tree.attribute(one.namespace, one.written, one.value));
        for (name, values) in &self.inherited {
            if let Some(nearest) = values.last().filter(|_| tag.get(&name.namespace, &name.local).is_none()) {
                tree.attribute(&name.namespace, &nearest.written, &nearest.value);
            }
        }
        tree.end_element();
        let mut holds = |test| judge.holds(test, Some((tree, element)), &[]).is_ok();
        alternatives.iter().find(|alternative| alternative.test.as_ref().is_none_or(&mut holds))
    }
}

/// Why an element is invalid whatever it holds, under this alternative.
pub(super) fn refusal(written: &str, alternative: &TypeAlternative) -> String {
    match &alternative.test {
        Some(test) => format!("element `{written}` is refused by the alternative {}", test.quoted()),
        None => format!("element `{written}` fits none of its alternatives"),
    }
}
