//! Finds nodes by their keys and by their IDs, through indexes that are built when first needed.

use std::rc::Rc;

use hedgerow_datatypes::{Builtin, tokens};

use super::evaluator::{Evaluator, KeyIndex, TextIndex};
use crate::atomic::Atomic;
use crate::document::{Identity, TypedValue};
use crate::error::Error;
use crate::program::{Op, Version};
use crate::sequence::{Item, Node, Sequence};

/// A value as a key compares it. In XPath 1.0 all keys are strings.
fn as_key(value: &Atomic, version: Version) -> Atomic {
    if version == Version::XPath1 { Atomic::string(value.to_text()) } else { value.clone() }
}

impl Evaluator<'_> {
    /// The nodes at or below `top` that the key of this number finds by any of the values.
    pub(crate) fn by_key(&mut self, key: usize, values: &[Item], top: Node) -> Result<Sequence, Error> {
        let index = match self.memory.keys.get(&(key, top.tree)) {
            Some(known) => known.clone().ok_or_else(|| Error::new("XTDE0640", "a key is defined by itself"))?,
            None => {
                self.memory.keys.insert((key, top.tree), None);
                let built = self.build_key(key, top).inspect_err(|_| _ = self.memory.keys.remove(&(key, top.tree)));
                let built = Rc::new(built?);
                self.memory.keys.insert((key, top.tree), Some(built.clone()));
                built
            }
        };
        let mut found = Sequence::EMPTY;
        for value in values.iter().filter_map(Item::atomic) {
            let value = as_key(value, self.key_version(key));
            let entries = index.get(&value.hash_key()).map_or(&[][..], Vec::as_slice);
            self.spend_on_items(found.len(), entries.len())?;
            let is_wanted = |(own, node): &&(Atomic, Node)| {
                own.equals(&value) == Ok(true) && self.tree(top.tree).contains(top.id, node.id)
            };
            entries.iter().filter(is_wanted).for_each(|entry| found.push(entry.1));
        }
        Ok(found.in_document_order())
    }

    fn key_version(&self, key: usize) -> Version {
        let is_old = |&(_, values): &(_, _)| matches!(*self.program.op(values), Op::Entry(_, Version::XPath1));
        if self.program.keys[key].iter().any(is_old) { Version::XPath1 } else { Version::XPath2 }
    }

    fn build_key(&mut self, key: usize, within: Node) -> Result<KeyIndex, Error> {
        let (program, version, mut index) = (self.program, self.key_version(key), KeyIndex::default());
        for &(pattern, values) in &program.keys[key] {
            for node in self.candidates(pattern, within.tree) {
                if !self.matches(pattern, node)? {
                    continue;
                }
                let items = self.apart(Some(node), |this, focus| this.value(values, focus))?;
                for value in self.atomized(items)?.iter().filter_map(Item::atomic).map(|value| as_key(value, version)) {
                    index.entry(value.hash_key()).or_default().push((value, node));
                }
            }
        }
        Ok(index)
    }

    /// The attributes and elements in the document of `within` that are IDs, or that refer to some, by each ID.
    pub(crate) fn by_identity(&mut self, identity: Identity, within: Node) -> Result<Rc<TextIndex<Node>>, Error> {
        let root = self.root(within);
        if let Some(known) = self.memory.identities.get(&(identity, root.tree)) {
            return Ok(known.clone());
        }
        self.spend(self.tree(root.tree).size(root.id))?;
        let (tree, mut index) = (self.tree(root.tree), TextIndex::default());
        let builtin = if identity == Identity::Id { Builtin::Id } else { Builtin::IdRef };
        let is_typed = |node| match self.annotation(node).map(|annotation| &annotation.value) {
            Some(TypedValue::Values(values)) => values.iter().any(|value| value.kind().derives_from(builtin.into())),
            _ => false,
        };
        for node in tree.subtree(root.id).map(|id| root.with(id)) {
            if tree.identity(node.id) == Some(identity) || is_typed(node) {
                tokens(&tree.string_value(node.id)).for_each(|id| index.entry(id.into()).or_default().push(node));
            }
        }
        Ok(self.memory.identities.entry((identity, root.tree)).or_insert(index.into()).clone())
    }
}
