//! A grammar on its way through passes, with a record of each step that may have changed its language.

use hedgerow_analysis::generate::Tree;
use hedgerow_grammar::{Direction, ExprId, Grammar, LossKind, OrderedSet, RuleId, Span};

/// A difference that a step may have made. The proof confirms or drops it.
#[derive(Clone, Debug)]
pub struct Suspect {
    /// The kind of loss that it would be.
    pub kind: LossKind,
    /// Where, in the source.
    pub span: Span,
    /// What the target could not say.
    pub message: String,
    /// The parts of the model that are to blame, each with what it became. With none, the whole model is.
    pub parts: Vec<(ExprId, ExprId)>,
}

impl Suspect {
    /// A suspect for a whole model.
    pub fn new(kind: LossKind, span: Span, message: impl Into<String>) -> Self {
        Self { kind, span, message: message.into(), parts: Vec::new() }
    }

    /// A suspect for one part of a model, at that part's place.
    pub fn of_part(
        kind: LossKind,
        grammar: &Grammar,
        before: ExprId,
        after: ExprId,
        message: impl Into<String>,
    ) -> Self {
        Self { parts: vec![(before, after)], ..Self::new(kind, grammar.span(before), message) }
    }
}

/// One model replaced by a wider or a narrower one.
#[derive(Clone)]
pub(crate) struct Change {
    pub owner: Option<RuleId>,
    pub before: ExprId,
    pub after: ExprId,
    pub direction: Direction,
    pub suspects: Vec<Suspect>,
}

/// Changes that were made together.
#[derive(Clone)]
pub(crate) struct Stage {
    /// The rules as they were before the stage, with the expressions of both sides of each change.
    pub grammar: Grammar,
    /// The grammar in which the owners have their place, if they are new rules.
    pub context: Option<Grammar>,
    pub changes: Vec<Change>,
}

/// A reduced grammar, and what has been done to it.
#[derive(Clone)]
pub struct Rewriting {
    /// The grammar so far. A step that keeps the language of each rule may change it directly.
    pub grammar: Grammar,
    /// What was dropped that lies outside the verdict.
    pub notes: OrderedSet<String>,
    pub(crate) stages: Vec<Stage>,
    /// Documents that a DTD may accept only because it supplies their namespace.
    pub(crate) undeclared: Vec<(Suspect, Tree)>,
    /// The changes since the last [`Rewriting::seal`].
    open: Vec<Change>,
    /// The model of each owner before the first open change.
    originals: rustc_hash::FxHashMap<Option<RuleId>, ExprId>,
}

impl Rewriting {
    /// Starts from a reduced grammar.
    pub fn new(grammar: Grammar) -> Self {
        Self {
            grammar,
            notes: OrderedSet::default(),
            stages: Vec::new(),
            undeclared: Vec::new(),
            open: Vec::new(),
            originals: Default::default(),
        }
    }

    /// Replaces a model by one that includes it. With no suspects, the two must be equal by construction.
    pub fn widen(&mut self, owner: Option<RuleId>, after: ExprId, suspects: Vec<Suspect>) {
        self.change(owner, after, Direction::Wider, suspects);
    }

    /// Replaces a model by one that it includes. Call [`Rewriting::seal`] after such changes.
    pub fn narrow(&mut self, owner: Option<RuleId>, after: ExprId, suspects: Vec<Suspect>) {
        self.change(owner, after, Direction::Narrower, suspects);
    }

    fn change(&mut self, owner: Option<RuleId>, after: ExprId, direction: Direction, suspects: Vec<Suspect>) {
        let before = self.grammar.model(owner);
        self.originals.entry(owner).or_insert(before);
        if before != after && !suspects.is_empty() {
            self.open.push(Change { owner, before, after, direction, suspects });
        }
        self.grammar.set_model(owner, after);
    }

    /// Records that the result, a DTD, accepts this document although it declares no namespace.
    pub fn suspect_undeclared(&mut self, suspect: Suspect, document: Tree) {
        self.undeclared.push((suspect, document));
    }

    /// Ends a run of changes to single models, and makes them a stage. It must precede any step that replaces rules by
    /// others.
    pub fn seal(&mut self) {
        let originals = std::mem::take(&mut self.originals);
        if !self.open.is_empty() {
            // Each change is judged over the old contents of its children, so that it is not blamed for theirs.
            let mut grammar = self.grammar.clone();
            originals.into_iter().for_each(|(owner, model)| grammar.set_model(owner, model));
            self.stages.push(Stage { grammar, context: None, changes: std::mem::take(&mut self.open) });
        }
    }
}
