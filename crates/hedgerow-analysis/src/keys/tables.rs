//! Judges rows: keys must differ within a scope, and references must be in the table of theirs.
//!
//! An element's table for a key has the rows of its own scope, and those that just one of its children has in its table
//! (XSD 1.0 part 1, section 3.11.5). So if each `shelf` declares the key, one has the rows 1 and 2, and the next has 2
//! and 3, then a keyref on their parent may name 1 and 3, but not 2.
//!
//! A table rises only while a keyref around it may ask for it, and the smaller of two is merged into the larger.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use hedgerow_datatypes::Comparable;
use hedgerow_grammar::{Key, KeyKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::row::{Breach, Fault, Found, Row};

/// The values of rows, each with its line.
type Rows = FxHashMap<Comparable, usize>;

struct OpenScope {
    depth: usize,
    element: usize,
    /// For a key, its rows so far.
    rows: Rows,
    /// For a keyref, the rows that had no target when they came.
    waiting: Vec<Rc<Row>>,
}

#[derive(Default)]
struct Table {
    rows: Rows,
    /// The values that more than one child has.
    conflicts: FxHashSet<Comparable>,
}

/// Where rows come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// They win over those of children.
    OwnScope,
    /// They conflict with equal ones of another child.
    Child,
}

impl Table {
    fn merge(&mut self, mut rows: Rows, source: Source) {
        if rows.len() > self.rows.len() {
            std::mem::swap(&mut rows, &mut self.rows);
        }
        for (values, line) in rows {
            if source == Source::Child && self.rows.contains_key(&values) {
                self.conflicts.insert(values);
            } else {
                self.rows.insert(values, line);
            }
        }
    }
}

pub(super) struct Tables<'a> {
    constraints: &'a [Key],
    depth: usize,
    /// For each constraint, its open scopes.
    scopes: Vec<Vec<OpenScope>>,
    /// For each key, how many open scopes refer to it.
    askers: Vec<usize>,
    /// For the open elements that have any, their depth and what rose from their children, by key.
    risen: Vec<(usize, FxHashMap<usize, Table>)>,
    pub breaches: Vec<Breach>,
}

impl<'a> Tables<'a> {
    pub fn new(constraints: &'a [Key]) -> Self {
        let scopes = constraints.iter().map(|_| Vec::new()).collect();
        Self {
            constraints,
            depth: 0,
            scopes,
            askers: vec![0; constraints.len()],
            risen: Vec::new(),
            breaches: Vec::new(),
        }
    }

    fn target(&self, constraint: usize) -> Option<usize> {
        if let KeyKind::Reference(target) = self.constraints[constraint].kind { Some(target) } else { None }
    }

    /// Starts an element, and a scope for each constraint that it declares.
    pub fn start(&mut self, element: usize, declared: &[usize]) {
        self.depth += 1;
        for &constraint in declared {
            let scope = OpenScope { depth: self.depth, element, rows: Rows::default(), waiting: Vec::new() };
            self.scopes[constraint].push(scope);
            if let Some(target) = self.target(constraint) {
                self.askers[target] += 1;
            }
        }
    }

    /// Judges a complete row.
    pub fn add(&mut self, row: &Rc<Row>) {
        let is_key = self.constraints[row.constraint].kind == KeyKind::Key;
        for (at, field) in row.fields.iter().enumerate() {
            let is_faulty = |(_, found): &_| matches!(found, Found::Complex | Found::Nillable | Found::Several);
            // Only a key demands that each field is there.
            if field.as_ref().map_or(is_key, is_faulty) {
                self.breaches.push(Breach { row: row.clone(), fault: Fault::Field(at) });
            }
        }
        let Some(values) = row.values() else { return };
        match self.target(row.constraint) {
            Some(target) => self.add_reference(row, target, &values),
            None => self.add_key(row, values),
        }
    }

    fn add_key(&mut self, row: &Rc<Row>, values: Comparable) {
        let mut earlier_line = None;
        for (scope, values) in row.scopes.iter().zip(std::iter::repeat_n(values, row.scopes.len())) {
            match self.scopes[row.constraint][scope.level].rows.entry(values) {
                Entry::Occupied(earlier) => earlier_line = Some(*earlier.get()),
                Entry::Vacant(free) => _ = free.insert(row.position.line),
            }
        }
        self.breaches.extend(earlier_line.map(|line| Breach { row: row.clone(), fault: Fault::Duplicate { line } }));
    }

    fn add_reference(&mut self, row: &Rc<Row>, target: usize, values: &Comparable) {
        for scope in &row.scopes {
            let depth = self.scopes[row.constraint][scope.level].depth;
            let keys = &self.scopes[target];
            // A key in the element's own scope is final. One from below may yet be cancelled by a conflict.
            let beside = keys.binary_search_by_key(&depth, |key| key.depth);
            if !beside.is_ok_and(|level| keys[level].rows.contains_key(values)) {
                self.scopes[row.constraint][scope.level].waiting.push(row.clone());
            }
        }
    }

