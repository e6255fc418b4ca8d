//! Parses XPath 1.0, and the parts of 2.0 that conditions are made of.

use hedgerow_xml::{is_name_char, is_name_start};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while};
use nom::character::complete::{char, digit1, multispace0, none_of, one_of, satisfy};
use nom::combinator::{all_consuming, not, opt, recognize, value};
use nom::multi::{fold_many0, many0, separated_list0, separated_list1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use super::old_syntax::{Expr, Selection, Step};

/// The most bytes in an expression. It bounds the work on one test, and that on the condition that is made of it.
const MAX_LENGTH: usize = 20_000;
/// How deep brackets may nest, and how many steps a path may have. The parser recurses on the first, and those who
/// read the tree recurse on both.
const MAX_DEPTH: usize = 64;

type Parsed<'a, T> = IResult<&'a str, T, ()>;

/// Parses a whole expression. `None` if it is malformed, too long or too deep, or uses what [`Expr`] has no place for,
/// such as `+` or `every`.
pub fn parse(text: &str) -> Option<Expr<'_>> {
    if text.len() > MAX_LENGTH || bracket_depth(text) > MAX_DEPTH {
        return None;
    }
    Some(all_consuming(terminated(expression, multispace0)).parse(text).ok()?.1)
}

/// How deep the brackets nest. Those inside string literals are counted too.
fn bracket_depth(text: &str) -> usize {
    let (mut depth, mut deepest) = (0_usize, 0);
    for character in text.chars() {
        match character {
            '(' | '[' => depth += 1,
            ')' | ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

fn symbol<'a>(text: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = ()> {
    preceded(multispace0, tag(text))
}

fn is_ncname_char(character: char) -> bool {
    character != ':' && is_name_char(character)
}

/// The word, unless a longer name starts with it: `or`, but not `order`.
fn keyword<'a>(word: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = ()> {
    terminated(symbol(word), not(satisfy(is_ncname_char)))
}

fn local_name(input: &str) -> Parsed<'_, &str> {
    recognize((satisfy(|character| character != ':' && is_name_start(character)), take_while(is_ncname_char)))
        .parse(input)
}

fn name(input: &str) -> Parsed<'_, &str> {
    preceded(multispace0, recognize((local_name, opt((char(':'), local_name))))).parse(input)
}

/// Joins a list of operands, but leaves a single one as it is.
fn one_or<'a>(join: fn(Vec<Expr<'a>>) -> Expr<'a>) -> impl Fn(Vec<Expr<'a>>) -> Expr<'a> {
    move |mut parts| if parts.len() == 1 { parts.swap_remove(0) } else { join(parts) }
}

fn expression(input: &str) -> Parsed<'_, Expr<'_>> {
    let test = delimited((keyword("if"), symbol("(")), expression, symbol(")"));
    let choice = (test, preceded(keyword("then"), expression), preceded(keyword("else"), expression));
    let conjunction = separated_list1(keyword("and"), comparison).map(one_or(Expr::And));
    let disjunction = separated_list1(keyword("or"), conjunction).map(one_or(Expr::Or));
    // An element may be called `if`, but no function is.
    let disjunction = preceded(not((keyword("if"), symbol("("))), disjunction);
    alt((choice.map(|parts| Expr::If(Box::new(parts.into()))), disjunction)).parse(input)
}

fn binary<'a>((left, rest): (Expr<'a>, Option<(&'a str, Expr<'a>)>)) -> Expr<'a> {
    match rest {
        Some((operator, right)) => Expr::Binary(Box::new(left), operator, Box::new(right)),
        None => left,
    }
}

/// At most one comparison, so `a = b = c` is refused. Longer signs are tried first, or `<` would take the start of
/// `<=`.
fn comparison(input: &str) -> Parsed<'_, Expr<'_>> {
    let signs = alt((symbol("!="), symbol("<="), symbol(">="), symbol("="), symbol("<"), symbol(">")));
    let words = alt((keyword("eq"), keyword("ne"), keyword("le"), keyword("ge"), keyword("lt"), keyword("gt")));
    (arithmetic, opt((alt((signs, words)), arithmetic))).map(binary).parse(input)
}

fn arithmetic(input: &str) -> Parsed<'_, Expr<'_>> {
    (cast, opt((alt((keyword("mod"), keyword("to"), symbol("-"))), cast))).map(binary).parse(input)
}

