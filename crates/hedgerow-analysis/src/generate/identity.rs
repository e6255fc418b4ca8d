//! Makes a document of a grammar hold with its IDs, references and keys too, and keeps what it was made to show.
//!
//! A search over grammars knows nothing of those. It may give `<sale of="x"><note/></sale>` as a witness that `note` is
//! new, where `of` refers to nothing. The cures are tried from the mildest on, and the validator judges each:
//!
//! 1. Values change, so that IDs and keys differ and references point at them. Rows of a key are added as needed.
//! 2. An attribute or an element is added that has an ID: see [`targets`](super::targets).
//! 3. If `sale` has no room for one, it is put into a parent that has, and the first two are tried there.

use fastrand::Rng;
use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_grammar::{Alphabet, Grammar, Name, OrderedMap, RuleId, budgets};
use hedgerow_xml::dtd::NoLoader;
use itertools::Itertools;

use super::generator::Generator;
use super::keys::repair::Repairer;
use super::places::{Place, places};
use super::routes::Routes;
use super::spelling::Spelling;
use super::targets::Targets;
use super::tree::{Piece, Tree};
use crate::validate::{Checks, Validator};

/// How many additions are tried for one ID.
const MOST_ADDITIONS: usize = 24;
/// How many elements around it are tried for one element, and how many elements from the root on are tried so.
const MOST_HOSTS: usize = 16;
/// So many of the other grammar's objections are looked at.
const MOST_OBJECTIONS: usize = 20;

/// Which values must stay as they are, since they may be what the document shows.
#[derive(Clone, Copy)]
enum Pinned {
    None,
    /// Those that are not simply the first example of their type.
    Chosen,
    AllButIds,
}

/// Makes the witnesses of one grammar valid. It costs nothing until one is not.
pub struct WitnessMender<'a> {
    grammar: &'a Grammar,
    mender: Option<Mender<'a>>,
}

impl<'a> WitnessMender<'a> {
    /// For documents that this grammar accepts.
    pub fn new(grammar: &'a Grammar) -> Self {
        Self { grammar, mender: None }
    }

    /// The text of a valid document like this one, if one is found.
    pub fn valid(&mut self, tree: &Tree, spelling: &Spelling) -> Option<String> {
        let mender = self.mender.get_or_insert_with(|| Mender::new(self.grammar));
        let mended = mender.job(spelling, &mut |_, _| true).in_place(tree)?;
        Some(spelling.compact(&mended))
    }

    /// The text of a valid document like this one, to which the other grammar still objects in the same element.
    /// `None` if none was found. There may be none, as where only a document without a key's field shows a difference.
    pub fn mended(&mut self, tree: &Tree, spelling: &Spelling, rejecting: &mut Validator<'_>) -> Option<String> {
        let mender = self.mender.get_or_insert_with(|| Mender::new(self.grammar));
        let mut objections = |tree: &Tree, text: &str| objections(tree, text, rejecting);
        let before = objections(tree, &spelling.compact(tree));
        let first = before.first()?;
        // What is added should not differ between the grammars too. It may, if nothing else will do.
        [before.len(), usize::MAX].into_iter().find_map(|most| {
            let mut shows_the_same = |tree: &Tree, text: &str| {
                let now = objections(tree, text);
                (1..=most).contains(&now.len()) && (first.is_none() || now.contains(first))
            };
            let mut job = mender.job(spelling, &mut shows_the_same);
            let mended = job.in_place(tree).or_else(|| job.in_a_host(tree))?;
            Some(spelling.compact(&mended))
        })
    }
}

/// The element in which the validator finds each problem. A root that it does not know stands in none.
fn objections(tree: &Tree, text: &str, validator: &mut Validator<'_>) -> Vec<Option<Name>> {
    let checks = Checks { most_problems: MOST_OBJECTIONS, ..Checks::default() };
    let problems = validator.validate(text.as_bytes(), &mut NoLoader, checks).problems;
    let (places, mut tree) = (places(tree), tree.clone());
    let name = |number: usize| Some(places.get(number.checked_sub(1)?)?.element(&mut tree).name.clone());
    problems.into_iter().map(|problem| problem.element as usize).map(name).collect()
}

/// What the cures need to know of one grammar.
pub(super) struct Mender<'a> {
    generator: Generator<'a>,
    validator: Validator<'a>,
    repairer: Option<Repairer<'a>>,
    /// It is made when a document first lacks an ID.
    targets: Option<Targets<'a>>,
}

/// The work on one document.
pub(super) struct Job<'j, 'a> {
    mender: &'j mut Mender<'a>,
    spelling: &'j Spelling,
    /// Whether a changed document, given as a tree and as text, still serves its purpose.
    is_apt: &'j mut dyn FnMut(&Tree, &str) -> bool,
    rng: Rng,
    /// What is left of [`budgets::IDENTITY_OF_A_DOCUMENT`].
    steps: u64,
}

impl<'a> Mender<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        Self {
            generator: Generator::new(grammar, Alphabet::new(grammar.name_sets())),
            validator: Validator::new(grammar),
            repairer: Repairer::new(grammar),
            targets: None,
        }
    }

    /// One that adds what suits a plain sample.
    pub fn plain(grammar: &'a Grammar) -> Self {
        let mut mender = Self::new(grammar);
        mender.generator.make_plain(0);
        mender
    }

    pub fn job<'j>(
        &'j mut self,
        spelling: &'j Spelling,
        is_apt: &'j mut dyn FnMut(&Tree, &str) -> bool,
    ) -> Job<'j, 'a> {
        Job { mender: self, spelling, is_apt, rng: Rng::with_seed(0), steps: budgets::IDENTITY_OF_A_DOCUMENT }
    }

    fn targets(&mut self) -> (&mut Targets<'a>, &mut Generator<'a>) {
        (self.targets.get_or_insert_with(|| Targets::new(&mut self.generator)), &mut self.generator)
    }
}

