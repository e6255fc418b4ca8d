//! The words of each sentence, and the key by which a baseline knows it.

use hedgerow_datatypes::Datatype;
use hedgerow_grammar::{Expr, ExprId, Name, NameSet, Occurs, Role, Values, quoted};
use itertools::Itertools;

use super::model::spelled;
use super::proof::{Proved, Scope};
use super::terms::{
    REMOVED_OR_ADDED, base, constraint, count, default, expanded, facets, fixed, id_role, namespace, wildcard,
};
use crate::declared::IdRole;
use crate::items::{Sort, Thing};
use crate::pair::Pair;
use crate::phrase::{Phrase, listed};
use crate::sentence::{Part, PartRole, Sentence};
use crate::versions::role;
use crate::{Change, ChangeKind};

const VERSIONS: Pair<&str> = ["old", "new"];
const MAY: Pair<&str> = ["may no longer", "may now"];

impl Scope<'_> {
    /// A name has its namespace only where another one could be taken for it.
    fn name(&self, thing: &Thing) -> String {
        let plain = |name: &Name| NameSet::from(name.clone()).to_string();
        let is_namesake = |other: &Thing| {
            other.name.local == thing.name.local
                && other.sort == thing.sort
                && other != thing
                && plain(&other.name) == plain(&thing.name)
        };
        let is_ambiguous = self.models.iter().flat_map(|model| &model.named).any(is_namesake);
        if is_ambiguous && !thing.name.namespace.is_empty() { expanded(&thing.name) } else { plain(&thing.name) }
    }

    fn about(&self, thing: &Thing) -> Phrase {
        Phrase::about(thing.sort.noun(), &self.name(thing))
    }

    /// "attribute `a` and elements `b` and `c`"
    fn list(&self, things: &[Thing]) -> String {
        let of = |sort: Sort| {
            listed(sort.noun(), things.iter().filter(|thing| thing.sort == sort).map(|thing| quoted(self.name(thing))))
        };
        [Sort::Attribute, Sort::Element].into_iter().filter_map(of).join(" and ")
    }

    /// A phrase that is about several things together.
    fn jointly(&self, things: &[Thing], words: String, key: &str) -> Phrase {
        let name =
            |thing: &Thing| format!("{}{}", if thing.sort == Sort::Attribute { "@" } else { "" }, self.name(thing));
        Phrase { name: things.iter().map(name).join(" "), ..Phrase::plain(words) }.keyed(key, "")
    }

    fn datatype(&self, id: ExprId) -> &Datatype {
        let Expr::Data(datatype) = &self.grammar()[id] else { unreachable!("this sentence was proved of a datatype") };
        datatype
    }

    /// A part in words, and as a key.
    fn part(&self, part: &Part, role: PartRole) -> (String, String) {
        let named = |name: &str| (quoted(name), name.into());
        match part {
            Part::Definition(identity) => named(&identity.title()),
            Part::Values(id) => match &self.grammar()[*id] {
                Expr::Data(datatype) if datatype.is_plain() || role == PartRole::Enumeration => {
                    named(datatype.builtin().name())
                }
                _ => {
                    let strings = Values::default().strings(self.grammar(), *id);
                    (strings.in_words(), spelled(&strings))
                }
            },
        }
    }

    fn replaced(&self, parts: &Pair<Part>, role: PartRole) -> Phrase {
        let [(old, old_key), (new, new_key)] = parts.each_ref().map(|part| self.part(part, role));
        let words = match role {
            _ if old == new => format!("type changed to another that is also called {new}"),
            PartRole::Type => format!("type changed from {old} to {new}"),
            PartRole::Definition => format!("{old} replaced by {new}"),
            PartRole::Enumeration => format!("type of the values changed from {old} to {new}"),
        };
        Phrase::plain(words).keyed("replaced", format!("{old_key} {new_key}"))
    }

    /// Where `xsi:type` can name a type, or cannot.
    fn place_of_type(&self, is_in_heading: bool) -> String {
        let grammar = self.grammar();
        let own = self.site.pair.map(|pair| pair[1]);
        match (own.and_then(|id| grammar.rule_of(id)), own.and_then(|id| role(grammar, id))) {
            (Some(_), _) if is_in_heading => String::new(),
            (Some(rule), _) => format!(" on element {}", quoted(grammar.label(rule))),
            (_, Some(Role::TypesFor(name) | Role::Type(name, _))) => {
                format!(" in the place of {}", quoted(&name.local))
            }
            _ => " here".into(),
        }
    }

    fn words(&self, sentence: &Sentence, change: &Change) -> Phrase {
        match sentence {
            Sentence::Presence { thing, side, required, has_wildcard } => {
                let (required, key) = match required.len() * side {
                    0 => ("", ""),
                    1 => (", and required", "required"),
                    _ => (", and one of them required", "one-required"),
                };
                let wildcard = [", though a wildcard still matches", ", where a wildcard matched before"][*side];
                let words =
                    format!("{}{required}{}", REMOVED_OR_ADDED[*side], if *has_wildcard { wildcard } else { "" });
                self.about(thing).then(words).keyed(REMOVED_OR_ADDED[*side], key)
            }
            Sentence::Root { thing, side, is_declaration } => {
                let verb = REMOVED_OR_ADDED[*side];
                let phrase = self.about(thing).keyed("root", verb);
                match is_declaration {
                    true => Phrase { before: "global ".into(), ..phrase.then(verb) }.of_schema(),
                    false => phrase.then(format!("{verb} as a root")).of_schema(),
                }
            }
            Sentence::Moved { thing, namespace: new } => {
                let words = format!("changed from {} to {}", namespace(&thing.name.namespace), namespace(new));
                let phrase = Phrase::about(thing.sort.noun(), &thing.name.local).then(words).keyed("moved", new);
                Phrase { before: "namespace of ".into(), ..phrase }
            }
            Sentence::Count { thing, counts } => {
                let range = |count: Occurs| {
                    format!("{}..{}", count.min, count.max.map(|max| max.to_string()).unwrap_or_default())
                };
                count(self.about(thing), *counts).keyed("count", counts.map(range).join(" "))
            }
            Sentence::Empty { side } => {
                Phrase::plain(format!("{} be empty", MAY[*side])).keyed("empty", VERSIONS[*side])
            }
            Sentence::OneOf { things, side } => {
                let words = format!("one of {} {} required", self.list(things), ["now", "no longer"][*side]);
                self.jointly(things, words, "one-of").detailed(VERSIONS[*side])
            }
            Sentence::Needs { things, side } => {
                let [present, absent] = [&things[..1], &things[1..]].map(|one| self.list(one));
                let words = format!("{present} {} occur without {absent}", MAY[*side]);
                self.jointly(things, words, "needs").detailed(VERSIONS[*side])
            }
            Sentence::Exclusive { things } => {
                self.jointly(things, format!("{} now exclude each other", self.list(things)), "exclusive")
            }
            Sentence::Combinable { things } => {
                self.jointly(things, format!("{} no longer exclude each other", self.list(things)), "combinable")
            }
            Sentence::FixedOrder { things, .. } => {
                let words = match things.split_at(1) {
                    (first, second @ [_]) => format!("{} now before {}", self.list(first), self.list(second)),
                    _ => format!("{} now in this order", self.list(things)),
                };
                Phrase { before: "order changed: ".into(), ..self.jointly(things, words, "order") }
            }
            Sentence::FreeOrder { things } => {
                let words = format!("{} now in any order", self.list(things));
                Phrase { before: "order changed: ".into(), ..self.jointly(things, words, "any-order") }
            }
            Sentence::Content { things, side } => {
                let (attributes, children): (Vec<_>, Vec<_>) =
                    things.iter().cloned().partition(|one| one.sort == Sort::Attribute);
                let children = children.iter().map(|child| quoted(self.name(child))).join(", then ");
                let both =
                    [self.list(&attributes), children].into_iter().filter(|words| !words.is_empty()).join(" with ");
                self.jointly(things, format!("{} consist of just {both}", MAY[*side]), "content")
                    .detailed(VERSIONS[*side])
            }
            Sentence::Text { side } => {
                Phrase::plain(format!("text {}", REMOVED_OR_ADDED[*side])).keyed("text", VERSIONS[*side])
            }
            Sentence::Value { value, side } => {
                let text =
                    self.datatype(*value).literal().map_or("", |own| own.qualified().map_or(own.text(), |name| name.1));
                Phrase::about("value", text).then(REMOVED_OR_ADDED[*side]).keyed(REMOVED_OR_ADDED[*side], "")
            }
            Sentence::ValuesLike { example, side } => {
                let what = if example.is_empty() {
                    "the empty string".into()
                } else {
                    format!("values such as {}", quoted(example))
                };
                Phrase::plain(format!("{what} {} allowed", ["no longer", "now"][*side]))
                    .keyed("values", VERSIONS[*side])
            }
            Sentence::Facets { datatypes, kind } => {
                let what = match kind {
                    ChangeKind::RangeNarrowed => "range narrowed",
                    ChangeKind::RangeWidened => "range widened",
                    ChangeKind::RangeChanged => "range changed",
                    _ => "type changed",
                };
                let both = datatypes.map(|id| self.datatype(id));
                Phrase::plain(format!("{what}: {}", facets(both)))
                    .keyed("facets", both.map(|one| spelled(&one.clone().into())).join(" "))
            }
            Sentence::Replaced { parts, role } => self.replaced(parts, *role),
            Sentence::Wildcard { sort, names } => {
                let [_, new] = names;
                let key =
                    (new.namespaces().iter().map(ToString::to_string).chain(new.mentioned().iter().map(expanded)))
                        .join(" ");
                let article = if *names == self.wildcards(*sort) { "the" } else { "a" };
                Phrase::plain(wildcard(article, *sort, names))
                    .keyed("wildcard", format!("{} {} {key}", sort.noun(), new.is_open()))
                    .detailed(self.key_of_several(*sort).unwrap_or_default())
            }
            Sentence::Checking { sort, modes: [old, new] } => {
                let (noun, several) = (sort.noun(), self.key_of_several(*sort));
                let article = if several.is_some() { "a" } else { "the" };
                let words = format!("{article} wildcard for {noun}s was {}, and is now {}", quoted(old), quoted(new));
                Phrase::plain(words).keyed("checking", format!("{noun} {new}")).detailed(several.unwrap_or_default())
            }
            Sentence::Fixed { values } => {
                Phrase::plain(fixed(values.each_ref().map(|value| value.as_ref().map(quoted)))).keyed("fixed", "")
            }
            Sentence::Nil { side } => Phrase::plain(format!("{} be nil", MAY[*side])).keyed("nil", VERSIONS[*side]),
            Sentence::NamedType { name, side, is_declaration: true } => Phrase::about("type", &name.local)
                .then(REMOVED_OR_ADDED[*side])
                .keyed(REMOVED_OR_ADDED[*side], "")
                .of_schema(),
            Sentence::NamedType { name, side, .. } => {
                let after = self.place_of_type(change.definition != *name.local);
                let before = format!("`xsi:type` {} name ", MAY[*side]);
                Phrase { before, after, ..Phrase::about("type", &name.local) }.keyed("named", VERSIONS[*side])
            }
            Sentence::KnowsTypes { side } => {
                let words = format!(
                    "only the {} version lets `xsi:type` name an element's type, which the relation leaves out",
                    VERSIONS[*side]
                );
                Phrase::plain(words).keyed("xsi-type", VERSIONS[*side]).of_schema()
            }
            Sentence::Renamed { names: [old, new] } => {
                let old = if old.local == new.local { expanded(old) } else { old.local.to_string() };
                Phrase::about("type", &new.local)
                    .then(format!("renamed from {}", quoted(&old)))
                    .keyed("renamed", old)
                    .of_schema()
            }
            Sentence::Base { bases, .. } => {
                Phrase::plain(base(bases)).keyed("base", bases[1].as_ref().map_or("", |name| &name.local))
            }
            Sentence::Default { values } => {
                Phrase::plain(default(values.each_ref().map(|value| value.as_ref().map(quoted))))
                    .keyed("default", values[1].as_deref().unwrap_or_default())
            }
            Sentence::Id { roles } => {
                let key = roles[1].map_or("none", |role| if role == IdRole::Id { "id" } else { "reference" });
                Phrase::plain(id_role(*roles)).keyed("id", key)
            }
            Sentence::Key { constraints } => constraint(constraints),
            Sentence::Objection { objection, side, .. } => {
                Phrase::plain(format!("the {} version says: {objection}", VERSIONS[1 - side]))
                    .keyed("content", VERSIONS[*side])
            }
            Sentence::Edited => {
                Phrase::plain("edited, with an effect that could not be put into words").keyed("edited", "")
            }
        }
    }

    /// The phrase for a sentence of this change. One that `is_reason` was not proposed by the edit, but found from some
    /// content that the edit rules out.
    pub fn phrase(&self, proved: &Proved, change: &Change, is_reason: bool) -> Phrase {
        let mut phrase = self.words(proved.sentence(), change);
        // Such a sentence may tell only a part of the edit. Another edit must not pass a baseline under the same key, so
        // the key says how the whole is written.
        let is_whole =
            matches!(proved.sentence(), Sentence::Presence { .. } | Sentence::Count { .. } | Sentence::Empty { .. });
        if is_reason && !is_whole {
            phrase = phrase.detailed(format!("{:016x}", self.models[1].digest()));
        }
        // The type may have changed along with the fixed value, so the key has all the new values.
        if let Sentence::Fixed { .. } = proved.sentence() {
            let mut scope = Scope::new(self.versions, self.site, self.steps);
            scope.turn_to(proved.attribute().cloned());
            phrase = phrase.detailed(spelled(&scope.values()[1]));
        }
        phrase.explains = proved.sentence().explains();
        phrase.attribute = proved.attribute().map(NameSet::to_string);
        phrase.element = change.element.clone().filter(|_| !phrase.is_of_schema);
        phrase
    }
}