/// A union, and perhaps a `cast as` or `castable as` after it.
fn cast(input: &str) -> Parsed<'_, Expr<'_>> {
    let union =
        separated_list1(alt((symbol("|"), keyword("union"))), (path, opt((keyword("except"), path))).map(binary))
            .map(one_or(Expr::Union));
    let target = (alt((keyword("castable"), keyword("cast"))), preceded(keyword("as"), name), opt(symbol("?")));
    let (rest, (operand, target)) = (union, opt(target)).parse(input)?;
    match target {
        None => Ok((rest, operand)),
        Some(("cast", kind, _)) => Ok((rest, Expr::Call(kind, vec![operand]))),
        Some((_, kind, None)) => Ok((rest, Expr::Castable(Box::new(operand), kind))),
        // The `?` of `castable as xs:int?` lets the empty sequence pass, which the tree cannot say.
        Some(_) => Err(nom::Err::Failure(())),
    }
}

fn path(input: &str) -> Parsed<'_, Expr<'_>> {
    let slashes = || alt((symbol("//"), symbol("/")));
    let (rest, (start, first, further)) = (opt(slashes()), step, many0((slashes(), step))).parse(input)?;
    let mut steps = Vec::from_iter(start.map(|_| Selection::Document.into()));
    for (slashes, step) in [(start.unwrap_or("/"), first)].into_iter().chain(further) {
        steps.extend((slashes == "//").then(|| Selection::Along("descendant-or-self", "node()").into()));
        steps.push(step);
    }
    Ok(match &mut steps[..] {
        // A lone primary expression, such as a literal or a call, is not a path.
        [Step { selection: Selection::Of(only), predicates }] if predicates.is_empty() => {
            (rest, std::mem::replace(only, Expr::Here))
        }
        all if all.len() > MAX_DEPTH => return Err(nom::Err::Failure(())),
        _ => (rest, Expr::Path(steps)),
    })
}

/// A name that a `(` follows is a function, and is left for [`primary`].
fn node_test(input: &str) -> Parsed<'_, &str> {
    let kind = |word, test| value(test, (keyword(word), symbol("("), symbol(")")));
    let any_local = preceded(multispace0, recognize((local_name, tag(":*"))));
    alt((kind("text", "text()"), kind("node", "node()"), any_local, symbol("*"), terminated(name, not(symbol("(")))))
        .parse(input)
}

fn step(input: &str) -> Parsed<'_, Step<'_>> {
    let axis = alt((value("attribute", symbol("@")), delimited(multispace0, local_name, symbol("::"))));
    let along = (opt(axis), node_test).map(|(axis, test)| Selection::Along(axis.unwrap_or("child"), test));
    let selection = alt((value(Selection::Along("parent", "node()"), symbol("..")), along, primary.map(Selection::Of)));
    let predicates = many0(delimited(symbol("["), expression, symbol("]")));
    (selection, predicates).map(|(selection, predicates)| Step { selection, predicates }).parse(input)
}

/// A string literal. Inside it, a doubled quote stands for one.
fn string_literal<'a>(quote: char, not_inside: &'static str) -> impl Parser<&'a str, Output = Expr<'a>, Error = ()> {
    let character = alt((none_of(not_inside), preceded(char(quote), char(quote))));
    let inside = fold_many0(character, String::new, |mut text, character| {
        text.push(character);
        text
    });
    delimited(char(quote), inside, char(quote)).map(Expr::Text)
}

fn primary(input: &str) -> Parsed<'_, Expr<'_>> {
    // Not `digit0`: where that reads to the end of the input, nom 8 gives a rest that makes `recognize` drop the
    // digits.
    let digits = alt((recognize((digit1, opt((char('.'), opt(digit1))))), recognize((char('.'), digit1))));
    let number = recognize((opt(char('-')), digits, opt((one_of("eE"), opt(one_of("+-")), digit1))));
    let arguments = || delimited(symbol("("), separated_list0(symbol(","), expression), symbol(")"));
    let any = alt((
        string_literal('\'', "'"),
        string_literal('"', "\""),
        number.map(Expr::Number),
        value(Expr::Here, char('.')),
        preceded(char('$'), name).map(Expr::Variable),
        arguments().map(one_or(Expr::Sequence)),
        (name, arguments()).map(|(name, arguments)| Expr::Call(name, arguments)),
    ));
    preceded(multispace0, any).parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keywords_are_names_where_a_name_can_stand() {
        let child = |name| Expr::Path(vec![Selection::Along("child", name).into()]);
        assert_eq!(parse("or or if or text"), Some(Expr::Or(vec![child("or"), child("if"), child("text")])));
        assert_eq!(parse("'it''s'"), Some(Expr::Text("it's".into())));
    }

    #[test]
    fn a_number_that_ends_the_text_is_read_whole() {
        for number in ["99.95", "-0.5", "99.", ".5", "7", "1.5e10"] {
            assert_eq!(parse(number), Some(Expr::Number(number)));
        }
    }

    #[test]
    fn what_is_beyond_it_is_refused() {
        for text in ["every $x in a satisfies $x", "a +", "", &"(".repeat(10_000)] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
