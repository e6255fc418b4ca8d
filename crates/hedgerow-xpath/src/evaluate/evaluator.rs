//! The state of an evaluation: its documents, its variables, what it has kept, and its budget.

use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use hedgerow_automata::Budget;
use rustc_hash::FxHashMap;

use crate::atomic::Atomic;
use crate::document::{Identity, NameId, NodeId, Tree};
use crate::error::Error;
use crate::program::{ExprId, Program, VariableId};
use crate::sequence::{Item, Node, Sequence, TreeId};
use crate::text::Regex;

/// How deep operations may nest as they run, through calls and variables. A page has a far smaller stack.
const MAX_DEPTH: usize = if cfg!(target_family = "wasm") { 1_000 } else { 10_000 };
/// The most items in a sequence.
const MAX_ITEMS: usize = 20_000_000;
/// What a new item costs: about a step for each of its bytes, as for a string.
const STEPS_OF_AN_ITEM: usize = 16;
/// The most bytes in a string that an expression makes.
const MAX_TEXT: usize = 256 << 20;

/// Where `doc` and `document` get their documents.
pub trait Documents {
    /// The document at an address that is relative to `base_uri`, or why there is none. One file should always give the
    /// same `Arc`, so that its nodes keep their identity.
    fn load(&self, href: &str, base_uri: &str) -> Result<Arc<Tree>, String>;
}

/// The context item, and its place in the sequence that it is taken from.
#[derive(Clone, Debug, Default)]
pub(super) struct Focus {
    pub item: Option<Item>,
    pub position: usize,
    pub size: usize,
}

impl Focus {
    pub fn on(item: impl Into<Item>) -> Focus {
        Focus { item: Some(item.into()), position: 1, size: 1 }
    }

    pub fn item(&self) -> Result<&Item, Error> {
        self.item.as_ref().ok_or_else(|| Error::new("XPDY0002", "there is no context item here"))
    }

    pub fn node(&self) -> Result<Node, Error> {
        match self.item()? {
            Item::Node(node) => Ok(*node),
            Item::Atomic(value) => {
                Err(Error::new("XPTY0020", format!("a step needs a node to start from, not {}", value.described())))
            }
        }
    }
}

pub(super) enum Held<'a> {
    Borrowed(&'a Tree),
    Shared(Arc<Tree>),
}

impl Deref for Held<'_> {
    type Target = Tree;

    fn deref(&self) -> &Tree {
        match self {
            Held::Borrowed(tree) => tree,
            Held::Shared(tree) => tree,
        }
    }
}

/// A document, as this evaluation sees it.
pub(super) struct Loaded<'a> {
    pub tree: Held<'a>,
    /// No axis leads out of this node.
    pub root: NodeId,
    /// For each symbol of the program that was looked up, the name that it is in this tree, if any node has it.
    pub names: Vec<Option<Option<NameId>>>,
    /// If the tree holds the namespace nodes of an element, that element.
    pub owner: Option<Node>,
}

/// A variable's value, which is computed when it is first needed.
#[derive(Clone, Debug, Default)]
pub(super) enum Lazy {
    #[default]
    Unset,
    /// The value of a `let`, with the focus where that stands.
    Delayed(ExprId, Focus),
    /// It is being computed, so a use of it now is a circle.
    Computing,
    Ready(Result<Sequence, Error>),
}

/// The nodes that each value finds, by the hash of the value.
pub(super) type KeyIndex = FxHashMap<u64, Vec<(Atomic, Node)>>;
/// The nodes or the positions that each string finds.
pub(super) type TextIndex<T> = FxHashMap<Arc<str>, Vec<T>>;

/// An index for a filter that keeps meeting the same items. See `filters.rs`.
pub(super) struct Join {
    pub items: Arc<[Item]>,
    /// `None` until it is worth building. `Some(None)` if the items cannot have one.
    pub index: Option<Option<Rc<TextIndex<usize>>>>,
}

/// What was computed once, and may be needed again.
#[derive(Default)]
pub(super) struct Memory {
    /// The last value of each cached expression, with the node that decided it.
    pub values: FxHashMap<ExprId, (Option<Node>, Result<Sequence, Error>)>,
    /// By the operation that uses each, and the expression whose strings it has.
    pub joins: FxHashMap<(ExprId, Option<ExprId>), Join>,
    /// The children of nodes that have very many, by name.
    pub children: FxHashMap<Node, Rc<FxHashMap<NameId, Vec<NodeId>>>>,
    /// By the number of the key. `None` while it is being built.
    pub keys: FxHashMap<(usize, TreeId), Option<Rc<KeyIndex>>>,
    pub identities: FxHashMap<(Identity, TreeId), Rc<TextIndex<Node>>>,
    pub namespaces: FxHashMap<Node, TreeId>,
    /// By address and base.
    pub documents: FxHashMap<(Arc<str>, Arc<str>), Result<TreeId, Error>>,
    /// Regular expressions that are not literals, by pattern and flags.
    pub regexes: FxHashMap<(Arc<str>, Arc<str>), Rc<Regex>>,
    /// The time does not pass during an evaluation.
    pub now: Option<Atomic>,
}

/// Evaluates the expressions of one program on one document. It is cheap to make.
pub struct Evaluator<'a> {
    pub(crate) program: &'a Program,
    pub(super) trees: Vec<Loaded<'a>>,
    pub(super) documents: Option<&'a dyn Documents>,
    pub(super) budget: Budget,
    pub(super) depth: usize,
    /// The node that `current()` gives.
    pub(super) current: Option<Node>,
    /// The declared variables, by their ids. Those past the end are unset.
    pub(super) variables: Vec<Lazy>,
    /// Those of them that must be unset when the focus moves.
    pub(super) set_at_focus: Vec<VariableId>,
    /// The local variables of all calls that are under way.
    pub(super) locals: Vec<Lazy>,
    /// Where those of the innermost call start.
    pub(super) frame: usize,
    pub(super) memory: Memory,
    /// Whether the root of the main tree is an element whose type must not be seen.
    pub(super) is_confined: bool,
}

