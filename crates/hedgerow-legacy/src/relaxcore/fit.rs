//! Fits a grammar to RELAX Core: one namespace, open attributes, and for each element a choice of roles whose content is a
//! value, elements, or elements with text anywhere.

use std::sync::Arc;

use hedgerow_format::fitting::{self, Fitted, OptionalCopies, each_part};
use hedgerow_grammar::{
    Expr, ExprId, Grammar, Has, LossKind, Memo, NameSet, Occurs, OrderedMap, OrderedSet, RuleId, Span, Values,
};
use hedgerow_rewrite::separate::{Attributes, Shape, attribute_uses, expand_interleaves, relax_interleaves};
use hedgerow_rewrite::{Determinizer, Rewriting, Suspect, without_interleave};
use itertools::Itertools;

use super::roles::Roles;
use super::values::{one_type, spelled};
use crate::workarounds::fit_for_msv;

pub(super) struct FittedModule {
    pub grammar: Grammar,
    pub namespace: Arc<str>,
    pub elements: OrderedMap<RuleId, FittedElement>,
}

pub(super) struct FittedElement {
    rule: RuleId,
    /// The attributes that an alternative forbids unless it has them.
    pub declared: NameSet,
    /// Any number of the attributes that it does not declare.
    open: ExprId,
    /// Its alternatives.
    pub shapes: Vec<Shape>,
}

impl FittedElement {
    /// Makes the choice of its alternatives the content of its rule.
    fn commit(&self, work: &mut Rewriting, suspects: Vec<Suspect>) {
        let grammar = &mut work.grammar;
        let models = self.shapes.iter().map(|shape| shape.model(grammar)).collect_vec();
        let any = grammar.choice(models);
        let model = grammar.seq([any, self.open]);
        work.widen(Some(self.rule), model, suspects);
    }

    /// Changes each alternative. The first loss that this may bring stands for all.
    fn change(
        &mut self,
        work: &mut Rewriting,
        mut change: impl FnMut(&mut Grammar, &mut Shape) -> Option<(LossKind, String)>,
    ) {
        let losses = self.shapes.iter_mut().filter_map(|shape| change(&mut work.grammar, shape)).collect_vec();
        self.commit(
            work,
            losses.into_iter().take(1).map(|(kind, message)| Suspect::new(kind, Span::NONE, message)).collect(),
        );
    }
}

pub(super) fn fit(work: &mut Rewriting) -> FittedModule {
    fitting::note_entities(work);
    fitting::note_foreign_annotations(work);
    fitting::note_defaults(work);
    let namespace = work.grammar.main_namespace();
    let own = |names: &NameSet| {
        Some(names.listed().filter(|name| name.namespace == namespace).cloned().collect()).filter(|own| own != names)
    };
    let why = |names: &NameSet| {
        if names.is_wildcard() {
            "RELAX Core has no wildcards for elements"
        } else {
            "a module of RELAX Core has one namespace"
        }
    };
    fitting::drop_names(work, Has::ELEMENTS, own, why);
    fitting::optional_text(work);
    each_part(work, |grammar, id| {
        if grammar.has(id, Has::ELEMENTS) {
            fitting::unroll_counters(grammar, id, OptionalCopies::InARow)
        } else {
            id.into()
        }
    });
    each_part(work, fit_for_msv);
    let values = &mut Values::default();
    each_part(work, |grammar, id| match grammar[id] {
        Expr::Attribute(names, value) => {
            let Fitted { expr, loss } = one_type(grammar, values, value);
            let attribute = grammar.attribute(names, expr);
            Fitted { expr: grammar.at(attribute, grammar.span(id)), loss }
        }
        _ => id.into(),
    });
    let rules = work.grammar.reachable().into_iter().sorted_by_key(|&rule| work.grammar[rule].span).collect_vec();
    let mut fitter = Fitter {
        place: rules.first().map_or(Span::NONE, |&first| work.grammar[first].span),
        determinizer: Determinizer::expanding_interleaves(&work.grammar),
        roles: Roles::default(),
        attributes: Attributes::default(),
        declarable: Memo::default(),
    };
    fitting::settle_ids(work, "RELAX Core");
    let elements = rules.into_iter().map(|rule| (rule, fitter.element(work, rule, values))).collect();
    FittedModule { grammar: work.grammar.clone(), namespace, elements }
}

struct Fitter {
    /// Of the one loss for all attributes that are not declared.
    place: Span,
    determinizer: Determinizer,
    roles: Roles,
    attributes: Attributes,
    declarable: Memo,
}

impl Fitter {
    fn element(&mut self, work: &mut Rewriting, rule: RuleId, values: &mut Values) -> FittedElement {
        let mut element = self.with_roles(work, rule);
        element.shapes =
            element.shapes.iter().flat_map(|&shape| by_kind_of_content(&mut work.grammar, shape)).collect();
        element.change(work, |grammar, shape| {
            shape.is_mixed = grammar.has(shape.children, Has::ELEMENTS) && grammar.has(shape.children, Has::TEXT);
            shape.is_mixed.then(|| {
                shape.children = grammar.without(shape.children, Has::TEXT, &mut Memo::default());
                (LossKind::MixedContent, "text is allowed in some places only, but became allowed everywhere".into())
            })
        });
        element.change(work, |grammar, shape| {
            let is_value = grammar.has(shape.children, Has::TEXT | Has::DATA);
            let Fitted { expr, loss } = if is_value {
                one_type(grammar, values, shape.children)
            } else {
                self.without_interleave(grammar, shape.children)
            };
            shape.children = expr;
            loss
        });
        element
    }

