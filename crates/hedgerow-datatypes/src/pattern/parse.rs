//! The syntax of XSD's regular expressions (XML Schema part 2, appendix F).

use std::cell::RefCell;
use std::collections::BTreeSet;

use hedgerow_automata::Occurs;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_until};
use nom::character::complete::{anychar, char, digit1, none_of, one_of};
use nom::combinator::{cut, not, opt, peek, value, verify};
use nom::error::{Error, ErrorKind};
use nom::multi::{many0, many1, separated_list1};
use nom::sequence::{delimited, preceded, separated_pair, terminated};
use nom::{IResult, Parser};

use super::{CharSet, Regex};

const DEEPEST: usize = 100;

/// The expression, and the offset of each bare `-` in a class, which only some validators take.
pub(super) fn parse(source: &str) -> Result<(Regex, Vec<usize>), String> {
    let grammar = Grammar { bare_hyphens: RefCell::default() };
    let rest = match grammar.alternatives(source, 0) {
        Ok(("", regex)) => {
            return Ok((
                regex,
                grammar.bare_hyphens.take().into_iter().rev().map(|left| source.len() - left).collect(),
            ));
        }
        Err(nom::Err::Failure(Error { code: ErrorKind::TooLarge, .. })) => {
            return Err(format!("the pattern nests deeper than the limit of {DEEPEST}"));
        }
        Ok((rest, _))
        | Err(nom::Err::Error(Error { input: rest, .. }) | nom::Err::Failure(Error { input: rest, .. })) => rest,
        Err(nom::Err::Incomplete(_)) => "",
    };
    let excerpt: String = rest.chars().take(12).collect();
    Err(if rest.is_empty() {
        "the pattern ends too early".into()
    } else {
        format!("the pattern is wrong at `{excerpt}`")
    })
}

struct Grammar {
    /// How much input was left at each.
    bare_hyphens: RefCell<BTreeSet<usize>>,
}

fn deeper(input: &str, depth: usize) -> IResult<&str, usize> {
    if depth < DEEPEST {
        Ok((input, depth + 1))
    } else {
        Err(nom::Err::Failure(Error::new(input, ErrorKind::TooLarge)))
    }
}

fn unless_single(mut parts: Vec<Regex>, join: fn(Vec<Regex>) -> Regex) -> Regex {
    if parts.len() == 1 { parts.swap_remove(0) } else { join(parts) }
}

impl Grammar {
    fn alternatives<'a>(&self, input: &'a str, depth: usize) -> IResult<&'a str, Regex> {
        let (input, depth) = deeper(input, depth)?;
        let piece = (|input| self.atom(input, depth), opt(quantifier)).map(|(atom, occurs)| match occurs {
            Some(occurs) => Regex::Repeat(Box::new(atom), occurs),
            None => atom,
        });
        let branch = many0(piece).map(|pieces| unless_single(pieces, Regex::Seq));
        separated_list1(char('|'), branch).map(|branches| unless_single(branches, Regex::Choice)).parse(input)
    }

    fn atom<'a>(&self, input: &'a str, depth: usize) -> IResult<&'a str, Regex> {
        let set = alt((
            alt((none_of(r".\?*+{}()|[]"), single_escape)).map(CharSet::single),
            char('.').map(|_| CharSet::dot()),
            set_escape,
            |input| self.class(input, depth),
        ));
        let group = preceded(char('('), cut(terminated(|input| self.alternatives(input, depth), char(')'))));
        alt((set.map(Regex::Leaf), group)).parse(input)
    }

    fn class<'a>(&self, input: &'a str, depth: usize) -> IResult<&'a str, CharSet> {
        let (input, negated) = preceded(char('['), opt(char('^'))).parse(input)?;
        let (input, depth) = deeper(input, depth)?;
        let member = || alt((none_of(r"\[]-"), single_escape));
        let range = separated_pair(member(), char('-'), member());
        let hyphen = |rest: &'a str| {
            let (after, _) = terminated(char('-'), not(peek(char('[')))).parse(rest)?;
            self.bare_hyphens.borrow_mut().insert(rest.len());
            Ok((after, Some(CharSet::single('-'))))
        };
        let item = alt((
            range.map(|(low, high)| (low <= high).then(|| CharSet::range(low, high))),
            member().map(|one| Some(CharSet::single(one))),
            set_escape.map(Some),
            hyphen,
        ));
        let except = opt(preceded(char('-'), |input| self.class(input, depth)));
        let (input, (items, except)) =
            cut(terminated((many1(item.map_opt(|set| set)), except), char(']'))).parse(input)?;
        let set = CharSet::of(items.iter().flat_map(CharSet::ranges).copied());
        let set = if negated.is_some() { set.complement() } else { set };
        Ok((input, except.map_or_else(|| set.clone(), |except| set.minus(&except))))
    }
}

fn single_escape(input: &str) -> IResult<&str, char> {
    let named = alt((value('\n', char('n')), value('\r', char('r')), value('\t', char('t'))));
    preceded(char('\\'), alt((named, one_of(r"\|.?*+(){}-[]^")))).parse(input)
}

fn set_escape(input: &str) -> IResult<&str, CharSet> {
    let property = || terminated(take_until("}"), char('}')).map_opt(CharSet::property);
    alt((
        preceded(tag(r"\p{"), cut(property())),
        preceded(tag(r"\P{"), cut(property())).map(|set| set.complement()),
        preceded(char('\\'), anychar.map_opt(CharSet::escape)),
    ))
    .parse(input)
}

fn quantifier(input: &str) -> IResult<&str, Occurs> {
    let number = || digit1.map(|digits: &str| digits.parse().unwrap_or(u64::MAX));
    let counts = (number(), opt(preceded(char(','), opt(number()))))
        .map(|(min, max)| Occurs::new(min, max.unwrap_or(Some(min))));
    alt((
        value(Occurs::OPTIONAL, char('?')),
        value(Occurs::STAR, char('*')),
        value(Occurs::PLUS, char('+')),
        delimited(
            char('{'),
            verify(counts, |occurs: &Occurs| occurs.max.is_none_or(|max| occurs.min <= max)),
            char('}'),
        ),
    ))
    .parse(input)
}