impl<'a> Evaluator<'a> {
    /// An evaluator whose focus is on the document node. All that it does draws on the one budget.
    pub fn new(program: &'a Program, tree: &'a Tree, budget: Budget) -> Self {
        Self {
            program,
            trees: vec![Loaded { tree: Held::Borrowed(tree), root: NodeId::DOCUMENT, names: Vec::new(), owner: None }],
            documents: None,
            budget,
            depth: 0,
            current: Some(Node { tree: TreeId::MAIN, id: NodeId::DOCUMENT }),
            variables: Vec::new(),
            set_at_focus: Vec::new(),
            locals: Vec::new(),
            frame: 0,
            memory: Memory::default(),
            is_confined: false,
        }
    }

    /// Lets expressions read further documents. Without this, there are none.
    pub fn with_documents(self, documents: &'a dyn Documents) -> Self {
        Self { documents: Some(documents), ..self }
    }

    /// Shows only one element, as an assertion of XSD 1.1 sees it: it has no parent, it has the type `xs:anyType`, and
    /// the focus is on it. The elements around it may still be open.
    pub fn confined_to(mut self, element: NodeId) -> Self {
        self.trees[0].root = element;
        Self { is_confined: true, current: Some(Node { tree: TreeId::MAIN, id: element }), ..self }
    }

    /// What is left of the budget.
    pub fn into_budget(self) -> Budget {
        self.budget
    }

    /// One of its documents.
    pub fn tree(&self, tree: TreeId) -> &Tree {
        &self.trees[tree.0 as usize].tree
    }

    /// Adds a document, unless it has it already, and gives its document node.
    pub fn add_document(&mut self, tree: Arc<Tree>) -> Node {
        let is_same = |known: &Tree| std::ptr::eq(known, &*tree) || (!known.uri.is_empty() && known.uri == tree.uri);
        let known = self.trees.iter().position(|loaded| is_same(&loaded.tree));
        let id = known.map_or_else(|| self.add_tree(tree, NodeId::DOCUMENT, None), |index| TreeId(index as u32));
        Node { tree: id, id: NodeId::DOCUMENT }
    }

    pub(super) fn add_tree(&mut self, tree: Arc<Tree>, root: NodeId, owner: Option<Node>) -> TreeId {
        self.trees.push(Loaded { tree: Held::Shared(tree), root, names: Vec::new(), owner });
        TreeId(self.trees.len() as u32 - 1)
    }

    /// The document node at an address. Asking again gives the same node, or the same error.
    pub(crate) fn document(&mut self, href: &Arc<str>, base_uri: &Arc<str>) -> Result<Node, Error> {
        let address = (href.clone(), base_uri.clone());
        if !self.memory.documents.contains_key(&address) {
            // Looking for a file costs as much as many steps.
            self.spend(1_000)?;
            let none = || Err(format!("`{href}` cannot be read, since no other documents are available here"));
            let loaded = self.documents.map_or_else(none, |documents| documents.load(href, base_uri));
            let tree = loaded.map(|tree| self.add_document(tree).tree).map_err(|why| Error::new("FODC0002", why));
            self.memory.documents.insert(address.clone(), tree);
        }
        self.memory.documents[&address].clone().map(|tree| Node { tree, id: NodeId::DOCUMENT })
    }

    /// A regular expression that was computed. The last few are kept.
    pub(crate) fn regex(&mut self, pattern: &Arc<str>, flags: &Arc<str>) -> Result<Rc<Regex>, Error> {
        const KEPT: usize = 500;
        let key = (pattern.clone(), flags.clone());
        if let Some(known) = self.memory.regexes.get(&key) {
            return Ok(known.clone());
        }
        self.spend(2_000 + 100 * pattern.len())?;
        if self.memory.regexes.len() == KEPT {
            self.memory.regexes.clear();
        }
        let regex = Rc::new(Regex::new(pattern, flags)?);
        Ok(self.memory.regexes.entry(key).or_insert(regex).clone())
    }

    /// The date and the time, in UTC.
    pub(crate) fn now(&mut self) -> Atomic {
        let seconds = || web_time::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_secs() as i64);
        self.memory.now.get_or_insert_with(|| Atomic::from_unix_seconds(seconds())).clone()
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Error> {
        Ok(self.budget.spend(steps)?)
    }

    /// Pays for `more` bytes that are about to join a string of this length. A step for each lets the budget bound
    /// the memory too.
    pub(crate) fn spend_on_text(&mut self, length: usize, more: usize) -> Result<(), Error> {
        if length.saturating_add(more) > MAX_TEXT {
            return Err(Error::past_limit(format!("a string is longer than the limit of {} MiB", MAX_TEXT >> 20)));
        }
        self.spend(more)
    }

    /// Pays for `more` items that are about to join a sequence of this length.
    pub(crate) fn spend_on_items(&mut self, length: usize, more: usize) -> Result<(), Error> {
        if length.saturating_add(more) > MAX_ITEMS {
            return Err(Error::past_limit(format!("a sequence is longer than the limit of {MAX_ITEMS} items")));
        }
        self.spend(more * STEPS_OF_AN_ITEM)
    }

    /// Does one step of work that may nest.
    #[inline]
    pub(super) fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        self.spend(1)?;
        if self.depth == MAX_DEPTH {
            return Err(Error::past_limit(format!("calls and variables nest deeper than the limit of {MAX_DEPTH}")));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }
}