    /// Leaves the attributes that cannot be declared to the open ones, and splits the rest into roles.
    fn with_roles(&mut self, work: &mut Rewriting, rule: RuleId) -> FittedElement {
        let grammar = &mut work.grammar;
        let leaves = grammar.leaves(grammar[rule].content, Has::ATTRIBUTES);
        let sets = leaves.iter().filter_map(|&leaf| {
            if let Expr::Attribute(names, _) = grammar[leaf] { Some(&grammar[names]) } else { None }
        });
        let declared: NameSet =
            sets.clone().flat_map(NameSet::mentioned).filter(|name| name.namespace.is_empty()).cloned().collect();
        // What a wildcard makes of the declared names differs from element to element.
        let memo =
            if sets.into_iter().any(|names| names.covers("")) { &mut Memo::default() } else { &mut self.declarable };
        let model = grammar.map_leaves(grammar[rule].content, Has::ATTRIBUTES, memo, &mut |grammar, leaf| {
            let Expr::Attribute(names, value) = grammar[leaf] else { return leaf };
            let own = grammar.names(grammar[names].intersect(&declared));
            let attribute = grammar.attribute(own, value);
            // If some of its names are left to the open attributes, one of those may be what matches.
            if own == names { attribute } else { grammar.optional(attribute) }
        });
        let open = grammar.any_attributes(NameSet::any().minus(&declared));
        let whole = grammar.seq([model, open]);
        let message =
            "RELAX Core allows every attribute that is not declared, and can declare none that has a namespace";
        work.widen(Some(rule), whole, vec![Suspect::new(LossKind::Wildcard, self.place, message)]);
        // With too many roles, the attributes are made independent of each other and of the children.
        let shapes = self.roles.of(&mut work.grammar, model).unwrap_or_else(|| {
            let shape = self.attributes.separate(work, Some(rule));
            let is_open = |grammar: &Grammar, leaf| {
                attribute_uses(grammar, leaf).iter().any(|one| grammar[one.names].is_wildcard())
            };
            let attributes = work.grammar.map_leaves(
                shape.attributes,
                Has::ATTRIBUTES,
                &mut Memo::default(),
                &mut |grammar, leaf| {
                    if is_open(grammar, leaf) { ExprId::EMPTY } else { leaf }
                },
            );
            vec![Shape { attributes, ..shape }]
        });
        let mut element = FittedElement { rule, declared, open, shapes };
        // Where alternatives have become one, so have the values of an attribute.
        let values = &mut Values::default();
        element.change(work, |grammar, shape| {
            let mut first_loss = None;
            shape.attributes =
                grammar.map_leaves(shape.attributes, Has::ATTRIBUTES, &mut Memo::default(), &mut |grammar, leaf| {
                    grammar.map_parts(leaf, |grammar, value| {
                        let Fitted { expr, loss } = one_type(grammar, values, value);
                        first_loss = first_loss.take().or(loss);
                        expr
                    })
                });
            first_loss
        });
        element
    }

    fn without_interleave(&mut self, grammar: &mut Grammar, model: ExprId) -> Fitted {
        if !grammar.has(model, Has::INTERLEAVE) {
            return model.into();
        }
        let exact = expand_interleaves(grammar, &mut self.determinizer, model)
            .or_else(|| without_interleave(grammar, model).ok());
        exact.map(Fitted::from).unwrap_or_else(|| Fitted {
            expr: relax_interleaves(grammar, &mut self.determinizer, model).0,
            loss: Some((LossKind::Interleave, "the interleave has too many orders to write out".into())),
        })
    }
}

/// The alternatives of a content that are values, and those that are not.
fn contents(grammar: &Grammar, id: ExprId, seen: &mut OrderedSet<ExprId>, found: &mut Vec<ExprId>) {
    let is_divided =
        grammar.has(id, Has::DATA | Has::TEXT) && (grammar.has(id, Has::ELEMENTS) || spelled(grammar, id).is_none());
    match grammar[id] {
        _ if !seen.insert(id) => {}
        Expr::Choice(_) | Expr::Noted(..) | Expr::Repeat(_, Occurs::OPTIONAL) if is_divided => {
            found.extend(matches!(grammar[id], Expr::Repeat(..)).then_some(ExprId::EMPTY));
            grammar.operands(id).iter().for_each(|&part| contents(grammar, part, seen, found));
        }
        _ => found.push(id),
    }
}

/// Rules of one role can have different kinds of content, so a value needs no union, and no text among elements.
fn by_kind_of_content(grammar: &mut Grammar, shape: Shape) -> Vec<Shape> {
    let mut found = Vec::new();
    contents(grammar, shape.children, &mut Default::default(), &mut found);
    let mut kinds = OrderedMap::<_, Vec<ExprId>>::default();
    for id in found {
        // Values of one type make one enumeration, any other value or text stands alone, and all the rest is one model.
        let kind = match &grammar[id] {
            Expr::Data(datatype) if datatype.literal().is_some() => (Some(datatype.builtin()), None),
            _ if grammar.has(id, Has::DATA | Has::TEXT) => (None, Some(id)),
            _ => (None, None),
        };
        kinds.entry(kind).or_default().push(id);
    }
    kinds.into_values().map(|members| Shape { children: grammar.choice(members), ..shape }).collect()
}
