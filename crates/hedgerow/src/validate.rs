//! Validation of documents, one or many.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError, mpsc};

use hedgerow_format::LARGEST_FILE;
use hedgerow_grammar::stack::{deep, spawn};

use crate::checking::Checking;
use crate::named::{open, unreadable};
use crate::{Error, Resolver, Schema, ValidateOptions, Validation};

impl Schema {
    /// Validates a document in memory.
    ///
    /// ```
    /// let schema = hedgerow::Schema::parse("element age { xsd:byte }", hedgerow::Syntax::Rnc)?;
    /// assert!(schema.validate("<age>42</age>")?.is_valid());
    /// assert_eq!(schema.validate("<age>old</age>")?.problems[0].message, r#"element `age` has the value "old"; expected byte"#);
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn validate(&self, document: impl AsRef<[u8]>) -> Result<Validation, Error> {
        self.validate_reader(document.as_ref(), &ValidateOptions::default())
    }

    /// Validates a stream, in memory that does not grow with its length. It is kept whole only for Schematron
    /// rules, and for several schemas, as [`for_document`](Schema::for_document) may find.
    pub fn validate_reader(
        &self,
        mut document: impl Read + Send,
        options: &ValidateOptions,
    ) -> Result<Validation, Error> {
        let path = Path::new("document");
        let job = Checking::new(self, None, options)?;
        if !self.further.is_empty() {
            // Each schema needs a reading of its own.
            let mut bytes = Vec::new();
            document.read_to_end(&mut bytes).map_err(|error| unreadable(path, error))?;
            return deep(|| job.run(&mut job.validators(), path, || Ok(&bytes[..])));
        }
        // `deep` takes a closure that it can share, and reading needs the stream to itself.
        let document = Mutex::new(Some(document));
        let open =
            || Ok(document.lock().unwrap_or_else(PoisonError::into_inner).take().expect("one schema reads it once"));
        deep(|| job.run(&mut job.validators(), path, open))
    }

    /// Validates a document through a resolver, which also gives its inclusions, its external entities and what
    /// rules read. Each file may have 64 MiB.
    ///
    /// ```
    /// use std::collections::HashMap;
    /// use hedgerow::{Schema, Syntax, ValidateOptions};
    ///
    /// let files = HashMap::from([
    ///     ("pond.xml".into(), "<pond><include xmlns='http://www.w3.org/2001/XInclude' href='frog.xml'/></pond>"),
    ///     ("frog.xml".into(), "<frog/>"),
    /// ]);
    /// let schema = Schema::parse("element pond { element frog { empty } }", Syntax::Rnc)?;
    /// let mut options = ValidateOptions::default();
    /// options.xinclude = true;
    /// assert!(schema.validate_with("pond.xml", &files, &options)?.is_valid());
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn validate_with(
        &self,
        path: impl AsRef<Path>,
        resolver: &dyn Resolver,
        options: &ValidateOptions,
    ) -> Result<Validation, Error> {
        let path = path.as_ref();
        let job = Checking::new(self, Some(resolver), options)?;
        let bytes = resolver.read(path).map_err(|error| unreadable(path, error))?;
        if bytes.len() > LARGEST_FILE {
            return Err(unreadable(path, format_args!("it is larger than the limit of {} MiB", LARGEST_FILE >> 20)));
        }
        deep(|| job.run(&mut job.validators(), path, || Ok(&bytes[..])))
    }

    /// Validates files on all cores. `each` gets the results in the order of the paths.
    pub fn validate_files<P: AsRef<Path> + Sync>(
        &self,
        paths: &[P],
        options: &ValidateOptions,
        mut each: impl FnMut(&Path, Result<Validation, Error>),
    ) -> Result<(), Error> {
        let job = &Checking::new(self, None, options)?;
        let next = &AtomicUsize::new(0);
        let (sender, receiver) = mpsc::channel();
        let worker = move |sender: mpsc::Sender<_>| {
            let mut validators = job.validators();
            for (index, path) in std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
                .map_while(|index| Some((index, paths.get(index)?.as_ref())))
            {
                _ = sender.send((index, job.run(&mut validators, path, || open(path))));
            }
        };
        std::thread::scope(|scope| {
            let cores = std::thread::available_parallelism().map_or(1, usize::from).min(paths.len());
            let started = std::iter::repeat_n(sender.clone(), cores)
                .filter_map(|sender| spawn(scope, move || worker(sender)).ok())
                .count();
            // Where there are no threads, this one does the work. Either way its sender must go, or the loop below
            // would never end.
            if started == 0 {
                worker(sender)
            } else {
                drop(sender)
            }
            // Results come as they are ready, and wait here for their turn.
            let mut early = BTreeMap::new();
            let mut due = 0;
            for (index, result) in receiver {
                early.insert(index, result);
                while let Some(result) = early.remove(&due) {
                    each(paths[due].as_ref(), result);
                    due += 1;
                }
            }
        });
        Ok(())
    }
}