impl Job<'_, '_> {
    /// The document made valid, under the root that it has.
    pub fn in_place(&mut self, tree: &Tree) -> Option<Tree> {
        let (mut best, mut breaches) = self.settled(tree)?;
        // Each addition starts from the values as they came, since some of them may have to stay.
        let mut grown = tree.clone();
        while breaches > 0 {
            let places = self.typed_places(&grown);
            let (targets, generator) = self.mender.targets();
            let additions = targets.additions(&places, generator);
            (grown, (best, breaches)) = additions.into_iter().take(MOST_ADDITIONS).find_map(|addition| {
                let (targets, generator) = self.mender.targets();
                let larger = targets.added(grown.clone(), &places, addition, generator)?;
                let settled = self.settled(&larger).filter(|settled| settled.1 < breaches)?;
                Some((larger, settled))
            })?;
        }
        Some(best)
    }

    /// The root, or an element near it, made valid inside other elements than it has around it.
    fn in_a_host(&mut self, tree: &Tree) -> Option<Tree> {
        let mut root = tree.clone();
        for place in self.typed_places(tree).into_iter().sorted_by_key(|place| place.path.len()).take(MOST_HOSTS) {
            // Breadth first over the rules above it, each with a smallest element that holds it.
            let mut hosts = OrderedMap::from_iter([(place.rule?, place.element(&mut root).clone())]);
            for next in 0.. {
                let Some((&rule, inner)) = hosts.get_index(next).filter(|_| self.steps > 0) else { break };
                let inner = inner.clone();
                let generator = &mut self.mender.generator;
                generator.begin();
                let document =
                    generator.document_with(generator.element_of(rule)?, Some(Piece::Element(inner.clone())));
                if let Some(mended) = document.and_then(|document| self.in_place(&document)) {
                    return Some(mended);
                }
                for parent in self.mender.targets().0.parents.get(&rule).cloned().unwrap_or_default() {
                    if hosts.len() <= MOST_HOSTS && !hosts.contains_key(&parent) {
                        hosts.extend(self.around(parent, rule, inner.clone()).map(|host| (parent, host)));
                    }
                }
            }
        }
        None
    }

    /// A smallest element of the `parent` rule that holds this element of the `child` rule.
    fn around(&mut self, parent: RuleId, child: RuleId, element: Tree) -> Option<Tree> {
        let generator = &mut self.mender.generator;
        let within = Routes::within_model(generator.grammar, &generator.costs, generator.grammar[parent].content);
        let route = [vec![generator.element_of(parent)?], within.route(generator.element_of(child)?)?].concat();
        generator.begin();
        Generator::root(generator.along(&route, Some(Piece::Element(element)))?)
    }

    /// The document with its values cured as far as they can be, and how many breaches are left. `None` if the grammar
    /// rejects it, or if it no longer serves its purpose.
    fn settled(&mut self, tree: &Tree) -> Option<(Tree, usize)> {
        let mut best: Option<(Tree, usize)> = None;
        for pinned in [Pinned::None, Pinned::Chosen, Pinned::AllButIds] {
            let mut tree = self.pinned(tree.clone(), pinned);
            let Mender { generator, validator, repairer, .. } = &mut *self.mender;
            tree.link(&mut self.rng);
            // The repair of keys may bring IDs and references, and keys may be IDs, so the two take turns.
            for is_first in [true, false] {
                generator.begin();
                let repaired = repairer.as_mut().and_then(|keys| keys.repair(tree.clone(), generator, &mut self.rng));
                let Some(repaired) = repaired else { break };
                tree = repaired;
                if is_first {
                    tree.link(&mut self.rng);
                }
            }
            let text = self.spelling.compact(&tree);
            self.steps = self.steps.saturating_sub(text.len() as u64);
            if self.steps == 0 || !validator.matches_grammar(&text) || !(self.is_apt)(&tree, &text) {
                continue;
            }
            let checks = Checks { ids: true, ..Checks::default() };
            match validator.validate(text.as_bytes(), &mut NoLoader, checks).count {
                0 => return Some((tree, 0)),
                breaches if best.as_ref().is_none_or(|best| breaches < best.1) => best = Some((tree, breaches)),
                _ => {}
            }
        }
        best
    }

    /// The document with the set of each pinned value cut down to that value, so that no cure can change it.
    fn pinned(&mut self, mut tree: Tree, pinned: Pinned) -> Tree {
        for value in tree.values() {
            let is_pinned = match pinned {
                Pinned::None => false,
                Pinned::Chosen => self.mender.generator.example(&value.from).is_none_or(|one| one.text != value.text),
                Pinned::AllButIds => value.builtin() != Some(Builtin::Id),
            };
            if is_pinned && let Ok(literal) = Datatype::value(Builtin::String, &value.text, &Detached) {
                value.from = value.from.clone().intersect(literal.into());
            }
        }
        tree
    }

    fn typed_places(&mut self, tree: &Tree) -> Vec<Place> {
        let checks = Checks { types: true, ..Checks::default() };
        let text = self.spelling.compact(tree);
        let types = self.mender.validator.validate(text.as_bytes(), &mut NoLoader, checks).types;
        let typed = places(tree).into_iter().zip(types);
        typed.map(|(place, typed)| Place { rule: typed.rules.first().copied(), ..place }).collect()
    }
}
