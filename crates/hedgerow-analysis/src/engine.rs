//! Compiles content models to terms, whose derivatives all the analyses share.

use std::rc::Rc;

use hedgerow_automata::{OrderedMap, Symbol, Term, TermId, TermList, Terms, partition_by_membership};
use hedgerow_datatypes::Strings;
use hedgerow_grammar::{Alphabet, Atom, Expr, ExprId, ExprMap, Grammar, Has, NamesId, Occurs, RuleId, Values};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Which of two grammars.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The first, or the only one.
    Left,
    /// The second.
    Right,
}

/// The symbol of a piece of text. Symbols end in two bits that give their kind: a rule of either side, or a leaf.
pub const TEXT: Symbol = 2;

/// What a symbol other than a rule stands for. Equal leaves of two grammars are one symbol.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Leaf {
    /// A piece of text.
    Text,
    /// One of these strings as the whole content.
    Value(Strings),
    /// An attribute with a name in these atoms and one of these values.
    Attribute(Rc<[Atom]>, Strings),
}

/// One step of reading attributes in a fixed order: all attributes whose names are in one class.
#[derive(Clone, Debug)]
pub struct AttributePhase {
    /// The names: just one, unless the class is infinite.
    pub atoms: Vec<Atom>,
    /// Whether there are infinitely many.
    pub is_infinite: bool,
    /// The leaves that match such an attribute.
    pub symbols: Vec<Symbol>,
    /// As a letter, the leaves that match no attribute of a later phase.
    pub finished: TermId,
}

/// What has been compiled of one grammar.
#[derive(Default)]
struct Compiled {
    terms: ExprMap<TermId>,
    atoms: FxHashMap<NamesId, Rc<[Atom]>>,
    values: Values,
}

/// Terms for the models of one or two grammars. It borrows neither, so a pass may extend them as it goes.
pub struct Engine {
    /// The terms.
    pub terms: Terms,
    /// The names of both grammars.
    pub alphabet: Alphabet,
    /// Each leaf, with the first expression that gave it.
    leaves: OrderedMap<Leaf, ExprId>,
    sides: [Compiled; 2],
    /// The names of the attributes that compile to nothing.
    ignored: Vec<Atom>,
}

impl Engine {
    /// An engine for these grammars, and for any whose names are unions of theirs.
    pub fn new(grammars: &[&Grammar]) -> Self {
        let alphabet = Alphabet::new(grammars.iter().flat_map(|grammar| grammar.name_sets()));
        let leaves = OrderedMap::from_iter([(Leaf::Text, ExprId::TEXT)]);
        Self { terms: Terms::default(), alphabet, leaves, sides: Default::default(), ignored: Vec::new() }
    }

    /// Leaves out the attributes with these names. Call it before compiling.
    pub(crate) fn ignore_attributes(&mut self, atoms: Vec<Atom>) {
        self.ignored = atoms;
    }

    /// The symbol of a rule.
    pub fn symbol(side: Side, rule: RuleId) -> Symbol {
        (rule.0 << 2) | side as u32
    }

    /// The rule that a symbol stands for, if it stands for one.
    pub fn rule(symbol: Symbol) -> Option<RuleId> {
        (symbol & TEXT == 0).then_some(RuleId(symbol >> 2))
    }

    /// The leaf that a symbol stands for, if it stands for one, with an expression for it.
    pub fn leaf(&self, symbol: Symbol) -> Option<(&Leaf, ExprId)> {
        self.leaves.get_index(symbol as usize >> 2).filter(|_| symbol & TEXT != 0).map(|(leaf, &expr)| (leaf, expr))
    }

    /// The strings of a value or an attribute.
    pub fn strings(&self, symbol: Symbol) -> Option<&Strings> {
        if let (Leaf::Value(strings) | Leaf::Attribute(_, strings), _) = self.leaf(symbol)? {
            Some(strings)
        } else {
            None
        }
    }

    /// The names of an attribute.
    pub fn attribute_atoms(&self, symbol: Symbol) -> &[Atom] {
        if let Some((Leaf::Attribute(atoms, _), _)) = self.leaf(symbol) { atoms } else { &[] }
    }

    /// The name of an attribute that has just one.
    pub(crate) fn sole_name(&self, symbol: Symbol) -> Option<Atom> {
        let [only] = *self.attribute_atoms(symbol) else { return None };
        self.alphabet.name(only).map(|_| only)
    }

    /// The name of a term of the form `attribute name { ... }?`.
    pub(crate) fn optional_name(&self, term: TermId) -> Option<Atom> {
        let Term::Choice(members) = &self.terms[term] else { return None };
        let [TermId::EMPTY, only] = members[..] else { return None };
        let Term::Unordered(symbol) = self.terms[only] else { return None };
        self.sole_name(symbol)
    }

    /// An attribute with the values of this one, and these names.
    pub(crate) fn renamed(&mut self, attribute: Symbol, atoms: &[Atom]) -> TermId {
        let Some((Leaf::Attribute(_, strings), expr)) = self.leaf(attribute) else { return TermId::FAIL };
        let symbol = self.leaf_symbol(Leaf::Attribute(atoms.into(), strings.clone()), expr);
        self.terms.unordered(symbol)
    }

    fn leaf_symbol(&mut self, leaf: Leaf, expr: ExprId) -> Symbol {
        let entry = self.leaves.entry(leaf);
        let symbol = ((entry.index() as u32) << 2) | TEXT;
        entry.or_insert(expr);
        symbol
    }

    /// The atoms of a set of names.
    pub fn atoms(&mut self, grammar: &Grammar, side: Side, names: NamesId) -> Rc<[Atom]> {
        self.sides[side as usize]
            .atoms
            .entry(names)
            .or_insert_with(|| self.alphabet.atoms(&grammar[names]).into())
            .clone()
    }

