//! Finds the rows: the elements that selectors match, and the nodes that their fields match.
//!
//! Paths are matched backwards. At `shop/shelf/item`, the index offers the routes that end in `item`. For `shelf/item`
//! the names of the two innermost open elements agree, so the route starts at `shop`, and it counts if `shop` is a scope
//! of its constraint, or for a field, a row. With `.//` before it, it also starts at each element around `shop`.

use hedgerow_datatypes::{Context, Strings};
use hedgerow_grammar::{Declaration, KeyKind, KeyRoute, NameSet};
use hedgerow_xml::XSI;
use hedgerow_xml::parser::Position;

use super::index::{Index, Reach, holds, stays};
use super::row::{Content, FieldNode, Found, Part, Row, Scope, Written};

/// An open element.
struct OpenElement<'a> {
    element: usize,
    declaration: &'a Declaration,
    /// Where its namespace and its local name start and end in [`Selection::names`].
    name: [usize; 3],
    /// Where its own entries start in [`Selection::rows`].
    first_row: usize,
    /// Where they start in [`Selection::captures`].
    first_capture: usize,
}

/// A field of an open row.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Slot {
    row: usize,
    field: usize,
}

pub(super) struct Selection<'i, 'a> {
    index: &'i Index<'a>,
    open: Vec<OpenElement<'a>>,
    /// The names of the open elements, end to end, which saves an allocation for each.
    names: String,
    /// For each constraint, the depths of its open scopes.
    scopes: Vec<Vec<usize>>,
    /// The rows of the open elements.
    rows: Vec<Row>,
    /// For each constraint, the depths of its open rows, and their places in `rows`.
    rows_of: Vec<Vec<(usize, usize)>>,
    /// The fields that wait for the content of an open element.
    captures: Vec<Slot>,
    /// The fields that wait for attributes of the innermost one.
    attribute_captures: Vec<(Slot, &'a NameSet)>,
    /// How often a node has counted for one more of the nested scopes or rows of a constraint.
    pub overlaps: usize,
}

/// The places, in a list of items by rising depth, of those from which a route starts that has `depth` above its steps.
fn starts<T>(route: &KeyRoute, depth: usize, items: &[T], depth_of: impl Fn(&T) -> usize) -> std::ops::Range<usize> {
    let first = if route.is_deep { 0 } else { items.partition_point(|item| depth_of(item) < depth) };
    first..items.partition_point(|item| depth_of(item) <= depth)
}

impl<'i, 'a> Selection<'i, 'a> {
    pub fn new(index: &'i Index<'a>) -> Self {
        let count = index.keys.constraints.len();
        Self {
            index,
            open: Vec::new(),
            names: String::new(),
            scopes: vec![Vec::new(); count],
            rows: Vec::new(),
            rows_of: vec![Vec::new(); count],
            captures: Vec::new(),
            attribute_captures: Vec::new(),
            overlaps: 0,
        }
    }

    /// The depth of the element above the route's steps, if they lead to the innermost open element.
    fn origin(&self, route: &KeyRoute) -> Option<usize> {
        let depth = self.open.len().checked_sub(route.steps.len() + 1)?;
        let agrees = |(step, open): (&NameSet, &OpenElement<'_>)| {
            let [start, middle, end] = open.name;
            holds(step, &self.names[start..middle], &self.names[middle..end])
        };
        route.steps.iter().zip(&self.open[depth + 1..]).all(agrees).then_some(depth)
    }

    pub fn start(
        &mut self,
        element: usize,
        namespace: &str,
        local: &str,
        declaration: &'a Declaration,
        position: &dyn Fn() -> Position,
    ) {
        let index = self.index;
        let depth = self.open.len();
        let start = self.names.len();
        self.names.extend([namespace, local]);
        let name = [start, start + namespace.len(), self.names.len()];
        self.open.push(OpenElement {
            element,
            declaration,
            name,
            first_row: self.rows.len(),
            first_capture: self.captures.len(),
        });
        self.attribute_captures.clear();
        for &constraint in &declaration.constraints {
            self.scopes[constraint].push(depth);
            if index.keys.constraints[constraint].selector.routes.iter().any(stays) {
                let level = self.scopes[constraint].len() - 1;
                self.select(constraint, level..level + 1, position);
            }
        }
        // Selectors go before fields, since an element that has just become a row may be its own field.
        let watches = index.watches(local);
        for watch in watches.clone().filter(|watch| watch.field.is_none()) {
            let Some(origin) = self.origin(watch.route) else { continue };
            let levels = starts(watch.route, origin, &self.scopes[watch.constraint], |&depth| depth);
            self.select(watch.constraint, levels, position);
        }
        for watch in watches {
            let Some(field) = watch.field.filter(|_| !self.rows_of[watch.constraint].is_empty()) else { continue };
            let Some(origin) = self.origin(watch.route) else { continue };
            let places = starts(watch.route, origin, &self.rows_of[watch.constraint], |row| row.0);
            self.overlaps += places.len().saturating_sub(1);
            for place in places {
                self.capture(Slot { row: self.rows_of[watch.constraint][place].1, field }, watch.route);
            }
        }
    }

