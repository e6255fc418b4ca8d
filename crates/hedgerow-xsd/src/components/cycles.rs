//! No definition may depend on itself, nor on a chain so long that following it would overflow the stack. All that comes
//! after this check relies on it.

use hedgerow_grammar::{DEEPEST, Diagnostic, OrderedSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::findings::Read;
use crate::model::{Content, Item, Particle, Schema, Term};

/// How long a chain of derivations or of substitutions may be. Real ones are far shorter, and later steps recurse along
/// them.
const LONGEST_CHAIN: usize = 1_000;

/// Refuses a schema in which one of these items is in a circle, or at the top of too long a chain.
pub(super) fn check(schema: &Schema, items: &[Item]) -> Read<()> {
    let mut walk = DependencyWalk { schema, open: OrderedSet::default(), heights: FxHashMap::default() };
    items.iter().try_for_each(|&item| walk.height(item, 0).map(drop))
}

struct DependencyWalk<'a> {
    schema: &'a Schema,
    /// The path to the item that is being looked at.
    open: OrderedSet<Item>,
    /// The height of each item that is done.
    heights: FxHashMap<Item, usize>,
}

/// Adds the groups of a particle with how deep each stands, and gives the particle's own depth.
fn groups_in(particle: &Particle, depth: usize, found: &mut Vec<(Item, usize)>) -> usize {
    match &particle.term {
        Term::Group(id) => found.push((Item::Group(*id), depth)),
        Term::Model(_, parts) => {
            return parts.iter().map(|part| groups_in(part, depth + 1, found)).max().unwrap_or(depth);
        }
        _ => {}
    }
    depth
}

impl DependencyWalk<'_> {
    /// The length of the longest chain that starts at the item. `above` is the length of the path to it.
    fn height(&mut self, item: Item, above: usize) -> Read<usize> {
        if let Some(&known) = self.heights.get(&item) {
            return Ok(known);
        }
        let schema = self.schema;
        if !self.open.insert(item) {
            return Err(self.cycle(item));
        }
        let (limit, what) = match item {
            Item::Group(_) | Item::AttributeGroup(_) => (DEEPEST, "definitions nest"),
            Item::Element(_) => (LONGEST_CHAIN, "elements substitute for each other"),
            _ => (LONGEST_CHAIN, "types derive from each other"),
        };
        let too_deep = || Diagnostic::new(schema.meta(item).span, format!("{what} deeper than the limit of {limit}"));
        // This keeps the walk itself from going too deep. The test at the end finds a chain whose lower part was done
        // before.
        if above > limit {
            return Err(too_deep());
        }
        let mut height = 1;
        // What the item depends on, each with how deep in it that stands. The content of an element does not count,
        // since that may recur.
        let mut needs = Vec::new();
        let direct = |item| (item, 1);
        match item {
            Item::Element(id) => needs.extend(schema[id].heads.iter().copied().map(Item::Element).map(direct)),
            Item::Simple(id) => needs.extend(schema[id].body.types().iter().filter_map(|kind| kind.item()).map(direct)),
            Item::Complex(id) => {
                needs.extend(schema[id].base().0.item().map(direct));
                if let Content::Simple(start, _) = schema[id].content {
                    needs.extend(start.map(Item::Simple).map(direct));
                }
            }
            Item::Group(id) => height = groups_in(&schema[id].model, 1, &mut needs),
            Item::AttributeGroup(id) => {
                needs.extend(schema[id].attributes.groups().map(Item::AttributeGroup).map(direct))
            }
            _ => {}
        }
        for (needed, depth) in needs {
            height = height.max(depth + self.height(needed, above + depth)?);
        }
        self.open.pop();
        self.heights.insert(item, height);
        if height > limit { Err(too_deep()) } else { Ok(height) }
    }

    /// The error for an item that has been met again on its own path.
    fn cycle(&self, again: Item) -> Diagnostic {
        let circle = self.open.iter().skip_while(|&&item| item != again).chain([&again]);
        let names = circle.filter_map(|&item| self.schema.name(item)).map(|name| &name.local).join(" -> ");
        let what = match again {
            Item::Element(_) => "an element substitutes for itself",
            Item::Simple(_) | Item::Complex(_) => "a type derives from itself",
            _ => "a definition refers to itself with no element between",
        };
        Diagnostic::new(self.schema.meta(again).span, format!("{what}: {names}"))
    }
}
