//! Each case writes a value as its type and its text, and an error as its code.

use super::Arithmetic::{Add, Divide, IntegerDivide, Modulo, Multiply, Subtract};
use super::{Atomic, AtomicType, Component};
use crate::Error;

fn read(written: &str) -> Result<Atomic, Error> {
    let (kind, text) = written.split_once(' ').unwrap();
    Atomic::parse(AtomicType::named(kind).unwrap(), text, &[("p".into(), "urn:p".into()), ("q".into(), "urn:p".into())])
}

fn value(written: &str) -> Atomic {
    read(written).unwrap()
}

fn shown(result: Result<Atomic, Error>) -> String {
    result.map_or_else(|error| error.code.into(), |value| format!("{} {}", value.kind().name(), value.to_text()))
}

#[test]
fn values_are_read_and_have_a_canonical_form() {
    for (written, canonical) in [
        ("decimal  +01.50 ", "decimal 1.5"),
        ("decimal -.0", "decimal 0"),
        ("decimal 100.", "decimal 100"),
        ("decimal 1e3", "FORG0001"),
        ("decimal .", "FORG0001"),
        ("unsignedLong 18446744073709551615", "unsignedLong 18446744073709551615"),
        ("unsignedLong 18446744073709551616", "FORG0001"),
        ("byte 128", "FORG0001"),
        ("double 1e6", "double 1.0E6"),
        ("double -0", "double -0"),
        ("double .000001", "double 0.000001"),
        ("float .000001", "float 0.000001"),
        ("float 1.25e-7", "float 1.25E-7"),
        ("double +INF", "double INF"),
        ("double inf", "FORG0001"),
        ("duration -P14MT36H0.50S", "duration -P1Y2M1DT12H0.5S"),
        ("yearMonthDuration P0Y", "yearMonthDuration P0M"),
        ("dayTimeDuration P1M", "FORG0001"),
        ("dayTimeDuration P99999999999999999999D", "FODT0002"),
        ("dateTime 1999-12-31T24:00:00-00:00", "dateTime 2000-01-01T00:00:00Z"),
        ("dateTimeStamp 1999-12-31T00:00:00", "FORG0001"),
        ("date 0000-02-29", "date 0000-02-29"),
        ("date -0044-03-15-00:30", "date -0044-03-15-00:30"),
        ("date 1900-02-29", "FORG0001"),
        ("gYear 99999999999999999999999", "FODT0001"),
        ("time 24:00:00", "time 00:00:00"),
        ("gMonthDay --02-29+14:00", "gMonthDay --02-29+14:00"),
        ("hexBinary 0aff", "hexBinary 0AFF"),
        ("base64Binary YW Jj YQ= =", "base64Binary YWJjYQ=="),
        ("base64Binary YR==", "FORG0001"),
        ("QName p:a", "QName p:a"),
        ("QName r:a", "FONS0004"),
        ("QName :a", "FORG0001"),
    ] {
        assert_eq!(shown(read(written)), canonical, "{written}");
    }
}

#[test]
fn casts_follow_the_table() {
    for (source, target, result) in [
        ("double -2.9", "integer", "integer -2"),
        ("double 1e20", "integer", "integer 100000000000000000000"),
        ("double NaN", "decimal", "FOCA0002"),
        ("double NaN", "boolean", "boolean false"),
        ("float 0.5", "decimal", "decimal 0.5"),
        ("integer 0", "positiveInteger", "FORG0001"),
        ("boolean 1", "float", "float 1"),
        ("duration P1Y2D", "dayTimeDuration", "dayTimeDuration P2D"),
        ("dateTime 2001-02-03T04:05:06+07:00", "gDay", "gDay ---03+07:00"),
        ("dateTime 2001-02-03T04:05:06", "time", "time 04:05:06"),
        ("date 2001-02-03", "time", "XPTY0004"),
        ("hexBinary 61", "base64Binary", "base64Binary YQ=="),
        ("string PT10M.5S", "dayTimeDuration", "FORG0001"),
        ("integer 1", "NCName", "FORG0001"),
        ("anyURI 1", "integer", "XPTY0004"),
    ] {
        assert_eq!(shown(value(source).cast(AtomicType::named(target).unwrap())), result, "{source} as {target}");
    }
}