    /// Makes the innermost open element a row of the constraint, in the scopes at these levels.
    fn select(&mut self, constraint: usize, levels: std::ops::Range<usize>, position: &dyn Fn() -> Position) {
        if levels.is_empty() {
            return;
        }
        let depth = self.open.len() - 1;
        let key = &self.index.keys.constraints[constraint];
        // Several routes may select one element, which is still one row.
        let row = match self.rows_of[constraint].last() {
            Some(&(last_depth, row)) if last_depth == depth => row,
            _ => {
                let row = self.rows.len();
                let element = self.open[depth].element;
                let fields = vec![None; key.fields.len()];
                self.rows.push(Row { constraint, element, position: position(), scopes: Vec::new(), fields });
                self.rows_of[constraint].push((depth, row));
                for (field, path) in key.fields.iter().enumerate() {
                    path.routes
                        .iter()
                        .filter(|route| stays(route))
                        .for_each(|route| self.capture(Slot { row, field }, route));
                }
                row
            }
        };
        let scope = |level: usize| Scope { level, element: self.open[self.scopes[constraint][level]].element };
        let scopes = &mut self.rows[row].scopes;
        match self.index.reaches[constraint] {
            Reach::Every => scopes.extend(levels.map(scope)),
            Reach::Ends => scopes.extend([levels.start, levels.end - 1].map(scope)),
            Reach::Innermost => scopes.push(scope(levels.end - 1)),
        }
        scopes.sort_unstable();
        scopes.dedup();
        self.overlaps += scopes.len().saturating_sub(2);
    }

    /// Has a field wait for the attributes or the content of the innermost open element.
    fn capture(&mut self, slot: Slot, route: &'a KeyRoute) {
        match &route.attribute {
            Some(names) => self.attribute_captures.push((slot, names)),
            None => self.captures.push(slot),
        }
    }

    fn fill(&mut self, slot: Slot, place: FieldNode, found: Found) {
        let field = &mut self.rows[slot.row].fields[slot.field];
        match field {
            None => *field = Some((place, found)),
            // Two alternatives of a path may match one node.
            Some((known, _)) if *known == place => {}
            Some(_) => *field = Some((place, Found::Several)),
        }
    }

    pub fn wants_attributes(&self) -> bool {
        !self.attribute_captures.is_empty()
    }

    pub fn wants_content(&self) -> bool {
        self.open.last().is_some_and(|open| open.first_capture < self.captures.len())
    }

    pub fn attributes(
        &mut self,
        written: &[Written<'_>],
        context: &dyn Context,
        strings_of: &mut dyn FnMut(usize) -> Option<Strings>,
    ) {
        let Some(&OpenElement { element, declaration, .. }) = self.open.last() else { return };
        // Default attributes come from the type, which `xsi:type` may replace.
        let supplied = match written.iter().find(|attribute| attribute.local == "type" && attribute.namespace == XSI) {
            Some(xsi_type) => self.index.supplied_by(xsi_type.text, context),
            None => Some(&declaration.attributes),
        };
        let mut known = vec![None; written.len()];
        while let Some((slot, names)) = self.attribute_captures.pop() {
            for (at, attribute) in written.iter().enumerate() {
                if holds(names, attribute.namespace, attribute.local) {
                    let found = known[at].get_or_insert_with(|| {
                        strings_of(at)
                            .map_or(Found::Invalid, |strings| Found::written(attribute.text, &strings, context))
                    });
                    self.fill(slot, FieldNode { element, part: Part::Attribute(at) }, found.clone());
                }
            }
            for (name, value) in supplied.into_iter().flat_map(|all| all.iter()).filter(|one| names.contains(&one.0)) {
                if !written.iter().any(|attribute| name.is(attribute.namespace, attribute.local)) {
                    let place = FieldNode { element, part: Part::Supplied(name.clone()) };
                    self.fill(slot, place, Found::supplied(value, &value.strings));
                }
            }
        }
    }

    pub fn content(&mut self, content: &Content<'_>, context: &dyn Context) {
        let Some(&OpenElement { element, declaration, first_capture, .. }) = self.open.last() else { return };
        let found = match (content, &declaration.value) {
            (Content::Nil, _) => Found::Nil,
            (Content::Complex, _) => Found::Complex,
            // The type that `xsi:type` gives decides how the default is read.
            (Content::Simple("", strings), Some(default)) => match Found::supplied(default, strings) {
                Found::Invalid => Found::supplied(default, &default.strings),
                found => found,
            },
            (Content::Simple(text, strings), _) => Found::written(text, strings, context),
        };
        for slot in self.captures.split_off(first_capture) {
            let is_key = self.index.keys.constraints[self.rows[slot.row].constraint].kind == KeyKind::Key;
            let found = if is_key && declaration.is_nillable { Found::Nillable } else { found.clone() };
            self.fill(slot, FieldNode { element, part: Part::Content }, found);
        }
    }

    /// Ends the innermost open element, hands over its rows, and gives the constraints that it declares.
    pub fn end(&mut self, mut each: impl FnMut(Row)) -> &'a [usize] {
        let Some(open) = self.open.pop() else { return &[] };
        self.names.truncate(open.name[0]);
        self.captures.truncate(open.first_capture);
        for row in self.rows.drain(open.first_row..) {
            self.rows_of[row.constraint].pop();
            each(row);
        }
        for &constraint in &open.declaration.constraints {
            self.scopes[constraint].pop();
        }
        &open.declaration.constraints
    }
}