    /// Ends the innermost open element: completes its tables, looks up its references, and passes the tables up.
    pub fn end(&mut self, declared: &[usize]) {
        let depth = self.depth;
        self.depth -= 1;
        let risen = self.risen.pop_if(|risen| risen.0 == depth);
        if risen.is_none() && declared.is_empty() {
            return;
        }
        let mut tables = risen.map(|risen| risen.1).unwrap_or_default();
        for Table { rows, conflicts } in tables.values_mut() {
            conflicts.iter().for_each(|values| _ = rows.remove(values));
        }
        let mut references = Vec::new();
        for &constraint in declared {
            let Some(scope) = self.scopes[constraint].pop() else { continue };
            if let Some(target) = self.target(constraint) {
                references.push((target, scope));
            } else if self.askers[constraint] > 0 && !scope.rows.is_empty() {
                tables.entry(constraint).or_default().merge(scope.rows, Source::OwnScope);
            }
        }
        for (target, scope) in references {
            self.askers[target] -= 1;
            self.resolve(scope, tables.get(&target).unwrap_or(&Table::default()));
        }
        for (key, table) in tables.into_iter().filter(|(key, _)| self.askers[*key] > 0) {
            if self.risen.last().is_none_or(|risen| risen.0 != self.depth) {
                self.risen.push((self.depth, FxHashMap::default()));
            }
            if let Some((_, above)) = self.risen.last_mut() {
                above.entry(key).or_default().merge(table.rows, Source::Child);
            }
        }
    }

    /// Looks up the references that waited for the end of their scope.
    fn resolve(&mut self, scope: OpenScope, table: &Table) {
        for row in scope.waiting {
            let Some(values) = row.values().filter(|values| !table.rows.contains_key(values)) else { continue };
            let scope = scope.element;
            let fault =
                if table.conflicts.contains(&values) { Fault::Ambiguous { scope } } else { Fault::Dangling { scope } };
            self.breaches.push(Breach { row, fault });
        }
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_datatypes::{Detached, Strings};
    use hedgerow_grammar::{KeyPath, KeyRoute, Name, Span};

    use super::super::row::{FieldNode, Part, Scope};
    use super::*;

    const KEY: usize = 0;
    const KEYREF: usize = 1;

    fn constraints() -> [Key; 2] {
        let here = KeyRoute { is_deep: false, steps: Vec::new(), attribute: None };
        let path = KeyPath { text: ".".into(), routes: vec![here] };
        [KeyKind::Key, KeyKind::Reference(KEY)].map(|kind| Key {
            name: Name::new("", "k"),
            kind,
            selector: path.clone(),
            fields: vec![path.clone()],
            span: Span::NONE,
        })
    }

    fn add(tables: &mut Tables<'_>, constraint: usize, texts: &[&str]) {
        for text in texts {
            let field =
                (FieldNode { element: 0, part: Part::Content }, Found::written(text, &Strings::any(), &Detached));
            let scopes = vec![Scope { level: 0, element: 0 }];
            let fields = vec![Some(field)];
            tables.add(&Rc::new(Row { constraint, element: 0, position: Default::default(), scopes, fields }));
        }
    }

    /// The faults of references to 1 to 4, where two children have the keys 1, 2 and 2, 3, and the parent has its own.
    fn faults(own: &[&str]) -> Vec<(String, Fault)> {
        let constraints = constraints();
        let mut tables = Tables::new(&constraints);
        let declared = if own.is_empty() { &[KEYREF][..] } else { &[KEY, KEYREF] };
        tables.start(0, &[KEYREF]);
        add(&mut tables, KEYREF, &["1", "2", "3", "4"]);
        for keys in [["1", "2"], ["2", "3"]] {
            tables.start(1, &[KEY]);
            add(&mut tables, KEY, &keys);
            tables.end(&[KEY]);
        }
        if !own.is_empty() {
            tables.scopes[KEY].push(OpenScope { depth: 1, element: 0, rows: Rows::default(), waiting: Vec::new() });
            add(&mut tables, KEY, own);
        }
        tables.end(declared);
        let described = |breach: &Breach| (breach.row.matched().map(|field| field.1.text()).collect(), breach.fault);
        tables.breaches.iter().map(described).collect()
    }

    #[test]
    fn values_that_two_children_have_do_not_rise() {
        let expected = [("2".into(), Fault::Ambiguous { scope: 0 }), ("4".into(), Fault::Dangling { scope: 0 })];
        assert_eq!(faults(&[]), expected);
    }

    #[test]
    fn own_rows_win_over_those_of_children() {
        assert_eq!(faults(&["2", "3", "4"]), []);
    }
}
