#![no_main]

use hedgerow::{Fidelity, Pass, Syntax};

// The first byte names the syntax, the second the target, and the third the job.
// The rest is a schema, or two with a NUL between them. Every result is read back, and must keep a sample of the source's documents unless it says that it does not.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [source, target, job, texts @ ..] = bytes else { return };
    let [source, target] = [source, target].map(|byte| Syntax::ALL[usize::from(*byte) % Syntax::ALL.len()]);
    let mut schemas = texts.split(|&byte| byte == 0).map(|text| hedgerow_fuzz::load(text, source));
    let Some(Some(schema)) = schemas.next() else { return };
    let result = match (job % 4, schemas.next().flatten()) {
        (_, Some(other)) => schema.union(&other, target),
        (0, _) => {
            let mut how = hedgerow::SimplifyOptions::default();
            how.smallest = job & 4 != 0;
            schema.simplify_with(&how, target).map(|simplified| simplified.output)
        }
        (1, _) => schema.rewrite(&[Pass::ALL[usize::from(job / 4) % Pass::ALL.len()]], target),
        (2, _) if target.takes_schematron() => {
            let mut options = hedgerow::OutputOptions::from(target);
            options.schematron = Some("rules.sch".into());
            schema.convert(options)
        }
        _ => schema.convert(target),
    };
    let Some(output) = hedgerow_fuzz::written(result) else { return };
    let result = output.schema().unwrap();
    let mut options = hedgerow::ValidateOptions::default();
    options.ignore_ids = true;
    // Prefixes and `xsi:` attributes lie outside the verdict.
    let is_comparable = |document: &&String| {
        !document.contains(':') || ![source, target].contains(&Syntax::Dtd) && !document.contains("XMLSchema-instance")
    };
    if !matches!(output.report().fidelity, Fidelity::Narrower | Fidelity::Different) {
        for document in schema.sample(2, 0).unwrap().iter().filter(is_comparable) {
            let problems = result.validate_reader(document.as_bytes(), &options).unwrap().problems;
            assert!(problems.is_empty(), "the {target} loses {document}: {problems:?}");
        }
    }
});
