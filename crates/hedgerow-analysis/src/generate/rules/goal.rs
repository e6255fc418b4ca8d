//! How far an element is from passing a test, and the values that would bring it nearer.
//!
//! A judge says only yes or no, which leaves a search blind under `@a = 1 and @b = 2 and @c = 3`. So the test is taken
//! apart: each comparison that is false adds to a distance, and the more so the further its operands lie apart. Those
//! operands are also the best guesses for new values: under `@total = sum(line/@price)`, one of them is the very sum.
//!
//! This is only a guide, and may be rough. It knows no defaults, and names only by their local parts.

use hedgerow_datatypes::{Builtin, tokens};
use hedgerow_grammar::{Budget, budgets};
use hedgerow_xpath::syntax::{Binder, Expr, ItemType, NameTest, NodeTest, Operator, Selection};
use hedgerow_xpath::{
    Annotation, Atomic, AtomicType, Evaluator, ExprId, Host, Node, NodeId, Program, SchemaType, Scope, TreeId,
    TypedValue, Version, XSD,
};

use crate::generate::tree::{Piece, Tree, Value};

/// An `if` needs its condition twice, so nested ones are taken apart only this far.
const DEEPEST: usize = 8;

/// A test, with its negations moved inwards.
enum Part {
    All(Vec<Part>),
    Any(Vec<Part>),
    /// An expression that should be true, with its operands if it compares two.
    Atom(ExprId, Option<[ExprId; 2]>),
    /// What cannot be evaluated here, such as a function that the rules define.
    Unknown,
}

/// A test as a guide to the search.
pub(super) struct Goal {
    program: Program,
    whole: Part,
}

/// How an element stands to a goal.
#[derive(Default)]
pub(super) struct Reading {
    /// 0 if all that could be evaluated holds.
    pub distance: f64,
    /// The two sides of each comparison that does not.
    pub operands: Vec<[String; 2]>,
}

impl Goal {
    pub fn of(test: &Expr) -> Self {
        let mut test = test.clone();
        drop_prefixes(&mut test);
        let mut goal = Self { program: Program::default(), whole: Part::Unknown };
        goal.whole = goal.part(&test, true, 0);
        goal
    }

    fn compile(&mut self, expr: &Expr) -> Option<ExprId> {
        let namespaces = &[("xs".into(), XSD.into())];
        let (version, host) = (Version::XPath2, Host::Xslt);
        let scope = Scope { namespaces, default_namespace: "", variables: &[], version, host, base_uri: "" };
        self.program.expression(expr, &scope).ok()
    }

    /// The part by which `expr` has the `wanted` truth value.
    fn part(&mut self, expr: &Expr, wanted: bool, depth: usize) -> Part {
        match expr {
            Expr::And(operands) | Expr::Or(operands) => {
                let parts = operands.iter().map(|operand| self.part(operand, wanted, depth)).collect();
                if matches!(expr, Expr::And(_)) == wanted { Part::All(parts) } else { Part::Any(parts) }
            }
            Expr::If(parts) if depth < DEEPEST => {
                let [condition, then, otherwise] = &**parts;
                let mut branch = |is_met, result| {
                    Part::All(vec![self.part(condition, is_met, depth + 1), self.part(result, wanted, depth + 1)])
                };
                Part::Any(vec![branch(true, then), branch(false, otherwise)])
            }
            Expr::Sequence(_) => Part::Unknown,
            _ => match expr.arguments("not") {
                Some([negated]) => self.part(negated, !wanted, depth),
                _ => self.atom(expr, wanted).unwrap_or(Part::Unknown),
            },
        }
    }

    fn atom(&mut self, expr: &Expr, wanted: bool) -> Option<Part> {
        let holds = self.compile(&Expr::call(if wanted { "boolean" } else { "not" }, [expr.clone()]))?;
        let operands = match expr {
            Expr::Binary(left, Operator::General(_) | Operator::Value(_), right) => {
                self.compile(left).zip(self.compile(right))
            }
            // Here the distance is the number of items that are in the way.
            Expr::Bind(binder @ (Binder::Every | Binder::Some), name, items, body)
                if (*binder == Binder::Every) == wanted =>
            {
                let is_in_the_way = Expr::call(if wanted { "not" } else { "boolean" }, [Expr::clone(body)]);
                let each = Expr::Bind(
                    Binder::For,
                    name.clone(),
                    items.clone(),
                    Box::new(Expr::call("number", [is_in_the_way])),
                );
                self.compile(&Expr::call("sum", [each])).zip(self.compile(&Expr::Number("0".into())))
            }
            _ => None,
        };
        Some(Part::Atom(holds, operands.map(Into::into)))
    }