    /// The term of an expression.
    pub fn compile(&mut self, grammar: &Grammar, side: Side, id: ExprId) -> TermId {
        if let Some(&known) = self.sides[side as usize].terms.get(id) {
            return known;
        }
        let term = match grammar[id] {
            Expr::NotAllowed => TermId::FAIL,
            Expr::Element(rule) => self.terms.one_of([Self::symbol(side, rule)]),
            // `Text` is any text, and `Chars` is text that is not blank.
            Expr::Text | Expr::Chars => {
                let piece = self.terms.one_of([TEXT]);
                self.terms.repeat(piece, if id == ExprId::TEXT { Occurs::STAR } else { Occurs::PLUS })
            }
            Expr::Attribute(names, value) => {
                let mut atoms = self.atoms(grammar, side, names);
                if atoms.iter().any(|atom| self.ignored.contains(atom)) {
                    atoms = atoms.iter().copied().filter(|atom| !self.ignored.contains(atom)).collect();
                }
                if atoms.is_empty() {
                    TermId::EMPTY
                } else {
                    let strings = self.sides[side as usize].values.strings(grammar, value);
                    let symbol = self.leaf_symbol(Leaf::Attribute(atoms, strings), id);
                    self.terms.unordered(symbol)
                }
            }
            // A choice of values is one leaf, since its members may share strings.
            _ if grammar.has(id, Has::DATA) && grammar.is_one_value(id) => {
                let strings = self.sides[side as usize].values.strings(grammar, id);
                let symbol = self.leaf_symbol(Leaf::Value(strings), id);
                self.terms.one_of([symbol])
            }
            _ => self.compile_operator(grammar, side, id),
        };
        *self.sides[side as usize].terms.insert(id, term)
    }

    fn compile_operator(&mut self, grammar: &Grammar, side: Side, id: ExprId) -> TermId {
        let parts: TermList = grammar.operands(id).iter().map(|&part| self.compile(grammar, side, part)).collect();
        match grammar[id] {
            Expr::Choice(_) => self.terms.choice(parts),
            Expr::Interleave(_) => self.terms.interleave(parts),
            Expr::Repeat(_, occurs) => self.terms.repeat(parts[0], occurs),
            Expr::Noted(..) => parts[0],
            _ => self.terms.seq_all(parts),
        }
    }

    /// The term of an expression of the only grammar.
    pub fn term(&mut self, grammar: &Grammar, id: ExprId) -> TermId {
        self.compile(grammar, Side::Left, id)
    }

    /// Whether any of the terms can start with a typed value.
    pub fn has_values(&self, terms: &[TermId]) -> bool {
        self.terms
            .first_leaves(terms)
            .into_iter()
            .flat_map(|leaf| self.terms.symbols_of(leaf))
            .any(|&symbol| self.strings(symbol).is_some())
    }

    /// The text and value symbols that are a whole word of a term without attributes.
    pub fn whole_strings(&mut self, term: TermId) -> Vec<Symbol> {
        let mut symbols = self.terms.first_symbols(&[term]);
        symbols.retain(|&symbol| {
            let letter = self.terms.one_of([symbol]);
            Self::rule(symbol).is_none() && {
                let rest = self.terms.derive(term, letter);
                self.terms.nullable(rest)
            }
        });
        symbols
    }

    /// The strings that match a term without attributes, as content without elements.
    pub(crate) fn string_content(&mut self, term: TermId) -> Strings {
        let blank = self.terms.nullable(term).then(Strings::blank);
        let text = if blank.is_some() { Strings::any() } else { Strings::any().except(Strings::blank()) };
        let sets = self.whole_strings(term).into_iter().map(|symbol| self.strings(symbol).unwrap_or(&text).clone());
        Strings::union(blank.into_iter().chain(sets))
    }

    /// An order in which to read the attributes of the terms. Names with many leaves go first, since they tend to
    /// decide between alternatives.
    pub fn attribute_phases(&mut self, terms: &[TermId]) -> Vec<AttributePhase> {
        let symbols = self.terms.unordered_symbols(terms);
        let mut phases = Vec::new();
        for (atoms, holders) in partition_by_membership(symbols.iter().map(|&symbol| self.attribute_atoms(symbol))) {
            // Atoms without a name of their own have the lowest numbers, so the first tells. A single name can occur
            // only once, and gets a phase to itself.
            let is_infinite = self.alphabet.name(atoms[0]).is_none();
            let symbols = holders.iter().map(|&holder| symbols[holder]).sorted().collect_vec();
            let classes = atoms.chunks(if is_infinite { atoms.len() } else { 1 });
            phases.extend(classes.map(|atoms| AttributePhase {
                atoms: atoms.into(),
                is_infinite,
                symbols: symbols.clone(),
                finished: TermId::FAIL,
            }));
        }
        phases.sort_by_key(|phase| (phase.is_infinite, std::cmp::Reverse(phase.symbols.len()), phase.symbols[0]));
        // Going backwards, a leaf is first met in the last phase that it can match.
        let mut later = rustc_hash::FxHashSet::default();
        for phase in phases.iter_mut().rev() {
            phase.finished = self.terms.one_of(phase.symbols.iter().copied().filter(|&symbol| later.insert(symbol)));
        }
        phases
    }

    /// Forgets all terms but these, which are renumbered.
    pub(crate) fn renew<'a>(&mut self, kept: impl Iterator<Item = &'a mut TermId>) {
        let old = std::mem::take(&mut self.terms);
        let copies = &mut FxHashMap::default();
        self.sides.iter_mut().for_each(|side| side.terms = ExprMap::default());
        kept.for_each(|term| *term = self.terms.import(&old, *term, copies));
    }
}