#[test]
fn arithmetic_promotes_and_keeps_exact() {
    for (a, operator, b, result) in [
        ("long 9223372036854775807", Add, "byte 1", "integer 9223372036854775808"),
        ("long -9223372036854775808", Modulo, "byte -1", "integer 0"),
        ("integer 2", Divide, "integer 3", "decimal 0.666666666666666667"),
        ("integer 1", Divide, "decimal 300", "decimal 0.00333333333333333333"),
        ("integer 1", Divide, "decimal 0.0", "FOAR0001"),
        ("decimal -7.5", Modulo, "integer 2", "decimal -1.5"),
        ("decimal -7.5", IntegerDivide, "float 2", "integer -3"),
        ("double INF", IntegerDivide, "integer 2", "FOAR0002"),
        ("untypedAtomic 1", Divide, "integer 0", "double INF"),
        ("string 1", Add, "integer 1", "XPTY0004"),
        ("date 2000-03-31", Subtract, "yearMonthDuration P1M", "date 2000-02-29"),
        ("dayTimeDuration -PT1S", Add, "date 2000-01-01Z", "date 1999-12-31Z"),
        ("time 23:00:00", Add, "dayTimeDuration P3DT2H", "time 01:00:00"),
        ("time 08:00:00+09:00", Subtract, "time 17:00:00-06:00", "dayTimeDuration -P1D"),
        ("date 2000-01-01", Add, "duration P1D", "XPTY0004"),
        ("date 2000-01-01", Add, "yearMonthDuration P9223372036854775807M", "FODT0001"),
        ("yearMonthDuration P2Y11M", Multiply, "double 2.3", "yearMonthDuration P6Y9M"),
        ("dayTimeDuration PT1S", Divide, "integer 3", "dayTimeDuration PT0.333333333333333333S"),
        ("dayTimeDuration PT1S", Divide, "integer 0", "FODT0002"),
        ("dayTimeDuration P1D", Divide, "dayTimeDuration PT16H", "decimal 1.5"),
    ] {
        assert_eq!(shown(value(a).arithmetic(operator, &value(b))), result, "{a} {operator:?} {b}");
    }
}

#[test]
fn digits_are_bounded() {
    let squared = |start| (0..40).try_fold(value(start), |number, _| number.arithmetic(Multiply, &number));
    assert_eq!(shown(squared("decimal 1.1")), "FOAR0002");
    assert_eq!(shown(squared("decimal 0.9")), "decimal 0");
    assert_eq!(shown(read(&format!("integer {}", "9".repeat(5000)))), "FOCA0006");
    assert_eq!(shown(value("decimal 1.5").round_half_to_even(i64::MAX)), "decimal 1.5");
    assert_eq!(shown(value("double 1.5").round_half_to_even(i64::MIN)), "double 0");
}

#[test]
fn halves_round_as_each_function_says() {
    assert_eq!(shown(value("decimal -2.5").round()), "decimal -2");
    assert_eq!(shown(value("double -0.5").round()), "double -0");
    assert_eq!(shown(value("double 0.49999999999999994").round()), "double 0");
    assert_eq!(shown(value("decimal -0.001").floor()), "decimal -1");
    assert_eq!(shown(value("decimal 0.001").ceiling()), "decimal 1");
    assert_eq!(shown(value("int 250").round_half_to_even(-2)), "integer 200");
    assert_eq!(shown(value("float 150.015").round_half_to_even(2)), "float 150.01");
}

#[test]
fn equal_values_share_a_hash() {
    for (a, b) in [
        ("decimal 1.2", "float 1.2"),
        ("integer 0", "double -0"),
        ("untypedAtomic a", "anyURI a"),
        ("yearMonthDuration P0M", "dayTimeDuration PT0S"),
        ("dateTime 2000-01-01T00:00:00", "dateTimeStamp 2000-01-01T01:00:00+01:00"),
        ("QName p:a", "QName q:a"),
    ] {
        assert_eq!(value(a).equals(&value(b)), Ok(true), "{a}");
        assert_eq!(value(a).hash_key(), value(b).hash_key(), "{a}");
    }
    assert_eq!(value("double NaN").equals(&value("double NaN")), Ok(false));
    assert!(value("untypedAtomic 1").equals(&value("integer 1")).is_err());
    assert!(value("gYear 2000").order(&value("gYear 2001")).is_err());
}

#[test]
fn moments_have_fields_and_zones() {
    let field = |written, component| value(written).component(component).map(|field| field.to_text().to_string());
    assert_eq!(field("duration -P1DT61.5S", Component::Seconds).unwrap(), "-1.5");
    assert_eq!(field("date 2000-01-01-05:00", Component::Timezone).unwrap(), "-PT5H");
    assert_eq!(field("date 2000-01-01", Component::Timezone), None);
    let adjusted = value("date 2002-03-07-07:00").adjust_to_timezone(Some(&value("dayTimeDuration -PT10H")));
    assert_eq!(shown(adjusted), "date 2002-03-06-10:00");
    assert_eq!(shown(Atomic::date_time(&value("date 2000-01-01Z"), &value("time 01:00:00+01:00"))), "FORG0008");
    assert_eq!(&*Atomic::from_unix_seconds(1_000_000_000).to_text(), "2001-09-09T01:46:40Z");
}