    pub fn read(&self, document: &Snapshot, element: usize) -> Reading {
        let mut reading = Reading::default();
        if let Some(&id) = document.elements.get(element) {
            let mut evaluator = Evaluator::new(&self.program, &document.tree, Budget::new(budgets::SAMPLE_GUIDE));
            evaluator.focus(Some(Node { tree: TreeId::MAIN, id }));
            reading.distance = distance(&self.whole, &mut evaluator, &mut reading.operands);
        }
        reading
    }
}

fn distance(part: &Part, evaluator: &mut Evaluator<'_>, operands: &mut Vec<[String; 2]>) -> f64 {
    match part {
        Part::All(parts) => parts.iter().map(|part| distance(part, evaluator, operands)).sum(),
        Part::Any(parts) => parts.iter().map(|part| distance(part, evaluator, operands)).fold(f64::MAX, f64::min),
        Part::Unknown => 0.5,
        &Part::Atom(holds, _) if evaluator.test(holds).unwrap_or(false) => 0.0,
        Part::Atom(_, None) => 1.0,
        Part::Atom(_, Some(sides)) => {
            let texts = sides.map(|side| evaluator.text(side).unwrap_or_default());
            let [left, right] =
                texts.each_ref().map(|text| text.parse::<f64>().ok().filter(|number| number.is_finite()));
            let is_missing = texts.iter().any(String::is_empty);
            operands.push(texts);
            match left.zip(right) {
                // From a half, for numbers that all but meet, towards nine tenths.
                Some((left, right)) => 0.9 - 0.4 / (1.0 + (left - right).abs()),
                None if is_missing => 1.0,
                None => 0.9,
            }
        }
    }
}

/// Leaves names with their local parts, and types with the prefix `xs`.
fn drop_prefixes(expr: &mut Expr) {
    match expr {
        Expr::Path(steps) => {
            for step in steps {
                match &mut step.selection {
                    Selection::Along(_, NodeTest::Name(NameTest::Name(name))) => name.prefix.clear(),
                    Selection::Along(_, NodeTest::Name(test @ NameTest::Prefix(_))) => *test = NameTest::Any,
                    _ => {}
                }
            }
        }
        Expr::Call(name, _) if name.prefix == "fn" => name.prefix.clear(),
        Expr::Call(name, _) if !name.prefix.is_empty() => name.prefix = "xs".into(),
        Expr::Cast(_, target) | Expr::Castable(_, target) => target.name.prefix = "xs".into(),
        Expr::InstanceOf(_, kind) | Expr::TreatAs(_, kind) => {
            if let ItemType::Atomic(name) = &mut kind.item {
                name.prefix = "xs".into();
            }
        }
        _ => {}
    }
    expr.children_mut().into_iter().for_each(drop_prefixes);
}

/// A generated document as a goal sees it: without namespaces, and with each value typed by the set that it came from.
pub(super) struct Snapshot {
    tree: hedgerow_xpath::Tree,
    /// In document order.
    elements: Vec<NodeId>,
}

impl Snapshot {
    pub fn of(root: &Tree) -> Self {
        let mut snapshot = Self { tree: hedgerow_xpath::Tree::new(), elements: Vec::new() };
        snapshot.add(root);
        snapshot
    }

    fn add(&mut self, element: &Tree) {
        let id = self.tree.start_element("", &element.name.local, &[]);
        self.elements.push(id);
        for piece in &element.pieces {
            if let Piece::Attribute(name, value) = piece {
                let attribute = self.tree.attribute("", &name.local, &value.text);
                self.annotate(attribute, value);
            }
        }
        let mut content = Vec::new();
        for piece in &element.pieces {
            match piece {
                Piece::Attribute(..) => continue,
                Piece::Text(value) => self.tree.add_text(&value.text),
                Piece::Element(child) => self.add(child),
            }
            content.push(piece);
        }
        self.tree.end_element();
        if let [Piece::Text(value)] = content[..] {
            self.annotate(id, value);
        }
    }

    fn annotate(&mut self, node: NodeId, value: &Value) {
        // Strings that may hold blanks are left untyped, which compares with more. Any other value may be a list.
        let Some(builtin) = value.builtin().filter(|builtin| *builtin > Builtin::Token) else { return };
        let items = tokens(&value.text).map(|token| Atomic::parse(AtomicType::Xsd(builtin), token, &[]).ok());
        if let Some(items) = items.collect() {
            self.tree.annotate(node, Annotation { kind: SchemaType::AnySimple, value: TypedValue::Values(items) });
        }
    }
}
