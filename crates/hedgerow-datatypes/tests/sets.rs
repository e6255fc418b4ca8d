//! Membership by example; inclusion, samples and patterns against enumeration of short strings.

use fastrand::Rng;
use hedgerow_automata::Occurs;
use hedgerow_datatypes::{Builtin, Datatype, Detached, Difference, Pattern, Regular, Strings};
use itertools::Itertools;

/// Reads `type facet=value ...`, or `type =value` for one value.
fn set(spec: &str) -> Strings {
    let mut words = spec.split(' ');
    let mut datatype = Datatype::from(Builtin::named(words.next().unwrap()).unwrap());
    for (facet, value) in words.map(|word| word.split_once('=').unwrap()) {
        match facet {
            "" => datatype = Datatype::value(datatype.builtin(), value, &Detached).unwrap(),
            _ => datatype.restrict(facet, value).unwrap(),
        }
    }
    datatype.into()
}

#[test]
fn membership() {
    let cases: &[(&str, &[&str], &[&str])] = &[
        ("byte", &["-128", " +0127 "], &["128", "1.0", ""]),
        ("integer minExclusive=99999999999999999999999999999999999999999", &[&"9".repeat(42)], &[&"9".repeat(41)]),
        ("decimal totalDigits=3 fractionDigits=1", &["012.50", ".5", "5."], &["1234", "1.25", "."]),
        ("date", &["2000-02-29", "-0044-03-15Z"], &["1900-02-29", "0000-01-01", "2001-04-31"]),
        ("dateTime minInclusive=2000-01-01T12:00:00Z", &["2000-01-01T07:00:00-05:00"], &["2000-01-01T13:00:00"]),
        ("duration maxInclusive=P1M", &["P27D", "-P1Y"], &["P30D", "P", "P1DT"]),
        ("double =1", &["1.0E0", "+1"], &["1.1", "one"]),
        ("float minInclusive=0", &["INF", "-0"], &["NaN", "-1e-3", "+INF"]),
        ("base64Binary length=2", &["QUI=", "Q U I ="], &["QUJD", "QUJ="]),
        ("NMTOKENS maxLength=2", &[" a\n1 "], &["", "a b c", "a,"]),
        ("anyURI", &["", "a b", "urn:x#y"], &["%", "a#b#c", "1:x"]),
        ("string pattern=[a-z-[aeiou]]+\\p{IsGreek}?", &["xyz", "bλ"], &["abc", "b^", " b"]),
        ("string pattern=^\\i\\c*$", &["^a.b$"], &["a.b", "^1$"]),
    ];
    for (spec, good, bad) in cases {
        assert!(good.iter().all(|text| set(spec).contains(text, &Detached)), "{spec}");
        assert!(!bad.iter().any(|text| set(spec).contains(text, &Detached)), "{spec}");
    }
}

#[test]
fn wrong_patterns_are_refused_and_loose_ones_rewritten() {
    for source in ["(a", "a**", "[z-a]", "[]", "\\q", "\\p{IsNowhere}", "a{2,1}", &"(".repeat(500)] {
        assert!(Pattern::new(source).is_err(), "{source}");
    }
    assert_eq!(Pattern::new("[a-c-+]").unwrap().source(), r"[a-c\-+]");
}

#[test]
fn every_builtin_has_a_sample() {
    for &builtin in Builtin::ALL {
        assert!(set(builtin.name()).sample(&mut Rng::with_seed(0)).is_some(), "{builtin:?}");
    }
}

#[test]
fn a_token_with_enough_space_is_too_long_for_a_string() {
    let tokens = Strings::union(["token =American", "token =Bermuda", "token =European"].map(set));
    let found = tokens.difference(&set("normalizedString maxLength=4000"));
    assert_eq!(found, Difference::Example(format!("{:4001}", "American")));
    assert_eq!(tokens.difference(&set("token maxLength=4000")), Difference::None);
}

#[test]
fn inclusion_beyond_the_regular() {
    assert!(set("date minInclusive=2000-01-01").includes(&set("date minExclusive=2010-01-01 pattern=.*1")));
    assert!(set("NMTOKEN").includes(&set("nonNegativeInteger pattern=[0-9]+")));
    assert!(matches!(set("double maxInclusive=2").difference(&set("double maxExclusive=2")), Difference::Example(_)));
    let halves = Strings::union([set("double maxInclusive=1"), set("double minInclusive=1")]);
    assert_eq!(set("double minInclusive=0").difference(&halves), Difference::Unknown);
}

fn random(rng: &mut Rng, depth: u32) -> Strings {
    const ATOMS: [&str; 16] = [
        "token =a",
        "string =a",
        "token =",
        "string maxLength=2",
        "token length=3",
        "normalizedString pattern=a.?",
        "NCName",
        "NMTOKENS",
        "boolean =1",
        "decimal minExclusive=-1.1",
        "decimal maxInclusive=0.1",
        "byte",
        "decimal =-1",
        "decimal totalDigits=1",
        "negativeInteger",
        "token pattern=[a1]*",
    ];
    match if depth == 0 { 0 } else { rng.u32(0..5) } {
        0 => set(ATOMS[rng.usize(..ATOMS.len())]),
        1 => Strings::union([random(rng, depth - 1), random(rng, depth - 1)]),
        2 => random(rng, depth - 1).except(random(rng, depth - 1)),
        _ => {
            let occurs = [Occurs::OPTIONAL, Occurs::PLUS, Occurs::STAR][rng.usize(..3)];
            let first = Regular::Repeat(Box::new(Regular::Leaf(random(rng, 0))), occurs);
            Strings::list(if rng.bool() { first } else { Regular::Seq(vec![first, Regular::Leaf(random(rng, 0))]) })
        }
    }
}

#[test]
fn inclusion_and_patterns_agree_with_enumeration() {
    let of_length =
        |length| itertools::repeat_n("a01-. ".chars(), length).multi_cartesian_product().map(String::from_iter);
    let texts = (0..=4).flat_map(of_length).chain(["a\t".into()]).collect_vec();
    let mut included = 0;
    let mut spelled = 0;
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let a = random(rng, 2);
        let b = random(rng, 2);
        let differs = |text: &String| a.contains(text, &Detached) && !b.contains(text, &Detached);
        match a.difference(&b) {
            Difference::None => {
                assert_eq!(texts.iter().find(|text| differs(text)), None, "seed {seed}");
                included += 1;
            }
            Difference::Example(text) => assert!(differs(&text), "seed {seed}"),
            Difference::Unknown => panic!("regular sets are decidable, seed {seed}"),
        }
        if let Some(patterned) = a.as_patterned() {
            let disagrees = |text: &&String| patterned.accepts(text, &Detached) != a.contains(text, &Detached);
            assert_eq!(texts.iter().find(disagrees), None, "seed {seed}: {patterned:?}");
            spelled += 1;
        }
    }
    assert!(included > 30 && spelled > 300, "{included} included, {spelled} spelled");
}
